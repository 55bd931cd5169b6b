// Finding out whether an aggregate runs in a sliding window frame.
//
// Sketches can't take a row back, so a sliding frame has to remember its rows,
// and a plain aggregate must not. SQLite's callbacks don't tell the two apart
// until the first row leaves, which can be millions of rows in. Its bytecode
// does, through views and triggers too: only a sliding frame has AggInverse.
//
// EXPLAIN compiles a statement again. That is harmless for the statements that
// can call an aggregate, but some PRAGMAs act when they are compiled.
#include <string.h>

#include "shim.h"

// The start of a sqlite3_context, which has been the same in every version that we
// support. It is only read, and believed only where it names a running statement.
typedef struct {
  void *result, *function, *accumulator;
  sqlite3_stmt *statement;
  int instruction;
} context_head;

enum { ADDRESS_COLUMN = 0, OPCODE_COLUMN = 1, P3_COLUMN = 4, P4_COLUMN = 5, UNKNOWN = -1 };

static bool is_call(const sk_host *host, sqlite3_stmt *program, const char *opcode, const char *name) {
  const char *found = (const char *)host->column_text(program, OPCODE_COLUMN);
  if (!found || strcmp(found, opcode) != 0) return false;
  const char *function = (const char *)host->column_text(program, P4_COLUMN);
  size_t n = strlen(name);
  return !function || (strncmp(function, name, n) == 0 && function[n] == '(');
}

// inverts looks for an AggInverse on the accumulator that an instruction steps. If
// that isn't known, any of the function's will do. Triggers number their instructions
// from 0 again, so an address can have several accumulators.
static bool inverts(const sk_host *host, sqlite3_stmt *program, const char *name, int instruction) {
  enum { BITS = 4096 }; // registers that share a bit only make us keep rows needlessly
  unsigned char stepped[BITS / 8] = {0}, inverted[BITS / 8] = {0};
  bool found = false;
  while (host->step(program) == SK_ROW) {
    unsigned accumulator = (unsigned)host->column_int(program, P3_COLUMN) % BITS;
    if (is_call(host, program, "AggInverse", name)) inverted[accumulator / 8] |= 1 << accumulator % 8;
    if (host->column_int(program, ADDRESS_COLUMN) == instruction && is_call(host, program, "AggStep", name)) {
      stepped[accumulator / 8] |= 1 << accumulator % 8;
      found = true;
    }
  }
  for (int i = 0; i < BITS / 8; i++)
    if (inverted[i] & (found ? stepped[i] : 0xff)) return true;
  return false;
}

// A statement's text starts with any empty statements that came before it, and
// EXPLAIN has to go after those.
static const char *first_token(const char *sql) {
  for (;;) {
    sql += strspn(sql, "; \t\n\v\f\r");
    if (strncmp(sql, "\xEF\xBB\xBF", 3) == 0) { // SQLite takes a byte order mark for a space
      sql += 3;
      continue;
    }
    const char *closer = strncmp(sql, "--", 2) == 0 ? "\n" : strncmp(sql, "/*", 2) == 0 ? "*/" : NULL;
    const char *end = closer ? strstr(sql + 2, closer) : NULL;
    if (!end) return sql;
    sql = end + strlen(closer);
  }
}

static bool can_aggregate(const char *sql) {
  static const char *const verbs[] = {"select", "with", "values", "insert", "replace", "update", "delete", "create", "drop"};
  for (size_t v = 0; v < sizeof verbs / sizeof *verbs; v++) {
    size_t i = 0;
    while (verbs[v][i] && (sql[i] | 0x20) == verbs[v][i]) i++;
    if (!verbs[v][i]) return true;
  }
  return false;
}

static bool statement_slides(const sk_host *host, sqlite3 *db, sqlite3_stmt *statement, const char *name,
                             int instruction, bool otherwise) {
  if (!host->sql(statement)) return otherwise;
  const char *text = first_token(host->sql(statement));
  if (!can_aggregate(text)) return false;
  char *sql = host->mprintf("EXPLAIN %s", text);
  sqlite3_stmt *program = NULL;
  if (sql) host->prepare_v2(db, sql, -1, &program, NULL);
  bool slides = program ? inverts(host, program, name, instruction) : otherwise;
  host->finalize(program);
  host->free(sql);
  return slides;
}

static bool probe(const sk_host *host, sqlite3_context *context, const char *name, bool otherwise) {
  sqlite3 *db = host->context_db_handle(context);
  context_head head;
  memcpy(&head, context, sizeof head);
  for (sqlite3_stmt *s = host->next_stmt(db, NULL); s; s = host->next_stmt(db, s))
    if (s == head.statement && host->stmt_busy(s)) return statement_slides(host, db, s, name, head.instruction, otherwise);
  for (sqlite3_stmt *s = host->next_stmt(db, NULL); s; s = host->next_stmt(db, s))
    if (host->stmt_busy(s) && statement_slides(host, db, s, name, UNKNOWN, otherwise)) return true;
  return false;
}

// sk_sqlite_slides may be called only from a step. If the statement can't be explained,
// the answer is `otherwise`. SQLite keeps the answer for that call in the statement,
// until the statement is reset.
bool sk_sqlite_slides(const sk_host *host, sqlite3_context *context, const char *name, bool otherwise) {
  static const bool answers[] = {false, true};
  const bool *known = host->get_auxdata(context, 0);
  if (!known) {
    known = &answers[probe(host, context, name, otherwise)];
    host->set_auxdata(context, 0, (void *)known, NULL);
  }
  return *known;
}
