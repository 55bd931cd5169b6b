// What the C and Go halves of the DuckDB binding share.
//
// DuckDB's C functions can throw, and an exception can't unwind through Go. So
// C describes the input before it calls Go, and writes the results afterwards.
#ifndef SQLSKETCH_DUCKDB_SHIM_H
#define SQLSKETCH_DUCKDB_SHIM_H

#include <stdbool.h>
#include <stddef.h>

#include "api.h"

enum { SK_MAX_ARGS = 6, SK_MAX_NESTING = 64 };

// An aggregate's state, which is a groups.Group. DuckDB moves it with memcpy.
typedef struct {
  uint64_t header[2]; // zeros until the first row
  uint64_t words[4];
} sk_group;

typedef struct sk_type {
  duckdb_type id;
  const char *name; // as a field of a struct
  int count;
  struct sk_type *parts;
} sk_type;

// One overload of a function.
typedef struct {
  uintptr_t overload; // a Go handle
  const char *name;
  int since; // the first version of DuckDB that has its types
  int argc;
  sk_type args[SK_MAX_ARGS];
  sk_type returns;
  bool aggregate;
} sk_function;

// An aggregate's overload in one database. owner.c says why it is tracked.
typedef struct {
  const sk_function *function;
  const int *uses; // DuckDB's count of references to it, or NULL if unknown
  int idle_uses;
  bool locked, watched, dropped;
} sk_owner;

typedef struct {
  const char *name;
  int rows, columns;
  const char **names, **cells;
} sk_table;

// A flat input vector.
typedef struct sk_vector {
  const sk_host *host;
  duckdb_logical_type logical;
  duckdb_type id, storage; // they differ for DECIMAL and ENUM
  uint64_t size;           // a DECIMAL's scale, or an ARRAY's length
  void *data;
  uint64_t *validity;
  char *name; // as a field of a struct
  int count;
  struct sk_vector *parts;
} sk_vector;

enum { SK_UPDATE, SK_COMBINE, SK_FINALIZE, SK_DESTROY, SK_SCALAR };

// Results come back as a run of these tags, each followed by its payload.
enum {
  SK_PUT_NULL,
  SK_PUT_WORD,        // eight bytes
  SK_PUT_FIXED,       // a byte with the size of the vector's elements, and one of them
  SK_PUT_STRING,      // a length word, and the bytes
  SK_PUT_LIST,        // a length word, and the elements
  SK_PUT_STRUCT,      // a length word, and the fields
  SK_PUT_NULL_STRUCT, // the same, with every field NULL
};

// One call into Go, on the rows from first up to count. A call with results may
// stop early, to keep them small; it then leaves in first the row it got to.
typedef struct {
  int operation;
  uintptr_t overload;
  sk_owner *owner;
  int host_version;
  idx_t first, count;
  sk_group **groups, **targets;
  int argc;
  sk_vector args[SK_MAX_ARGS];
  unsigned char *results; // from malloc
  bool failed;
  char error[1024];
} sk_call;

// A callback can't ask which copy of DuckDB called it without knowing already,
// so each copy in the process gets its own set.
#define SK_EACH_HOST(F) F(0) F(1) F(2) F(3)
enum { SK_DUCKDB_HOSTS = 4 };
extern sk_host sk_duckdb_hosts[SK_DUCKDB_HOSTS];

typedef struct {
  duckdb_aggregate_update_t update;
  duckdb_aggregate_combine_t combine;
  duckdb_aggregate_finalize_t finalize;
  duckdb_aggregate_destroy_t destroy;
  duckdb_scalar_function_t scalar;
} sk_callbacks;
extern const sk_callbacks sk_duckdb_callbacks[SK_DUCKDB_HOSTS];

// These return an error message, or NULL.
const char *sk_duckdb_attach(void *const *slots, const volatile int *forked, void (*enter)(void), int *host);
const char *sk_duckdb_register(int host, duckdb_connection, const sk_function *overloads, int count);
const char *sk_duckdb_register_table(int host, duckdb_connection, sk_table *table);
const char *sk_duckdb_mend(int host, duckdb_aggregate_function function);
const char *sk_duckdb_describe(const sk_host *host, duckdb_vector vector, sk_vector *out, int depth);

duckdb_connection sk_duckdb_connect(int host, duckdb_database database);
void sk_duckdb_disconnect(int host, duckdb_connection connection);

sk_owner *sk_duckdb_own(const sk_host *host, duckdb_aggregate_function handle, const sk_function *function);
void sk_duckdb_owner_registered(sk_owner *owner);
bool sk_duckdb_watch(sk_owner *owner);
bool sk_duckdb_is_idle(sk_owner *owner);
void sk_duckdb_unwatch(sk_owner *owner);

void sk_duckdb_forget(sk_vector *vector);
char *sk_duckdb_enum_start(const sk_vector *vector, idx_t index);
char *sk_duckdb_enum_whole(const sk_vector *vector, idx_t index, const char *marker, size_t *length);
uintptr_t sk_duckdb_enum_identity(const sk_vector *vector);
duckdb_logical_type sk_duckdb_enum_retain(const sk_vector *vector);
void sk_duckdb_enum_release(const sk_host *host, duckdb_logical_type retained);
void sk_duckdb_free_text(const sk_vector *vector, char *text);

// sk_duckdb_put writes one result, and returns where the next starts, or NULL
// if there is no room for it.
const unsigned char *sk_duckdb_put(const sk_host *host, duckdb_vector vector, idx_t row, const unsigned char *result);

#endif
