// The callbacks that DuckDB makes, each a chunk of rows or of states.
#include <stdio.h>
#include <stdlib.h>

#include "../forked.h"
#include "shim.h"

extern void sqlsketchDuckDBCall(sk_call *call);

static void end_call(sk_call *call) {
  for (int i = 0; i < call->argc; i++) sk_duckdb_forget(&call->args[i]);
  free(call->results);
}

// The cleanup also runs when an exception from DuckDB unwinds the callback.
#define CALL(name) sk_call name __attribute__((cleanup(end_call)))

static void fail(sk_call *call, const sk_function *function, const char *cause) {
  snprintf(call->error, sizeof call->error, "%s: %s", function->name, cause);
  call->failed = true;
}

static bool is_forked(const sk_host *host) { return host->forked && *host->forked; }

// run returns an error message, or NULL. Results go into output from offset on.
static const char *run(const sk_host *host, const sk_function *function, sk_call *call, duckdb_data_chunk input,
                       duckdb_vector output, idx_t offset) {
  if (is_forked(host)) return SK_FORKED_MESSAGE;
  if (host->enter) host->enter();
  call->overload = function->overload;
  call->host_version = host->version;
  if (input) call->count = host->data_chunk_get_size(input);
  while (input && call->argc < function->argc && !call->failed) {
    duckdb_vector vector = host->data_chunk_get_vector(input, call->argc);
    const char *error = sk_duckdb_describe(host, vector, &call->args[call->argc++], 0);
    if (error) fail(call, function, error);
  }
  while (call->first < call->count && !call->failed) {
    idx_t row = call->first;
    sqlsketchDuckDBCall(call);
    if (!output) break;
    for (const unsigned char *at = call->results; row < call->first && !call->failed; row++)
      if (!(at = sk_duckdb_put(host, output, offset + row, at))) fail(call, function, "out of memory for the result");
    free(call->results);
    call->results = NULL;
  }
  return call->failed ? call->error : NULL;
}

static void aggregate(const sk_host *host, duckdb_function_info info, sk_call *call, duckdb_data_chunk input,
                      duckdb_vector output, idx_t offset) {
  call->owner = host->aggregate_function_get_extra_info(info);
  const char *error = run(host, call->owner->function, call, input, output, offset);
  if (error) host->aggregate_function_set_error(info, error);
}

static void destroy(const sk_host *host, duckdb_aggregate_state *states, idx_t count) {
  if (is_forked(host)) return;
  if (host->enter) host->enter();
  sqlsketchDuckDBCall(&(sk_call){.operation = SK_DESTROY, .count = count, .groups = (sk_group **)states});
}

static void scalar(const sk_host *host, duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {
  CALL(call) = {.operation = SK_SCALAR};
  const char *error = run(host, host->scalar_function_get_extra_info(info), &call, input, output, 0);
  if (error) host->scalar_function_set_error(info, error);
}

#define CALLBACKS(h)                                                                                              \
  static void update##h(duckdb_function_info info, duckdb_data_chunk input, duckdb_aggregate_state *states) {     \
    CALL(call) = {.operation = SK_UPDATE, .groups = (sk_group **)states};                                         \
    aggregate(&sk_duckdb_hosts[h], info, &call, input, NULL, 0);                                                  \
  }                                                                                                               \
  static void combine##h(duckdb_function_info info, duckdb_aggregate_state *from, duckdb_aggregate_state *into,   \
                         idx_t count) {                                                                           \
    CALL(call) = {.operation = SK_COMBINE, .count = count, .groups = (sk_group **)from,                           \
                  .targets = (sk_group **)into};                                                                  \
    aggregate(&sk_duckdb_hosts[h], info, &call, NULL, NULL, 0);                                                   \
  }                                                                                                               \
  static void finalize##h(duckdb_function_info info, duckdb_aggregate_state *states, duckdb_vector output,        \
                          idx_t count, idx_t offset) {                                                            \
    CALL(call) = {.operation = SK_FINALIZE, .count = count, .groups = (sk_group **)states};                       \
    aggregate(&sk_duckdb_hosts[h], info, &call, NULL, output, offset);                                            \
  }                                                                                                               \
  static void destroy##h(duckdb_aggregate_state *states, idx_t count) {                                           \
    destroy(&sk_duckdb_hosts[h], states, count);                                                                  \
  }                                                                                                               \
  static void scalar##h(duckdb_function_info info, duckdb_data_chunk input, duckdb_vector output) {               \
    scalar(&sk_duckdb_hosts[h], info, input, output);                                                             \
  }
SK_EACH_HOST(CALLBACKS)

#define ENTRY(h) {update##h, combine##h, finalize##h, destroy##h, scalar##h},
const sk_callbacks sk_duckdb_callbacks[SK_DUCKDB_HOSTS] = {SK_EACH_HOST(ENTRY)};
