// Writing Go's results into a vector.
#include <string.h>

#include "shim.h"

static void set_null(const sk_host *host, duckdb_vector vector, idx_t row) {
  host->vector_ensure_validity_writable(vector);
  host->vector_get_validity(vector)[row / 64] &= ~((uint64_t)1 << row % 64);
}

const unsigned char *sk_duckdb_put(const sk_host *host, duckdb_vector vector, idx_t row, const unsigned char *at) {
  int tag = *at++;
  if (tag == SK_PUT_NULL) {
    set_null(host, vector, row);
    return at;
  }
  if (tag == SK_PUT_FIXED) {
    size_t size = *at++;
    memcpy((char *)host->vector_get_data(vector) + row * size, at, size);
    return at + size;
  }
  uint64_t word;
  memcpy(&word, at, sizeof word);
  at += sizeof word;
  switch (tag) {
  case SK_PUT_WORD:
    ((uint64_t *)host->vector_get_data(vector))[row] = word;
    return at;
  case SK_PUT_STRING:
    host->vector_assign_string_element_len(vector, row, (const char *)at, word);
    return at + word;
  case SK_PUT_LIST: {
    idx_t offset = host->list_vector_get_size(vector);
    if (host->list_vector_reserve(vector, offset + word) || host->list_vector_set_size(vector, offset + word))
      return NULL;
    uint64_t *entry = (uint64_t *)host->vector_get_data(vector) + 2 * row;
    entry[0] = offset, entry[1] = word;
    duckdb_vector elements = host->list_vector_get_child(vector);
    for (idx_t i = 0; at && i < word; i++) at = sk_duckdb_put(host, elements, offset + i, at);
    return at;
  }
  default:
    if (tag == SK_PUT_NULL_STRUCT) set_null(host, vector, row);
    for (idx_t i = 0; at && i < word; i++) at = sk_duckdb_put(host, host->struct_vector_get_child(vector, i), row, at);
    return at;
  }
}
