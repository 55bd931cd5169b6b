// signals ENGINE ENGINE_LIBRARY LIBRARY QUERY early|late runs a query under a 5 kHz timer,
// whose handler lacks SA_ONSTACK and uses much stack. It fails unless the handler ran,
// and only on threads that aren't Go's.
#include <dlfcn.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/time.h>

static volatile sig_atomic_t taken, taken_by_go;
static int host_slack;
static void *engine;

static void handle(int number) {
  volatile char scratch[16 << 10];
  for (size_t i = 0; i < sizeof scratch; i += 8) scratch[i] = (char)number;
  taken = 1;
  // Go's threads are those with the coarse timer.
  if (prctl(PR_GET_TIMERSLACK, 0, 0, 0, 0) != host_slack) taken_by_go = 1;
}

#define CALL(result, name, ...) ((result(*)())dlsym(engine, name))(__VA_ARGS__)

static void *db, *connection;

static int run(int is_sqlite, const char *sql) {
  return is_sqlite ? CALL(int, "sqlite3_exec", db, sql, NULL, NULL, NULL) : CALL(int, "duckdb_query", connection, sql, NULL);
}

static int load(int is_sqlite, const char *library) {
  if (is_sqlite)
    return CALL(int, "sqlite3_open", ":memory:", &db) || CALL(int, "sqlite3_enable_load_extension", db, 1) ||
           CALL(int, "sqlite3_load_extension", db, library, NULL, NULL);
  void *config;
  char sql[4096];
  snprintf(sql, sizeof sql, "LOAD '%s'", library);
  return CALL(int, "duckdb_create_config", &config) ||
         CALL(int, "duckdb_set_config", config, "allow_unsigned_extensions", "true") ||
         CALL(int, "duckdb_open_ext", NULL, &db, config, NULL) || CALL(int, "duckdb_connect", db, &connection) || run(0, sql);
}

int main(int argc, char **argv) {
  if (argc != 6 || !(engine = dlopen(argv[2], RTLD_NOW))) return 2;
  int is_sqlite = strcmp(argv[1], "sqlite") == 0;
  host_slack = prctl(PR_GET_TIMERSLACK, 0, 0, 0, 0);
  if (strcmp(argv[5], "early") == 0) signal(SIGALRM, handle);
  if (load(is_sqlite, argv[3])) return 3;
  if (strcmp(argv[5], "late") == 0) signal(SIGALRM, handle);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 200}, {0, 200}}, NULL);
  if (run(is_sqlite, argv[4])) return 4;
  return !taken ? 5 : taken_by_go ? 6 : 0;
}
