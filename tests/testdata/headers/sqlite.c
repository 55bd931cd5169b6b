#include <stddef.h>
#define SQLITE_CORE
#include <sqlite3ext.h>

#include "api.h"

#define X(slot, result, name, parameters) \
  result sqlite3_##name parameters;       \
  _Static_assert(offsetof(sqlite3_api_routines, name) == slot * sizeof(void *) && slot < SK_SQLITE_SLOTS, #name);
#include "functions.def"

_Static_assert(offsetof(sqlite3_api_routines, is_interrupted) == SK_IS_INTERRUPTED_SLOT * sizeof(void *), "is_interrupted");

#define SAME(ours, theirs) _Static_assert(offsetof(sk_module, ours) == offsetof(sqlite3_module, theirs), #ours)
SAME(connect, xConnect);
SAME(best_index, xBestIndex);
SAME(disconnect, xDisconnect);
SAME(open, xOpen);
SAME(close, xClose);
SAME(filter, xFilter);
SAME(next, xNext);
SAME(eof, xEof);
SAME(column, xColumn);
SAME(rowid, xRowid);
_Static_assert(sizeof(sk_module) >= offsetof(sqlite3_module, xSavepoint), "version 1 of the module");
_Static_assert(sizeof(sk_vtab) == sizeof(sqlite3_vtab), "vtab");
_Static_assert(sizeof(sk_vtab_cursor) == sizeof(sqlite3_vtab_cursor), "cursor");
