// Package linked finds the SQLite that the program's driver has linked in.
package linked

/*
#include "../api.h"

#define X(slot, result, name, parameters) extern result sqlite3_##name parameters;
#include "../functions.def"
#undef X

static void *slots(void) {
  static void *table[SK_SQLITE_SLOTS] = {
#define X(slot, result, name, parameters) [slot] = (void *)sqlite3_##name,
#include "../functions.def"
#undef X
  };
  return table;
}
*/
import "C"

import "github.com/sqlsketch/sqlsketch/cgo/sqlite"

// Host returns the linked SQLite.
func Host() sqlite.Host { return sqlite.Host{Slots: C.slots()} }
