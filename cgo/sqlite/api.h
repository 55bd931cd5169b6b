// The part of SQLite's C interface that we use.
#ifndef SQLSKETCH_SQLITE_API_H
#define SQLSKETCH_SQLITE_API_H

typedef struct sqlite3 sqlite3;
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_module sqlite3_module;
typedef struct sqlite3_stmt sqlite3_stmt;
typedef struct sqlite3_value sqlite3_value;

typedef void (*sk_callback)(sqlite3_context *);
typedef void (*sk_row_callback)(sqlite3_context *, int, sqlite3_value **);
typedef void (*sk_destructor)(void *);

// Each is SQLite's constant with SK_ in place of SQLITE_.
enum {
  SK_OK = 0,
  SK_BUSY = 5,
  SK_NOMEM = 7,
  SK_INTERRUPT = 9,
  SK_ROW = 100,
  SK_INTEGER = 1,
  SK_FLOAT = 2,
  SK_TEXT = 3,
  SK_BLOB = 4,
  SK_NULL = 5,
  SK_UTF8 = 1,
  SK_DETERMINISTIC = 0x800,
  SK_INNOCUOUS = 0x200000,
  SK_RESULT_SUBTYPE = 0x1000000,
  SK_VTAB_INNOCUOUS = 2,
};

// is_interrupted is apart from functions.def, since older tables end before it.
enum { SK_IS_INTERRUPTED_SLOT = 266, SK_IS_INTERRUPTED_SINCE = 3041000, SK_SQLITE_SLOTS = 267 };

// One copy of SQLite.
typedef struct {
#define X(slot, result, name, parameters) result(*name) parameters;
#include "functions.def"
#undef X
  int (*is_interrupted)(sqlite3 *); // may be NULL
  void (*enter)(void); // unless NULL, comes before each call into Go
  const volatile int *forked; // set in a child process, where Go can't run
} sk_host;

// The heads of sqlite3_vtab and sqlite3_vtab_cursor, which we extend.
typedef struct {
  const sqlite3_module *module;
  int references;
  char *error;
} sk_vtab;

typedef struct {
  sk_vtab *vtab;
} sk_vtab_cursor;

// Version 1 of sqlite3_module.
typedef struct {
  int version;
  void *create;
  int (*connect)(sqlite3 *, void *, int, const char *const *, sk_vtab **, char **);
  int (*best_index)(sk_vtab *, void *);
  int (*disconnect)(sk_vtab *);
  void *destroy;
  int (*open)(sk_vtab *, sk_vtab_cursor **);
  int (*close)(sk_vtab_cursor *);
  int (*filter)(sk_vtab_cursor *, int, const char *, int, sqlite3_value **);
  int (*next)(sk_vtab_cursor *);
  int (*eof)(sk_vtab_cursor *);
  int (*column)(sk_vtab_cursor *, sqlite3_context *, int);
  int (*rowid)(sk_vtab_cursor *, long long *);
  void *unused[12];
} sk_module;

#endif
