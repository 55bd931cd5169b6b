// A table of fixed text, as a table function.
#include <stdlib.h>
#include <string.h>

#include "shim.h"

static void bind_table(const sk_host *host, duckdb_bind_info info) {
  const sk_table *table = host->bind_get_extra_info(info);
  duckdb_logical_type text = host->create_logical_type(SK_TYPE_VARCHAR);
  for (int c = 0; c < table->columns; c++) host->bind_add_result_column(info, table->names[c], text);
  host->destroy_logical_type(&text);
}

static void init_table(const sk_host *host, duckdb_init_info info) {
  int *next_row = calloc(1, sizeof *next_row);
  if (next_row)
    host->init_set_init_data(info, next_row, free);
  else
    host->init_set_error(info, "out of memory");
}

static void scan_table(const sk_host *host, duckdb_function_info info, duckdb_data_chunk output) {
  const sk_table *table = host->function_get_extra_info(info);
  int *row = host->function_get_init_data(info);
  idx_t n = 0;
  for (; *row < table->rows && n < SK_CHUNK_ROWS; ++*row, n++) {
    for (int c = 0; c < table->columns; c++) {
      const char *text = table->cells[*row * table->columns + c];
      host->vector_assign_string_element_len(host->data_chunk_get_vector(output, c), n, text, strlen(text));
    }
  }
  host->data_chunk_set_size(output, n);
}

#define CALLBACKS(h)                                                                    \
  static void bind##h(duckdb_bind_info info) { bind_table(&sk_duckdb_hosts[h], info); } \
  static void init##h(duckdb_init_info info) { init_table(&sk_duckdb_hosts[h], info); } \
  static void scan##h(duckdb_function_info info, duckdb_data_chunk output) {            \
    scan_table(&sk_duckdb_hosts[h], info, output);                                      \
  }
SK_EACH_HOST(CALLBACKS)

#define ENTRY(h) {bind##h, init##h, scan##h},
static const struct {
  duckdb_table_function_bind_t bind;
  duckdb_table_function_init_t init;
  duckdb_table_function_t scan;
} callbacks[SK_DUCKDB_HOSTS] = {SK_EACH_HOST(ENTRY)};

const char *sk_duckdb_register_table(int index, duckdb_connection connection, sk_table *table) {
  const sk_host *host = &sk_duckdb_hosts[index];
  duckdb_table_function f = host->create_table_function();
  host->table_function_set_name(f, table->name);
  host->table_function_set_extra_info(f, table, NULL);
  host->table_function_set_bind(f, callbacks[index].bind);
  host->table_function_set_init(f, callbacks[index].init);
  host->table_function_set_function(f, callbacks[index].scan);
  duckdb_state refused = host->register_table_function(connection, f);
  host->destroy_table_function(&f);
  return refused ? "DuckDB refused it" : NULL;
}
