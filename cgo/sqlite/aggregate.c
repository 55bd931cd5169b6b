// The aggregate and window callbacks. A call into Go costs more than SQLite
// spends on a row, so rows wait in a buffer and cross in batches.
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cell.h"

#define RARE(condition) __builtin_expect(condition, 0)
#define OUTLINED static __attribute__((noinline))

enum { INLINE_CELLS = 20, BUFFER_BYTES = 128 * 1024, SPARE_BUFFERS = 8 };

// A frame's rows are remembered in case it slides, but past this many bytes we
// find out whether it does.
enum { UNDECIDED, SLIDES, FIXED, DECIDE_AFTER = BUFFER_BYTES };

// Cells fill the buffer from its start, and long values from its end.
typedef struct {
  sk_cell *next;
  char *top;
  int columns, param_count;
  sk_cell params[SK_MAX_PARAMS];
  double numbers[SK_MAX_PARAMS]; // what the parameters read as; NaN means look closer
  bool failed, is_window;
  char motion;
  const sk_function *function;
  sk_cell *first, *buffer;
  uint64_t state;
  int64_t removed;
  size_t sent;
  sk_cell small[INLINE_CELLS];
} group;

// Groups come one after another, and malloc would hand a buffer of this size
// back to the system between them.
static _Atomic(void *) spares[SPARE_BUFFERS];

static void *take_buffer(void) {
  for (int i = 0; i < SPARE_BUFFERS; i++) {
    void *buffer = atomic_exchange(&spares[i], NULL);
    if (buffer) return buffer;
  }
  return malloc(BUFFER_BYTES);
}

static void give_buffer(void *buffer) {
  for (int i = 0; buffer && i < SPARE_BUFFERS; i++) buffer = atomic_exchange(&spares[i], buffer);
  free(buffer);
}

static void rewind_buffer(group *g) {
  g->next = g->first = g->buffer ? g->buffer : g->small;
  g->top = (char *)g->first + (g->buffer ? BUFFER_BYTES : sizeof g->small);
}

OUTLINED void out_of_memory(const sk_host *host, sqlite3_context *context, group *g) {
  if (g) g->failed = true;
  host->result_error_nomem(context);
}

static void flush(const sk_host *host, sqlite3_context *context, group *g, bool want_result, bool last) {
  g->sent += (char *)g->next - (char *)g->first;
  if (g->motion == UNDECIDED && !last && (!want_result || g->sent >= DECIDE_AFTER))
    g->motion = sk_sqlite_slides(host, context, g->function->name, g->is_window) ? SLIDES : FIXED;
  sk_call call = {
      .binder = g->function->binder,
      .params = g->params,
      .param_count = g->param_count,
      .state = &g->state,
      .rows = g->first,
      .row_count = g->failed ? 0 : (int)(g->next - g->first) / g->columns,
      .columns = g->columns,
      .removed = g->removed,
      .may_slide = g->motion == SLIDES || (g->motion == UNDECIDED && !last),
      .want_result = want_result && !g->failed,
      .last = last,
  };
  g->failed |= !sk_sqlite_call(host, context, &call);
  g->removed = 0;
  rewind_buffer(g);
}

static bool is_number(const sk_cell *cell) {
  return cell->head == SK_TYPED + SK_INTEGER || cell->head == SK_TYPED + SK_FLOAT;
}

// start records a group's parameters, from its first row that isn't skipped.
static bool start(const sk_host *host, sqlite3_context *context, group *g, int argc, sqlite3_value **argv) {
  g->function = host->user_data(context);
  int columns = argc < g->function->columns ? argc : g->function->columns;
  for (int c = 0; c < columns; c++)
    if (host->value_type(argv[c]) == SK_NULL) return false;
  g->columns = columns;
  rewind_buffer(g);
  for (int i = 0; i < argc - columns; i++) {
    sk_cell cell;
    int found = read_cell(host, argv[columns + i], &cell);
    if (found == CELL_BORROWS) {
      void *copy = malloc(outside_bytes(&cell));
      cell.as.bytes = copy ? memcpy(copy, cell.as.bytes, outside_bytes(&cell)) : NULL;
      if (!copy) found = CELL_NO_MEMORY;
    }
    if (found == CELL_NO_MEMORY) {
      out_of_memory(host, context, g);
      return false;
    }
    g->params[g->param_count++] = cell;
    // NULL and most text read as 0 too.
    double number = is_number(&cell) ? host->value_double(argv[columns + i]) : 0;
    g->numbers[i] = number != 0 ? number : NAN;
  }
  return true;
}

OUTLINED bool same_param(const sk_host *host, const sk_cell *first, sqlite3_value *value) {
  sk_cell now;
  int found = read_cell(host, value, &now);
  if (is_number(first) && is_number(&now))
    return host->value_double(value) == (first->head == SK_TYPED + SK_FLOAT ? first->as.real : first->as.integer);
  if (found == CELL_NO_MEMORY || now.head != first->head || outside_bytes(&now) != outside_bytes(first)) return false;
  if (found == CELL_BORROWS) return memcmp(now.as.bytes, first->as.bytes, outside_bytes(&now)) == 0;
  return now.head > SK_SHORT_TEXT || memcmp(&now, first, sizeof now) == 0;
}

