// Meeting a copy of DuckDB, and registering functions with its databases.
#include <stdio.h>
#include <string.h>

#include "shim.h"

sk_host sk_duckdb_hosts[SK_DUCKDB_HOSTS];

// The caller holds a lock.
const char *sk_duckdb_attach(void *const *slots, const volatile int *forked, void (*enter)(void), int *index) {
  sk_host found = {.forked = forked, .enter = enter};
#define X(slot, result, name, parameters) memcpy(&found.name, &slots[slot], sizeof(void *));
#include "functions.def"
#undef X
  memcpy(&found.create_enum_value, &slots[SK_CREATE_ENUM_VALUE_SLOT], sizeof(void *));
  int major = 0, minor = 0;
  sscanf(found.library_version(), "v%d.%d", &major, &minor);
  found.version = 100 * major + minor;
  for (*index = 0; *index < SK_DUCKDB_HOSTS; ++*index) {
    sk_host *host = &sk_duckdb_hosts[*index];
    if (!host->library_version) *host = found;
    if (host->library_version == found.library_version) return NULL;
  }
  return "sqlsketch is already loaded into too many copies of DuckDB in this process";
}

static duckdb_logical_type make_type(const sk_host *host, const sk_type *type) {
  if (type->count == 0) return host->create_logical_type(type->id);
  duckdb_logical_type parts[type->count];
  const char *names[type->count];
  for (int i = 0; i < type->count; i++) {
    parts[i] = make_type(host, &type->parts[i]);
    names[i] = type->parts[i].name;
  }
  duckdb_logical_type made = type->id == SK_TYPE_LIST ? host->create_list_type(parts[0])
                                                      : host->create_struct_type(parts, names, type->count);
  for (int i = 0; i < type->count; i++) host->destroy_logical_type(&parts[i]);
  return made;
}

static void give_type(const sk_host *host, void (*setter)(void *, duckdb_logical_type), void *function,
                      const sk_type *type) {
  duckdb_logical_type made = make_type(host, type);
  setter(function, made);
  host->destroy_logical_type(&made);
}

static idx_t state_size(duckdb_function_info info) {
  (void)info;
  return sizeof(sk_group);
}

static void init_state(duckdb_function_info info, duckdb_aggregate_state state) {
  (void)info;
  memset(state, 0, offsetof(sk_group, words));
}

static const char REFUSED[] = "DuckDB refused it; another extension may have taken the name";

static const char *register_aggregate(int index, duckdb_connection connection, const sk_function *overloads, int n) {
  const sk_host *host = &sk_duckdb_hosts[index];
  const sk_callbacks *on = &sk_duckdb_callbacks[index];
  sk_owner *owners[n];
  duckdb_aggregate_function_set set = host->create_aggregate_function_set(overloads->name);
  const char *error = NULL;
  for (const sk_function *o = overloads; o < overloads + n && !error; o++) {
    owners[o - overloads] = NULL;
    if (host->version < o->since) continue;
    duckdb_aggregate_function f = host->create_aggregate_function();
    host->aggregate_function_set_name(f, o->name);
    for (int i = 0; i < o->argc; i++) give_type(host, host->aggregate_function_add_parameter, f, &o->args[i]);
    give_type(host, host->aggregate_function_set_return_type, f, &o->returns);
    host->aggregate_function_set_functions(f, state_size, init_state, on->update, on->combine, on->finalize);
    host->aggregate_function_set_destructor(f, on->destroy);
    error = sk_duckdb_mend(index, f);
    host->aggregate_function_set_special_handling(f);
    if (!(owners[o - overloads] = sk_duckdb_own(host, f, o))) error = "out of memory";
    if (!error && host->add_aggregate_function_to_set(set, f)) error = REFUSED;
    host->destroy_aggregate_function(&f);
  }
  if (!error && host->register_aggregate_function_set(connection, set)) error = REFUSED;
  host->destroy_aggregate_function_set(&set);
  for (int i = 0; i < n && !error; i++)
    if (owners[i]) sk_duckdb_owner_registered(owners[i]);
  return error;
}

static const char *register_scalar(int index, duckdb_connection connection, const sk_function *overloads, int n) {
  const sk_host *host = &sk_duckdb_hosts[index];
  duckdb_scalar_function_set set = host->create_scalar_function_set(overloads->name);
  const char *error = NULL;
  for (const sk_function *o = overloads; o < overloads + n && !error; o++) {
    if (host->version < o->since) continue;
    duckdb_scalar_function f = host->create_scalar_function();
    host->scalar_function_set_name(f, o->name);
    for (int i = 0; i < o->argc; i++) give_type(host, host->scalar_function_add_parameter, f, &o->args[i]);
    give_type(host, host->scalar_function_set_return_type, f, &o->returns);
    host->scalar_function_set_function(f, sk_duckdb_callbacks[index].scalar);
    host->scalar_function_set_special_handling(f);
    host->scalar_function_set_extra_info(f, (void *)o, NULL);
    if (host->add_scalar_function_to_set(set, f)) error = REFUSED;
    host->destroy_scalar_function(&f);
  }
  if (!error && host->register_scalar_function_set(connection, set)) error = REFUSED;
  host->destroy_scalar_function_set(&set);
  return error;
}

// sk_duckdb_register registers all the overloads of one function.
const char *sk_duckdb_register(int index, duckdb_connection connection, const sk_function *overloads, int n) {
  return (overloads->aggregate ? register_aggregate : register_scalar)(index, connection, overloads, n);
}
