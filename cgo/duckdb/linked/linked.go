// Package linked finds the DuckDB that the program's driver has linked in.
package linked

/*
#include "../api.h"

#define X(slot, result, name, parameters) extern result duckdb_##name parameters;
#include "../functions.def"
#undef X

static void *slots(void) {
  static void *table[SK_DUCKDB_SLOTS] = {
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
