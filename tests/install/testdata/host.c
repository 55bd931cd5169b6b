// host LIBRARY QUERY prints the query's values. It stands in for an arm64 sqlite3 shell.
#include <stdio.h>

#include "sqlite3-binding.h"

static int print(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) puts(values[i]);
  return 0;
}

int main(int argc, char **argv) {
  sqlite3 *db;
  char *error = "can't open a database";
  if (sqlite3_open(":memory:", &db) || sqlite3_enable_load_extension(db, 1) ||
      sqlite3_load_extension(db, argv[1], NULL, &error) || sqlite3_exec(db, argv[2], print, NULL, &error)) {
    fprintf(stderr, "%s\n", error);
    return 1;
  }
  return sqlite3_close(db);
}
