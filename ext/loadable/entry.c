// The entry points that the engines look for.
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "../../cgo/duckdb/api.h"
#include "../../cgo/forked.h"

extern char *sqlsketchLoadSQLite(void *slots, void *forked, void *db);
extern char *sqlsketchLoadDuckDB(void *slots, void *forked, void *database);

static int forked;

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#include <pthread.h>

static void mark_forked(void) { forked = 1; }

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, mark_forked); }
#endif

#ifdef __linux__
#include <sys/prctl.h>

// While hosts call in and out of Go, its monitor thread wakes every 20 µs or so,
// and takes that time from the host's threads. Go's threads inherit a coarser
// timer from the loading thread, which has it just while the runtime starts.
static int host_slack;

__attribute__((constructor(101))) static void coarsen_timer(void) {
  enum { SLACK_NS = 2000000 };
  host_slack = prctl(PR_GET_TIMERSLACK, 0, 0, 0, 0);
  if (host_slack > 0 && host_slack < SLACK_NS) prctl(PR_SET_TIMERSLACK, (unsigned long)SLACK_NS, 0, 0, 0);
}

__attribute__((constructor)) static void restore_timer(void) {
  if (host_slack > 0) prctl(PR_SET_TIMERSLACK, (unsigned long)host_slack, 0, 0, 0);
}
#endif

EXPORT int sqlite3_sqlsketch_init(void *db, char **error, void **slots) {
  // The Go runtime can't be unloaded, so SQLite is asked to keep the library.
  enum { MPRINTF_SLOT = 69, FAILED = 1, OK_LOAD_PERMANENTLY = 256 };
  char *message = forked ? NULL : sqlsketchLoadSQLite(slots, &forked, db);
  if (!forked && !message) return OK_LOAD_PERMANENTLY;
  char *(*mprintf)(const char *, ...);
  memcpy(&mprintf, &slots[MPRINTF_SLOT], sizeof mprintf);
  if (error) *error = mprintf("%s", forked ? SK_FORKED_MESSAGE : message);
  free(message);
  return FAILED;
}

// SQLite tries this name first, so the file loads whatever it is called.
EXPORT int sqlite3_extension_init(void *db, char **error, void **slots) {
  return sqlite3_sqlsketch_init(db, error, slots);
}

EXPORT bool sqlsketch_init_c_api(void *info, const sk_extension_access *access) {
  if (forked) {
    access->set_error(info, SK_FORKED_MESSAGE);
    return false;
  }
  // Where either of these fails, DuckDB has recorded why.
  const void *slots = access->get_api(info, "v1.2.0");
  duckdb_database *database = slots ? access->get_database(info) : NULL;
  if (!database) return false;
  char *message = sqlsketchLoadDuckDB((void *)slots, &forked, *database);
  bool loaded = !message;
  if (message) access->set_error(info, message);
  free(message);
  return loaded;
}
