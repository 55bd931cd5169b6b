// Connecting to the database that is loading us as an extension.
#include "shim.h"

duckdb_connection sk_duckdb_connect(int index, duckdb_database database) {
  duckdb_connection connection = NULL;
  return sk_duckdb_hosts[index].connect(database, &connection) ? NULL : connection;
}

void sk_duckdb_disconnect(int index, duckdb_connection connection) { sk_duckdb_hosts[index].disconnect(&connection); }
