// Ways round two crashes that DuckDB before 2.0 has in store for any aggregate
// of its C API. A function's handle is the C++ object, so we find two of its
// callbacks, which the C API can't set, and set them ourselves.
//
// For agg(x) OVER (), OVER (PARTITION BY ...) and agg(x ORDER BY ...), update
// gets one state where the C API promises one for each row, and the callback
// can't tell. That doesn't happen to a function with an update for a single
// state. Ours repeats the state for each row, and calls the ordinary update.
//
// Without GROUP BY, the plan frees the aggregate's bind data before its last
// state, and the C API's destructor then looks for ours in the freed memory.
// That works until the allocator reuses it. Ours needs no bind data.
#include <stdlib.h>

#include "shim.h"

// The two C++ signatures differ only in what their fourth argument points to.
typedef void (*host_update)(void *inputs, void *context, idx_t input_count, void *states, idx_t count);

// The object's callbacks, in order: five that every function has, three that
// the C API leaves empty, bind, and the destructor.
enum { UPDATE = 2, SINGLE_UPDATE = 5, BIND = 8, DESTRUCTOR = 9, LAST_START = 40 };

static host_update ordinary_updates[SK_DUCKDB_HOSTS];

typedef struct {
  const sk_host *host;
  duckdb_data_chunk chunk;
} scratch;

static void free_scratch(scratch *s) { s->host->destroy_data_chunk(&s->chunk); }

// An SQL error unwinds through this frame as a C++ exception.
static void single_update(int index, void *inputs, void *context, idx_t input_count, void *state, idx_t count) {
  const sk_host *host = &sk_duckdb_hosts[index];
  duckdb_logical_type word = host->create_logical_type(SK_TYPE_UBIGINT);
  scratch s __attribute__((cleanup(free_scratch))) = {host, host->create_data_chunk(&word, 1)};
  host->destroy_logical_type(&word);
  duckdb_vector vector = host->data_chunk_get_vector(s.chunk, 0);
  void **states = host->vector_get_data(vector);
  for (idx_t i = 0; i < count && i < SK_CHUNK_ROWS; i++) states[i] = state;
  ordinary_updates[index](inputs, context, input_count, vector, count);
}

#define CALLBACKS(h)                                                                                       \
  static void single_update##h(void *inputs, void *context, idx_t input_count, void *state, idx_t count) { \
    single_update(h, inputs, context, input_count, state, count);                                          \
  }                                                                                                        \
  static void destructor##h(void *states, void *context, idx_t count) {                                    \
    (void)context;                                                                                         \
    sk_duckdb_callbacks[h].destroy(sk_duckdb_hosts[h].vector_get_data(states), count);                     \
  }
SK_EACH_HOST(CALLBACKS)

#define ENTRY(h) {single_update##h, destructor##h},
static const struct {
  host_update single_update;
  void (*destructor)(void *states, void *context, idx_t count);
} mended[SK_DUCKDB_HOSTS] = {SK_EACH_HOST(ENTRY)};

// Callbacks are the same in two new objects, and lie near the host's other code.
static bool starts_callbacks(const sk_host *host, const uintptr_t *words, const uintptr_t *twin) {
  for (int i = 0; i <= DESTRUCTOR; i++) {
    bool empty = i >= SINGLE_UPDATE && i < BIND;
    bool is_code = llabs((long long)(words[i] - (uintptr_t)host->create_aggregate_function)) < 1LL << 30;
    if (words[i] != twin[i] || (empty ? words[i] != 0 : !words[i] || !is_code)) return false;
  }
  return true;
}

// sk_duckdb_mend takes a function that has its destructor. The caller holds a lock.
const char *sk_duckdb_mend(int index, duckdb_aggregate_function function) {
  const sk_host *host = &sk_duckdb_hosts[index];
  if (host->version >= 200) return NULL;

  uintptr_t *words = function;
  duckdb_aggregate_function twin = host->create_aggregate_function();
  host->aggregate_function_set_destructor(twin, sk_duckdb_callbacks[index].destroy);
  int start = 1;
  while (start <= LAST_START && !starts_callbacks(host, words + start, (uintptr_t *)twin + start)) start++;
  host->destroy_aggregate_function(&twin);
  if (start > LAST_START)
    return "this build of DuckDB would crash on our aggregates, and we can't mend it; use DuckDB 2.0 or later";
  if (!ordinary_updates[index]) ordinary_updates[index] = (host_update)words[start + UPDATE];
  words[start + SINGLE_UPDATE] = (uintptr_t)mended[index].single_update;
  words[start + DESTRUCTOR] = (uintptr_t)mended[index].destructor;
  return NULL;
}
