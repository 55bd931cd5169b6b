// The entry points that the engines look for.
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../../cgo/duckdb/api.h"
#include "../../cgo/forked.h"
#include "process.h"

extern char *sqlsketchLoadSQLite(void *slots, void *db);
extern char *sqlsketchLoadDuckDB(void *slots, void *database);

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

EXPORT int sqlite3_sqlsketch_init(void *db, char **error, void **slots) {
  enum { MPRINTF_SLOT = 69, OK = 0, FAILED = 1 };
  // The Go runtime can't be unloaded. SQLite has a result that asks it to keep a
  // library, but sqlite3_auto_extension takes that for a failure.
  sk_stay_loaded();
  char *message = NULL;
  if (!sk_forked) {
    sk_enter();
    if (!(message = sqlsketchLoadSQLite(slots, db))) return OK;
  }
  char *(*mprintf)(const char *, ...);
  memcpy(&mprintf, &slots[MPRINTF_SLOT], sizeof mprintf);
  if (error) *error = mprintf("%s", sk_forked ? SK_FORKED_MESSAGE : message);
  free(message);
  return FAILED;
}

// SQLite tries this name first, so the file loads whatever it is called.
EXPORT int sqlite3_extension_init(void *db, char **error, void **slots) {
  return sqlite3_sqlsketch_init(db, error, slots);
}

EXPORT bool sqlsketch_init_c_api(void *info, const sk_extension_access *access) {
  if (sk_forked) {
    access->set_error(info, SK_FORKED_MESSAGE);
    return false;
  }
  // Where either of these fails, DuckDB has recorded why.
  const void *slots = access->get_api(info, "v1.2.0");
  duckdb_database *database = slots ? access->get_database(info) : NULL;
  if (!database) return false;
  sk_enter();
  char *message = sqlsketchLoadDuckDB((void *)slots, *database);
  bool loaded = !message;
  if (message) access->set_error(info, message);
  free(message);
  return loaded;
}
