// Describing input vectors, so that Go can read them without calling DuckDB.
#include <stdlib.h>

#include "shim.h"

// After an error too, the description needs sk_duckdb_forget.
const char *sk_duckdb_describe(const sk_host *host, duckdb_vector vector, sk_vector *v, int depth) {
  v->host = host;
  v->logical = host->vector_get_column_type(vector);
  v->storage = v->id = host->get_type_id(v->logical);
  idx_t parts = 0;
  switch (v->id) {
  case SK_TYPE_DECIMAL:
    v->storage = host->decimal_internal_type(v->logical);
    v->size = host->decimal_scale(v->logical);
    break;
  case SK_TYPE_ENUM:
    v->storage = host->enum_internal_type(v->logical);
    break;
  case SK_TYPE_ARRAY:
    v->size = host->array_type_array_size(v->logical);
    parts = 1;
    break;
  case SK_TYPE_LIST:
  case SK_TYPE_MAP:
    parts = 1;
    break;
  case SK_TYPE_STRUCT:
  case SK_TYPE_UNION:
    parts = host->struct_type_child_count(v->logical);
    break;
  case SK_TYPE_VARIANT:
    return "can't read a VARIANT, whose layout DuckDB keeps private; cast it to its own type, or to JSON";
  }
  if (v->id == 0 || v->id > SK_TYPE_TIMESTAMP_TZ_NS) return "can't read a value of this type; cast it to VARCHAR";

  // Old versions flatten only the outermost vector, and reading a part that isn't
  // flat is an internal error, after which they refuse every query.
  if (parts > 0 && host->version < 104)
    return "lists and structs need DuckDB 1.4 or later; upgrade, or cast the value to VARCHAR";

  bool is_list = v->id == SK_TYPE_LIST || v->id == SK_TYPE_MAP;
  bool is_struct = v->id == SK_TYPE_STRUCT || v->id == SK_TYPE_UNION;
  v->validity = host->vector_get_validity(vector);
  if (!is_struct && v->id != SK_TYPE_ARRAY) v->data = host->vector_get_data(vector);
  if (parts == 0) return NULL;
  if (depth == SK_MAX_NESTING) return "a value is nested more than 64 levels deep; flatten it, or cast it to VARCHAR";
  if (!(v->parts = calloc(parts, sizeof *v->parts))) return "out of memory";
  for (idx_t i = 0; i < parts; i++) {
    sk_vector *part = &v->parts[v->count++];
    part->host = host;
    if (is_struct) part->name = host->struct_type_child_name(v->logical, i);
    duckdb_vector child = is_struct ? host->struct_vector_get_child(vector, i)
                          : is_list ? host->list_vector_get_child(vector)
                                    : host->array_vector_get_child(vector);
    const char *error = sk_duckdb_describe(host, child, part, depth + 1);
    if (error) return error;
  }
  return NULL;
}

void sk_duckdb_forget(sk_vector *v) {
  for (int i = 0; i < v->count; i++) sk_duckdb_forget(&v->parts[i]);
  free(v->parts);
  if (v->name) v->host->free(v->name);
  if (v->logical) v->host->destroy_logical_type(&v->logical);
}
