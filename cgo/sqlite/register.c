// Meeting a copy of SQLite, and registering the catalogue on its connections.
#include <string.h>

#include "shim.h"

sk_host sk_sqlite_hosts[SK_SQLITE_HOSTS];

// The caller holds a lock.
const char *sk_sqlite_attach(void *const *slots, const volatile int *forked, void (*enter)(void), int *index) {
  // An older SQLite's table ends before the slots that we need.
  enum { VERSION_SLOT = 67, OLDEST = 3025000 };
  int (*version)(void);
  memcpy(&version, &slots[VERSION_SLOT], sizeof version);
  if (version() < OLDEST) return "sqlsketch needs SQLite 3.25 or later";

  for (*index = 0; *index < SK_SQLITE_HOSTS; ++*index) {
    sk_host *host = &sk_sqlite_hosts[*index];
    if (host->libversion_number == version) return NULL;
    if (host->libversion_number) continue;
#define X(slot, result, name, parameters) memcpy(&host->name, &slots[slot], sizeof(void *));
#include "functions.def"
#undef X
    if (version() >= SK_IS_INTERRUPTED_SINCE)
      memcpy(&host->is_interrupted, &slots[SK_IS_INTERRUPTED_SLOT], sizeof(void *));
    host->forked = forked;
    host->enter = enter;
    return NULL;
  }
  return "sqlsketch is already loaded into too many copies of SQLite in this process";
}

const char *sk_sqlite_register(int index, sqlite3 *db, sk_function *functions, int count, sk_table *table) {
  const sk_host *host = &sk_sqlite_hosts[index];
  const sk_window_callbacks *w = &sk_sqlite_aggregates[index];
  for (sk_function *f = functions; f < functions + count; f++) {
    // Innocuous, so that views and triggers may call them.
    int flags = SK_UTF8 | SK_DETERMINISTIC | SK_INNOCUOUS | (f->json ? SK_RESULT_SUBTYPE : 0);
    for (int argc = f->required; argc <= f->args; argc++) {
      int status = f->aggregate ? host->create_window_function(db, f->name, argc, flags, f, w->step, w->final,
                                                               w->value, w->inverse, NULL)
                                : host->create_function_v2(db, f->name, argc, flags, f, sk_sqlite_scalars[index],
                                                           NULL, NULL, NULL);
      // A second SELECT load_extension(...) can't replace what the first made.
      if (status == SK_BUSY && f == functions) return NULL;
      if (status != SK_OK) return host->errmsg(db);
    }
  }
  return sk_sqlite_register_table(host, db, table) == SK_OK ? NULL : host->errmsg(db);
}
