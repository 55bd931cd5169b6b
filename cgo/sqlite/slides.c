// Finding out whether an aggregate runs in a sliding window frame.
//
// Sketches can't take a row back, so a sliding frame has to remember its rows,
// and a plain aggregate must not. SQLite's callbacks don't tell the two apart
// until the first row leaves, which can be millions of rows in. Its bytecode
// does, through views and triggers too: only a sliding frame has AggInverse.
#include <string.h>

#include "shim.h"

enum { OPCODE_COLUMN = 1, P4_COLUMN = 5 };

static bool inverts(const sk_host *host, sqlite3_stmt *program, const char *name) {
  size_t n = strlen(name);
  while (host->step(program) == SK_ROW) {
    const char *opcode = (const char *)host->column_text(program, OPCODE_COLUMN);
    if (!opcode || strcmp(opcode, "AggInverse") != 0) continue;
    const char *function = (const char *)host->column_text(program, P4_COLUMN);
    if (!function || (strncmp(function, name, n) == 0 && function[n] == '(')) return true;
  }
  return false;
}

// A statement's text starts with any empty statements that came before it, and
// EXPLAIN has to go after those.
static const char *first_token(const char *sql) {
  for (;;) {
    sql += strspn(sql, "; \t\n\v\f\r");
    const char *closer = strncmp(sql, "--", 2) == 0 ? "\n" : strncmp(sql, "/*", 2) == 0 ? "*/" : NULL;
    const char *end = closer ? strstr(sql + 2, closer) : NULL;
    if (!end) return sql;
    sql = end + strlen(closer);
  }
}

// sk_sqlite_slides looks through the connection's running statements. If one
// of them can't be explained, and no other slides, the answer is `otherwise`.
bool sk_sqlite_slides(const sk_host *host, sqlite3_context *context, const char *name, bool otherwise) {
  sqlite3 *db = host->context_db_handle(context);
  bool slides = false;
  for (sqlite3_stmt *s = host->next_stmt(db, NULL); s && !slides; s = host->next_stmt(db, s)) {
    if (!host->stmt_busy(s) || !host->sql(s)) continue;
    char *sql = host->mprintf("EXPLAIN %s", first_token(host->sql(s)));
    sqlite3_stmt *program = NULL;
    if (sql) host->prepare_v2(db, sql, -1, &program, NULL);
    slides = program ? inverts(host, program, name) : otherwise;
    host->finalize(program);
    host->free(sql);
  }
  return slides;
}
