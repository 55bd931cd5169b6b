// Package linked finds the SQLite that the program's driver has linked in.
package linked

/*
#include "../api.h"

#define X(slot, result, name, parameters) extern result sqlite3_##name parameters;
#include "../functions.def"
#undef X

// A program can link a system's SQLite from before this function.
#ifdef __ELF__
__attribute__((weak))
#endif
extern int sqlite3_is_interrupted(sqlite3 *);

static void *slots(void) {
  static void *table[SK_SQLITE_SLOTS] = {
    [SK_IS_INTERRUPTED_SLOT] = (void *)sqlite3_is_interrupted,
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
