// A table of fixed text, as an eponymous virtual table.
#include <stdlib.h>
#include <string.h>

#include "shim.h"

typedef struct {
  const sk_host *host;
  const sk_table *table;
} source;

typedef struct {
  sk_vtab base;
  source from;
} vtab;

typedef struct {
  sk_vtab_cursor base;
  source from;
  int row;
} cursor;

static int connect_table(sqlite3 *db, void *aux, int argc, const char *const *argv, sk_vtab **out, char **error) {
  (void)argc, (void)argv, (void)error;
  const source *from = aux;
  int status = from->host->declare_vtab(db, from->table->schema);
  if (status != SK_OK) return status;
  from->host->vtab_config(db, SK_VTAB_INNOCUOUS);
  vtab *t = calloc(1, sizeof *t);
  if (!t) return SK_NOMEM;
  t->from = *from;
  *out = &t->base;
  return SK_OK;
}

static int best_index(sk_vtab *t, void *plan) {
  (void)t, (void)plan;
  return SK_OK;
}

static int disconnect_table(sk_vtab *t) {
  free(t);
  return SK_OK;
}

static int open_cursor(sk_vtab *t, sk_vtab_cursor **out) {
  cursor *c = calloc(1, sizeof *c);
  if (!c) return SK_NOMEM;
  c->from = ((vtab *)t)->from;
  *out = &c->base;
  return SK_OK;
}

static int close_cursor(sk_vtab_cursor *c) {
  free(c);
  return SK_OK;
}

static int filter(sk_vtab_cursor *c, int plan, const char *plan_text, int argc, sqlite3_value **argv) {
  (void)plan, (void)plan_text, (void)argc, (void)argv;
  ((cursor *)c)->row = 0;
  return SK_OK;
}

static int next(sk_vtab_cursor *c) {
  ((cursor *)c)->row++;
  return SK_OK;
}

static int at_end(sk_vtab_cursor *c) { return ((cursor *)c)->row >= ((cursor *)c)->from.table->rows; }

static int column(sk_vtab_cursor *base, sqlite3_context *context, int i) {
  const cursor *c = (cursor *)base;
  const char *text = c->from.table->cells[c->row * c->from.table->columns + i];
  c->from.host->result_text64(context, text, strlen(text), NULL, SK_UTF8);
  return SK_OK;
}

static int rowid(sk_vtab_cursor *c, long long *out) {
  *out = ((cursor *)c)->row;
  return SK_OK;
}

static const sk_module module = {
    .version = 1,
    .connect = connect_table,
    .best_index = best_index,
    .disconnect = disconnect_table,
    .open = open_cursor,
    .close = close_cursor,
    .filter = filter,
    .next = next,
    .eof = at_end,
    .column = column,
    .rowid = rowid,
};

int sk_sqlite_register_table(const sk_host *host, sqlite3 *db, sk_table *table) {
  source *from = malloc(sizeof *from);
  if (!from) return SK_NOMEM;
  *from = (source){host, table};
  return host->create_module_v2(db, table->name, (const sqlite3_module *)&module, from, free);
}
