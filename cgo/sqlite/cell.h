// Reading an SQLite value into a cell.
#ifndef SQLSKETCH_SQLITE_CELL_H
#define SQLSKETCH_SQLITE_CELL_H

#include <string.h>

#include "shim.h"

#define SK_INLINE static inline __attribute__((always_inline))

// What read_cell found.
enum { CELL_WHOLE, CELL_BORROWS, CELL_NULL, CELL_NO_MEMORY };

// Overlapping copies cover every length with one branch, and read no byte
// past the text.
SK_INLINE void copy_short_text(sk_cell *cell, const unsigned char *text, uint32_t n) {
  unsigned char *to = (unsigned char *)cell + 4;
  *cell = (sk_cell){.head = n};
  if (n >= 4) {
    uint32_t last = n - 4, middle = last / 2;
    memcpy(to, text, 4);
    memcpy(to + middle, text + middle, 4);
    memcpy(to + last, text + last, 4);
  } else if (n > 0) {
    to[0] = text[0];
    to[n / 2] = text[n / 2];
    to[n - 1] = text[n - 1];
  }
}

// A cell that borrows points into SQLite's memory until the callback returns.
SK_INLINE int read_cell(const sk_host *host, sqlite3_value *value, sk_cell *cell) {
  int type = host->value_type(value);
  cell->head = SK_TYPED + type;
  if (__builtin_expect(type == SK_INTEGER, 1)) {
    cell->as.integer = host->value_int64(value);
    return CELL_WHOLE;
  }
  if (type == SK_TEXT) {
    // The length comes second: getting the text may convert it from UTF-16.
    const unsigned char *text = host->value_text(value);
    uint32_t n = host->value_bytes(value);
    if (!text) return CELL_NO_MEMORY;
    if (n <= SK_SHORT_TEXT) {
      copy_short_text(cell, text, n);
      return CELL_WHOLE;
    }
    *cell = (sk_cell){.head = n, .as.bytes = text};
    return CELL_BORROWS;
  }
  if (type == SK_FLOAT) {
    cell->as.real = host->value_double(value);
    return CELL_WHOLE;
  }
  if (type == SK_NULL) return CELL_NULL;
  cell->as.bytes = host->value_blob(value);
  cell->blob_length = host->value_bytes(value);
  if (cell->as.bytes) return CELL_BORROWS;
  return host->value_bytes(value) ? CELL_NO_MEMORY : CELL_WHOLE;
}

// The number of bytes that a cell points to.
SK_INLINE size_t outside_bytes(const sk_cell *cell) {
  if (cell->head == SK_TYPED + SK_BLOB) return cell->blob_length;
  return cell->head > SK_SHORT_TEXT && cell->head < SK_TYPED ? cell->head : 0;
}

#endif
