// What the C and Go halves of the SQLite binding share.
#ifndef SQLSKETCH_SQLITE_SHIM_H
#define SQLSKETCH_SQLITE_SHIM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "api.h"

enum { SK_MAX_COLUMNS = 3, SK_MAX_PARAMS = 3, SK_MAX_ARGS = 6, SK_SHORT_TEXT = 12 };

// A value. For text, head is the length, and short text starts right after it,
// padded with zeros. For the other types, head is SK_TYPED plus the type.
#define SK_TYPED 0xfffffff0u
typedef struct {
  uint32_t head;
  uint32_t blob_length;
  union {
    int64_t integer;
    double real;
    const void *bytes;
  } as;
} sk_cell;

typedef struct {
  uintptr_t binder; // a Go handle
  const char *name;
  int required, args, columns;
  unsigned number_columns, weight_columns; // a bit for each
  bool aggregate, json, keeps_null;
} sk_function;

typedef struct {
  const char *name, *schema;
  int rows, columns;
  const char **cells;
} sk_table;

enum { SK_JSON = 6, SK_ERROR, SK_NO_MEMORY };

// The questions: what is the error about parameters that changed, and is the one row
// skipped, for a weight of 0 or blank text. That answer is in `skipped`.
enum { SK_ASK_VARYING = 1, SK_ASK_SKIPPED };

// One call into Go. A scalar has only params.
typedef struct {
  uintptr_t binder;
  const sk_cell *params;
  int param_count;

  uint64_t *state;
  const sk_cell *rows;
  int row_count, columns;
  int64_t removed;
  bool may_slide, want_result, last;
  bool in_background; // Go may return at once, and read the rows until the group's next call
  int question;       // if not 0, the call only asks this

  bool skipped;
  int type; // of the result: 0 for none, an SQLite type, or one of the three above
  int64_t integer;
  double real;
  void *bytes; // from malloc
  size_t length;
} sk_call;

// A process can hold several copies of SQLite, such as those of Python's
// sqlite3 and apsw, and a callback can't ask which one called it without
// knowing already. So each copy gets its own set of callbacks.
#define SK_EACH_HOST(F) F(0) F(1) F(2) F(3) F(4) F(5)
enum { SK_SQLITE_HOSTS = 6 };
extern sk_host sk_sqlite_hosts[SK_SQLITE_HOSTS];

typedef struct {
  sk_row_callback step, inverse;
  sk_callback value, final;
} sk_window_callbacks;
extern const sk_window_callbacks sk_sqlite_aggregates[SK_SQLITE_HOSTS];
extern const sk_row_callback sk_sqlite_scalars[SK_SQLITE_HOSTS];

// These return an error message, or NULL.
const char *sk_sqlite_attach(void *const *slots, const volatile int *forked, void (*enter)(void), int *host);
const char *sk_sqlite_register(int host, sqlite3 *db, sk_function *functions, int count, sk_table *table);

int sk_sqlite_register_table(const sk_host *host, sqlite3 *db, sk_table *table);
bool sk_sqlite_call(const sk_host *host, sqlite3_context *context, sk_call *call);
bool sk_sqlite_is_interrupted(void);
bool sk_sqlite_slides(const sk_host *host, sqlite3_context *context, const char *name, bool otherwise);

#endif