OUTLINED void report_varying(const sk_host *host, sqlite3_context *context, group *g) {
  sk_call call = {.binder = g->function->binder, .varying = true};
  sk_sqlite_call(host, context, &call);
  g->failed = true;
}

// make_room moves from the inline cells to a buffer, or else empties the buffer.
OUTLINED void make_room(const sk_host *host, sqlite3_context *context, group *g) {
  size_t cells = g->next - g->first;
  if (g->buffer || !(g->buffer = take_buffer())) {
    flush(host, context, g, false, false);
    return;
  }
  rewind_buffer(g);
  memcpy(g->buffer, g->small, cells * sizeof(sk_cell)); // their long values stay inline
  g->next += cells;
}

// keep_bytes copies the long values of the last row. If they don't fit, the
// row goes to Go while SQLite still holds them.
OUTLINED void keep_bytes(const sk_host *host, sqlite3_context *context, group *g) {
  size_t need = 0;
  for (sk_cell *cell = g->next - g->columns; cell < g->next; cell++) need += outside_bytes(cell);
  if (need > (size_t)(g->top - (char *)g->next) && !g->buffer) make_room(host, context, g);
  if (g->next == g->first) return;
  if (need > (size_t)(g->top - (char *)g->next)) {
    flush(host, context, g, false, false);
    return;
  }
  for (sk_cell *cell = g->next - g->columns; cell < g->next; cell++) {
    size_t n = outside_bytes(cell);
    if (n) cell->as.bytes = memcpy(g->top -= n, cell->as.bytes, n);
  }
}

SK_INLINE void add_row(const sk_host *host, sqlite3_context *context, group *g, int columns, int argc,
                       sqlite3_value **argv) {
  int borrows = 0;
  sk_cell *row = g->next;
  for (int c = 0; c < columns; c++) {
    int found = read_cell(host, argv[c], &row[c]);
    if (RARE(found >= CELL_NULL)) {
      if (found == CELL_NO_MEMORY) out_of_memory(host, context, g);
      return;
    }
    borrows |= found;
  }
  for (int i = 0; i < argc - columns; i++) {
    sqlite3_value *param = argv[columns + i];
    if (RARE(isnan(g->numbers[i]) || host->value_double(param) != g->numbers[i]) &&
        !same_param(host, &g->params[i], param)) {
      report_varying(host, context, g);
      return;
    }
  }
  g->next = row + columns;
  if (borrows) keep_bytes(host, context, g);
  if (RARE((char *)(g->next + columns) > g->top)) make_room(host, context, g);
}

OUTLINED void add_any_row(const sk_host *host, sqlite3_context *context, group *g, int argc, sqlite3_value **argv) {
  if (!g)
    out_of_memory(host, context, g);
  else if (g->columns || start(host, context, g, argc, argv))
    add_row(host, context, g, g->columns, argc, argv);
}

// The commonest shapes get code without loops.
SK_INLINE void step(const sk_host *host, sqlite3_context *context, int argc, sqlite3_value **argv) {
  group *g = host->aggregate_context(context, sizeof *g);
  if (RARE(!g || g->columns != 1 || argc > 3))
    add_any_row(host, context, g, argc, argv);
  else if (argc == 1)
    add_row(host, context, g, 1, 1, argv);
  else if (argc == 2)
    add_row(host, context, g, 1, 2, argv);
  else
    add_row(host, context, g, 1, 3, argv);
}

// SQLite removes rows in the order it added them, so counting them is enough.
static void inverse(const sk_host *host, sqlite3_context *context, sqlite3_value **argv) {
  group *g = host->aggregate_context(context, 0);
  if (!g || !g->columns) return;
  for (int c = 0; c < g->columns; c++)
    if (host->value_type(argv[c]) == SK_NULL) return;
  g->removed++;
  g->motion = SLIDES;
}

static void result(const sk_host *host, sqlite3_context *context, bool last) {
  group *g = host->aggregate_context(context, 0);
  if (!g || !g->columns) {
    const sk_function *function = host->user_data(context);
    uint64_t none = 0;
    sk_sqlite_call(host, context, &(sk_call){.binder = function->binder, .state = &none, .want_result = true});
    return;
  }
  g->is_window |= !last;
  flush(host, context, g, true, last);
  if (!last) return;
  give_buffer(g->buffer);
  for (int i = 0; i < g->param_count; i++)
    if (outside_bytes(&g->params[i])) free((void *)g->params[i].as.bytes);
}

#define CALLBACKS(h)                                                                   \
  static void step##h(sqlite3_context *context, int argc, sqlite3_value **argv) {      \
    step(&sk_sqlite_hosts[h], context, argc, argv);                                    \
  }                                                                                    \
  static void inverse##h(sqlite3_context *context, int argc, sqlite3_value **argv) {   \
    (void)argc;                                                                        \
    inverse(&sk_sqlite_hosts[h], context, argv);                                       \
  }                                                                                    \
  static void value##h(sqlite3_context *context) { result(&sk_sqlite_hosts[h], context, false); } \
  static void final##h(sqlite3_context *context) { result(&sk_sqlite_hosts[h], context, true); }
SK_EACH_HOST(CALLBACKS)

#define ENTRY(h) {step##h, inverse##h, value##h, final##h},
const sk_window_callbacks sk_sqlite_aggregates[SK_SQLITE_HOSTS] = {SK_EACH_HOST(ENTRY)};
