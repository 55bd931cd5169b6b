// The aggregate and window callbacks. A call into Go costs more than SQLite
// spends on a row, so rows wait in a buffer and cross in batches. Go works through a
// full buffer on another thread, while SQLite fills a second.
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "cell.h"

#define RARE(condition) __builtin_expect(condition, 0)
#define OUTLINED static __attribute__((noinline))

enum { INLINE_CELLS = 20, BUFFER_BYTES = 128 * 1024, SPARE_BUFFERS = 8 };

// Another core has read the buffer last, so its lines are asked for this far ahead.
enum { AHEAD_BYTES = 512 };

// A frame's rows are remembered in case it slides, but past this many bytes we
// find out whether it does.
enum { UNDECIDED, SLIDES, FIXED, DECIDE_AFTER = BUFFER_BYTES };

// Cells fill the buffer from its start, and long values from its end.
typedef struct {
  sk_cell *next;
  char *top;
  bool is_quick; // it has one column and its parameters, and nothing to find out
  int columns, param_count;
  sk_cell params[SK_MAX_PARAMS];
  double numbers[SK_MAX_PARAMS]; // what the parameters read as; NaN means look closer
  bool failed, is_window;
  char motion;
  const sk_function *function;
  sk_cell *first, *buffer;
  sk_cell *other_buffer; // Go may still be reading it
  uint64_t state;
  int64_t removed;
  int64_t skipped_first; // the rows before the first that counts, which Go never sees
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

// What a flush is for.
typedef enum { FOR_ROOM, IN_BACKGROUND, FOR_VALUE, FOR_FINAL } purpose;

static bool must_decide(const group *g) { return g->motion == UNDECIDED && g->sent >= DECIDE_AFTER; }

static void decide(const sk_host *host, sqlite3_context *context, group *g) {
  g->motion = sk_sqlite_slides(host, context, g->function->name, g->is_window) ? SLIDES : FIXED;
}

static void flush(const sk_host *host, sqlite3_context *context, group *g, purpose why) {
  g->sent += (char *)g->next - (char *)g->first;
  if (g->motion == UNDECIDED && why < FOR_VALUE) decide(host, context, g);
  if (must_decide(g)) g->is_quick = false; // only a step can
  if (why == IN_BACKGROUND && !g->other_buffer) g->other_buffer = take_buffer();
  sk_call call = {
      .binder = g->function->binder,
      .params = g->params,
      .param_count = g->param_count,
      .state = &g->state,
      .rows = g->first,
      .row_count = g->failed ? 0 : (int)(g->next - g->first) / g->columns,
      .columns = g->columns,
      .removed = g->removed,
      .may_slide = g->motion == SLIDES || (g->motion == UNDECIDED && why != FOR_FINAL),
      .want_result = why >= FOR_VALUE && !g->failed,
      .last = why == FOR_FINAL,
      .in_background = why == IN_BACKGROUND && g->other_buffer,
  };
  g->failed |= !sk_sqlite_call(host, context, &call);
  if (call.in_background) {
    sk_cell *full = g->buffer;
    g->buffer = g->other_buffer;
    g->other_buffer = full;
  }
  g->removed = 0;
  rewind_buffer(g);
}

static bool is_number(const sk_cell *cell) {
  return cell->head == SK_TYPED + SK_INTEGER || cell->head == SK_TYPED + SK_FLOAT;
}

// is_skipped reports whether a row without a NULL counts for nothing. Its parameters
// are then ignored too.
OUTLINED bool is_skipped(const sk_host *host, sqlite3_context *context, const sk_function *function, int columns,
                         sqlite3_value **argv) {
  sk_cell row[SK_MAX_COLUMNS];
  bool is_doubtful = false;
  for (int c = 0; c < columns; c++) {
    int type = host->value_type(argv[c]);
    bool is_weight = function->weight_columns >> c & 1;
    is_doubtful |= type == SK_TEXT ? is_weight || function->number_columns >> c & 1
                                   : is_weight && type != SK_BLOB && host->value_double(argv[c]) == 0;
  }
  for (int c = 0; c < columns && is_doubtful; c++)
    if (read_cell(host, argv[c], &row[c]) == CELL_NO_MEMORY) return false;
  sk_call call = {.binder = function->binder, .rows = row, .row_count = 1, .columns = columns, .question = SK_ASK_SKIPPED};
  return is_doubtful && sk_sqlite_call(host, context, &call) && call.skipped;
}

static bool is_dropped_for_null(const sk_host *host, const sk_function *function, int columns, sqlite3_value **argv) {
  for (int c = 0; c < columns && !function->keeps_null; c++)
    if (host->value_type(argv[c]) == SK_NULL) return true;
  return false;
}

static int columns_of(const sk_function *function, int argc) { return argc < function->columns ? argc : function->columns; }

// start records a group's parameters, from its first row that isn't skipped.
static bool start(const sk_host *host, sqlite3_context *context, group *g, int argc, sqlite3_value **argv) {
  g->function = host->user_data(context);
  int columns = columns_of(g->function, argc);
  if (is_dropped_for_null(host, g->function, columns, argv)) return false;
  if (argc > columns && is_skipped(host, context, g->function, columns, argv)) {
    g->skipped_first++;
    return false;
  }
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

// allow_varying reports whether a row may have other parameters, and fails if not.
OUTLINED bool allow_varying(const sk_host *host, sqlite3_context *context, group *g, sqlite3_value **argv) {
  if (is_skipped(host, context, g->function, g->columns, argv)) return true;
  sk_sqlite_call(host, context, &(sk_call){.binder = g->function->binder, .question = SK_ASK_VARYING});
  g->failed = true;
  return false;
}

// make_room moves from the inline cells to a buffer, or else empties the buffer.
OUTLINED void make_room(const sk_host *host, sqlite3_context *context, group *g) {
  size_t cells = g->next - g->first;
  if (g->buffer || !(g->buffer = take_buffer())) {
    flush(host, context, g, g->buffer ? IN_BACKGROUND : FOR_ROOM);
    return;
  }
  rewind_buffer(g);
  memcpy(g->buffer, g->small, cells * sizeof(sk_cell)); // their long values stay inline
  g->next += cells;
}

static size_t room_left(const group *g) { return (size_t)(g->top - (char *)g->next); }

// keep_bytes copies the long values of the last row. If no buffer has room for them,
// the row goes to Go while SQLite still holds them.
OUTLINED void keep_bytes(const sk_host *host, sqlite3_context *context, group *g) {
  size_t need = 0, row_bytes = g->columns * sizeof(sk_cell);
  for (sk_cell *cell = g->next - g->columns; cell < g->next; cell++) need += outside_bytes(cell);
  if (need > room_left(g) && need < BUFFER_BYTES / 2) {
    sk_cell row[SK_MAX_COLUMNS];
    memcpy(row, g->next -= g->columns, row_bytes);
    make_room(host, context, g);
    memcpy(g->next, row, row_bytes);
    g->next += g->columns;
  }
  if (need > room_left(g)) {
    flush(host, context, g, FOR_ROOM);
    return;
  }
  for (sk_cell *cell = g->next - g->columns; cell < g->next; cell++) {
    size_t n = outside_bytes(cell);
    if (n) cell->as.bytes = memcpy(g->top -= n, cell->as.bytes, n);
  }
}

// keep_text is keep_bytes for a row that is one long text. Overlapping copies spare
// the commonest lengths a call.
SK_INLINE void keep_text(const sk_host *host, sqlite3_context *context, group *g, sk_cell *cell) {
  size_t n = cell->head;
  if (RARE(n > 32 || n > room_left(g))) {
    keep_bytes(host, context, g);
    return;
  }
  const char *from = cell->as.bytes;
  char *to = g->top -= n;
  size_t last = n - 8, step = last < 8 ? last : 8;
  __builtin_prefetch(to - AHEAD_BYTES, 1);
  cell->as.bytes = to;
  memcpy(to, from, 8);
  memcpy(to + step, from + step, 8);
  memcpy(to + last - step, from + last - step, 8);
  memcpy(to + last, from + last, 8);
}

SK_INLINE void add_row(const sk_host *host, sqlite3_context *context, group *g, int columns, int argc,
                       sqlite3_value **argv) {
  int borrows = 0;
  sk_cell *row = g->next;
  __builtin_prefetch((char *)row + AHEAD_BYTES, 1);
  for (int c = 0; c < columns; c++) {
    int found = read_cell(host, argv[c], &row[c]);
    if (RARE(found >= CELL_NULL)) {
      if (found == CELL_NULL && g->function->keeps_null) continue;
      if (found == CELL_NO_MEMORY) out_of_memory(host, context, g);
      return;
    }
    borrows |= found;
  }
  for (int i = 0; i < argc - columns; i++) {
    sqlite3_value *param = argv[columns + i];
    if (RARE(isnan(g->numbers[i]) || host->value_double(param) != g->numbers[i]) &&
        !same_param(host, &g->params[i], param) && !allow_varying(host, context, g, argv))
      return;
  }
  g->next = row + columns;
  if (borrows && columns == 1)
    keep_text(host, context, g, row);
  else if (borrows)
    keep_bytes(host, context, g);
  if (RARE((char *)(g->next + columns) > g->top)) make_room(host, context, g);
}

OUTLINED void add_any_row(const sk_host *host, sqlite3_context *context, group *g, int argc, sqlite3_value **argv) {
  if (!g) {
    out_of_memory(host, context, g);
    return;
  }
  if (!g->columns && !start(host, context, g, argc, argv)) return;
  if (must_decide(g)) decide(host, context, g);
  g->is_quick = g->columns == 1 && argc <= 3;
  add_row(host, context, g, g->columns, argc, argv);
}

// The commonest shapes get code without loops.
SK_INLINE void step(const sk_host *host, sqlite3_context *context, int argc, sqlite3_value **argv) {
  group *g = host->aggregate_context(context, sizeof *g);
  if (RARE(!g || !g->is_quick))
    add_any_row(host, context, g, argc, argv);
  else if (argc == 1)
    add_row(host, context, g, 1, 1, argv);
  else if (argc == 2)
    add_row(host, context, g, 1, 2, argv);
  else
    add_row(host, context, g, 1, 3, argv);
}

// SQLite removes rows in the order it added them, so counting them is enough.
static void inverse(const sk_host *host, sqlite3_context *context, int argc, sqlite3_value **argv) {
  group *g = host->aggregate_context(context, 0);
  if (!g || !g->function || is_dropped_for_null(host, g->function, columns_of(g->function, argc), argv)) return;
  if (g->skipped_first > 0) {
    g->skipped_first--;
    return;
  }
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
  flush(host, context, g, last ? FOR_FINAL : FOR_VALUE);
  if (!last) return;
  give_buffer(g->buffer);
  give_buffer(g->other_buffer);
  for (int i = 0; i < g->param_count; i++)
    if (outside_bytes(&g->params[i])) free((void *)g->params[i].as.bytes);
}

#define CALLBACKS(h)                                                                   \
  static void step##h(sqlite3_context *context, int argc, sqlite3_value **argv) {      \
    step(&sk_sqlite_hosts[h], context, argc, argv);                                    \
  }                                                                                    \
  static void inverse##h(sqlite3_context *context, int argc, sqlite3_value **argv) {   \
    inverse(&sk_sqlite_hosts[h], context, argc, argv);                                 \
  }                                                                                    \
  static void value##h(sqlite3_context *context) { result(&sk_sqlite_hosts[h], context, false); } \
  static void final##h(sqlite3_context *context) { result(&sk_sqlite_hosts[h], context, true); }
SK_EACH_HOST(CALLBACKS)

#define ENTRY(h) {step##h, inverse##h, value##h, final##h},
const sk_window_callbacks sk_sqlite_aggregates[SK_SQLITE_HOSTS] = {SK_EACH_HOST(ENTRY)};
