#include <duckdb.h>

#define SK_REAL_HEADER
#include "api.h"

// The header has no table of slots. Loading the library tests those.
#define X(slot, result, name, parameters) result duckdb_##name parameters;
#include "functions.def"

_Static_assert(sizeof(duckdb_type) == sizeof(unsigned) && sizeof(duckdb_state) == sizeof(unsigned), "enums");
_Static_assert(sizeof(duckdb_string_t) == 16 && sizeof(duckdb_list_entry) == 16, "elements");
