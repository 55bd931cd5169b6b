// The members of an ENUM. It can have millions, so Go asks for just those it meets.
#include <string.h>

#include "shim.h"

// sk_duckdb_enum_start returns a member up to its first NUL byte.
char *sk_duckdb_enum_start(const sk_vector *v, idx_t index) { return v->host->enum_dictionary_value(v->logical, index); }

// sk_duckdb_enum_whole returns all of a member, or NULL. DuckDB copies all of a value's
// text but doesn't say how long it is. So it is first printed in a list, before a marker
// that no member has, and its NUL bytes are counted there.
char *sk_duckdb_enum_whole(const sk_vector *v, idx_t index, const char *marker, size_t *length) {
  const sk_host *host = v->host;
  if (!host->create_enum_value) return NULL;
  duckdb_value pair[] = {host->create_enum_value(v->logical, index), host->create_varchar(marker)};
  duckdb_logical_type text_type = host->create_logical_type(SK_TYPE_VARCHAR);
  duckdb_value list = pair[0] && pair[1] ? host->create_list_value(text_type, pair, 2) : NULL;
  char *printed = list ? host->get_varchar(list) : NULL;
  char *whole = printed ? host->get_varchar(pair[0]) : NULL;
  if (whole) {
    *length = strlen(whole);
    for (const char *piece = printed; !strstr(piece, marker); piece += strlen(piece) + 1)
      *length += 1 + strlen(whole + *length + 1);
  }
  host->free(printed);
  host->destroy_value(&list);
  host->destroy_value(&pair[0]);
  host->destroy_value(&pair[1]);
  host->destroy_logical_type(&text_type);
  return whole;
}

// A type's second word points to its dictionary, which its copies share. It serves
// only as the key of a cache, whose entries are checked against sk_duckdb_enum_start.
uintptr_t sk_duckdb_enum_identity(const sk_vector *v) { return ((const uintptr_t *)v->logical)[1]; }

// sk_duckdb_enum_retain returns a type that keeps the dictionary, and so its address.
duckdb_logical_type sk_duckdb_enum_retain(const sk_vector *v) { return v->host->create_list_type(v->logical); }

void sk_duckdb_enum_release(const sk_host *host, duckdb_logical_type retained) { host->destroy_logical_type(&retained); }

void sk_duckdb_free_text(const sk_vector *v, char *text) { v->host->free(text); }
