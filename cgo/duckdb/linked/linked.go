// Package linked finds the DuckDB that the program's driver has linked in.
package linked

/*
#include "../api.h"

#define X(slot, result, name, parameters) extern result duckdb_##name parameters;
#include "../functions.def"
#undef X

// Only some linkers can leave a missing function NULL.
#ifdef __ELF__
__attribute__((weak)) extern duckdb_value duckdb_create_enum_value(duckdb_logical_type, uint64_t);
#else
#define duckdb_create_enum_value 0
#endif

static void *slots(void) {
  static void *table[SK_DUCKDB_SLOTS] = {
    [SK_CREATE_ENUM_VALUE_SLOT] = (void *)duckdb_create_enum_value,
#define X(slot, result, name, parameters) [slot] = (void *)duckdb_##name,
#include "../functions.def"
#undef X
  };
  return table;
}
*/
import "C"

import "github.com/sqlsketch/sqlsketch/cgo/duckdb"

// Host returns the linked DuckDB.
func Host() duckdb.Host { return duckdb.Host{Slots: C.slots()} }
