// The part of DuckDB's C interface that we use.
#ifndef SQLSKETCH_DUCKDB_API_H
#define SQLSKETCH_DUCKDB_API_H

#include <stdint.h>

// The test of these declarations gets the next block from DuckDB's header.
#ifndef SK_REAL_HEADER
typedef uint64_t idx_t;
typedef unsigned duckdb_state, duckdb_type;
typedef void *duckdb_aggregate_function, *duckdb_aggregate_function_set, *duckdb_aggregate_state, *duckdb_bind_info,
    *duckdb_connection, *duckdb_data_chunk, *duckdb_database, *duckdb_function_info, *duckdb_init_info,
    *duckdb_logical_type, *duckdb_scalar_function, *duckdb_scalar_function_set, *duckdb_table_function,
    *duckdb_value, *duckdb_vector;
#endif

// create_enum_value is apart from functions.def, since a linked DuckDB may lack it.
enum { SK_CREATE_ENUM_VALUE_SLOT = 153 };

typedef void (*duckdb_delete_callback_t)(void *);
typedef void (*duckdb_scalar_function_t)(duckdb_function_info, duckdb_data_chunk, duckdb_vector);
typedef idx_t (*duckdb_aggregate_state_size)(duckdb_function_info);
typedef void (*duckdb_aggregate_init_t)(duckdb_function_info, duckdb_aggregate_state);
typedef void (*duckdb_aggregate_update_t)(duckdb_function_info, duckdb_data_chunk, duckdb_aggregate_state *);
typedef void (*duckdb_aggregate_combine_t)(duckdb_function_info, duckdb_aggregate_state *, duckdb_aggregate_state *,
                                           idx_t);
typedef void (*duckdb_aggregate_finalize_t)(duckdb_function_info, duckdb_aggregate_state *, duckdb_vector, idx_t,
                                            idx_t);
typedef void (*duckdb_aggregate_destroy_t)(duckdb_aggregate_state *, idx_t);
typedef void (*duckdb_table_function_bind_t)(duckdb_bind_info);
typedef void (*duckdb_table_function_init_t)(duckdb_init_info);
typedef void (*duckdb_table_function_t)(duckdb_function_info, duckdb_data_chunk);

// Each is DuckDB's constant with SK_ in place of DUCKDB_.
enum {
  SK_TYPE_BOOLEAN = 1,
  SK_TYPE_TINYINT = 2,
  SK_TYPE_SMALLINT = 3,
  SK_TYPE_INTEGER = 4,
  SK_TYPE_BIGINT = 5,
  SK_TYPE_UTINYINT = 6,
  SK_TYPE_USMALLINT = 7,
  SK_TYPE_UINTEGER = 8,
  SK_TYPE_UBIGINT = 9,
  SK_TYPE_FLOAT = 10,
  SK_TYPE_DOUBLE = 11,
  SK_TYPE_TIMESTAMP = 12,
  SK_TYPE_DATE = 13,
  SK_TYPE_TIME = 14,
  SK_TYPE_INTERVAL = 15,
  SK_TYPE_HUGEINT = 16,
  SK_TYPE_VARCHAR = 17,
  SK_TYPE_BLOB = 18,
  SK_TYPE_DECIMAL = 19,
  SK_TYPE_TIMESTAMP_S = 20,
  SK_TYPE_TIMESTAMP_MS = 21,
  SK_TYPE_TIMESTAMP_NS = 22,
  SK_TYPE_ENUM = 23,
  SK_TYPE_LIST = 24,
  SK_TYPE_STRUCT = 25,
  SK_TYPE_MAP = 26,
  SK_TYPE_UUID = 27,
  SK_TYPE_UNION = 28,
  SK_TYPE_BIT = 29,
  SK_TYPE_TIME_TZ = 30,
  SK_TYPE_TIMESTAMP_TZ = 31,
  SK_TYPE_UHUGEINT = 32,
  SK_TYPE_ARRAY = 33,
  SK_TYPE_ANY = 34,
  SK_TYPE_BIGNUM = 35,
  SK_TYPE_SQLNULL = 36,
  SK_TYPE_TIME_NS = 39,
  SK_TYPE_GEOMETRY = 40,
  SK_TYPE_VARIANT = 41,
  SK_TYPE_TIMESTAMP_TZ_NS = 42,
};

enum { SK_DUCKDB_SLOTS = 357, SK_CHUNK_ROWS = 2048 };

// One copy of DuckDB.
typedef struct {
#define X(slot, result, name, parameters) result(*name) parameters;
#include "functions.def"
#undef X
  duckdb_value (*create_enum_value)(duckdb_logical_type, uint64_t); // NULL in DuckDB 1.1
  void (*enter)(void); // unless NULL, comes before each call into Go
  const volatile int *forked; // set in a child process, where Go can't run
  int version;                // 100 times the major version, plus the minor
} sk_host;

// What DuckDB passes to an extension's entry point.
typedef struct {
  void (*set_error)(void *info, const char *message);
  duckdb_database *(*get_database)(void *info);
  const void *(*get_api)(void *info, const char *version);
} sk_extension_access;

#endif
