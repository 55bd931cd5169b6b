// Telling when no query can still hold an aggregate's states.
//
// Once a GROUP BY has begun to give results, DuckDB destroys only the states
// that it reads. A LIMIT, an error or an interrupt abandons the rest, and the C
// API doesn't say when a query ends. But each plan that calls a function holds
// a std::shared_ptr to the function's callbacks, so when the count of those is
// back to the catalog's own, whatever states remain are abandoned.
//
// The count is only ever read. If it isn't where we expect, or doesn't behave
// as we expect, the states move to the temporary file, as they do in a busy service.
#include <stdlib.h>

#include "shim.h"

static void lock(sk_owner *owner) {
  while (__atomic_test_and_set(&owner->locked, __ATOMIC_ACQUIRE)) continue;
}

// The owner lasts until DuckDB has dropped it and Go has stopped watching.
static void unlock(sk_owner *owner) {
  bool unused = owner->dropped && !owner->watched;
  __atomic_clear(&owner->locked, __ATOMIC_RELEASE);
  if (unused) free(owner);
}

static void drop(void *data) {
  sk_owner *owner = data;
  lock(owner);
  owner->dropped = true;
  owner->uses = NULL;
  unlock(owner);
}

static int read_uses(const int *uses) { return __atomic_load_n(uses, __ATOMIC_ACQUIRE); }

// A shared_ptr from make_shared is two pointers into one block: to the object,
// and to the counts two or three words before it. The object ends with the
// extra info and its destructor, and the first count follows a vtable pointer.
static const int *find_uses(const uintptr_t *words, const sk_owner *owner) {
  enum { LAST_WORD = 80, OBJECT_WORDS = 10 };
  for (int i = 1; i < LAST_WORD; i++) {
    uintptr_t gap = words[i] - words[i + 1];
    if ((gap != 16 && gap != 24) || words[i] % 8 || words[i + 1] < 1 << 16 || words[i] >> 56) continue;
    const uintptr_t *object = (const uintptr_t *)words[i];
    for (int j = 0; j < OBJECT_WORDS; j++)
      if (object[j] == (uintptr_t)owner && object[j + 1] == (uintptr_t)drop) return (const int *)(words[i + 1] + 8);
  }
  return NULL;
}

// sk_duckdb_own sets the extra info of a function that was just created.
sk_owner *sk_duckdb_own(const sk_host *host, duckdb_aggregate_function handle, const sk_function *function) {
  sk_owner *owner = calloc(1, sizeof *owner);
  if (!owner) return NULL;
  owner->function = function;
  host->aggregate_function_set_extra_info(handle, owner, drop);
  // Looking inside the object is safe only in the versions whose layout we know.
  if (host->version > 100 && host->version <= 200) owner->uses = find_uses(handle, owner);
  return owner;
}

void sk_duckdb_owner_registered(sk_owner *owner) {
  lock(owner);
  if (owner->uses) owner->idle_uses = read_uses(owner->uses);
  unlock(owner);
}

// sk_duckdb_watch is called during a query. It returns false if Go is already
// watching. Every thread calls it for every chunk, so it mostly only reads.
bool sk_duckdb_watch(sk_owner *owner) {
  const int *uses = __atomic_load_n(&owner->uses, __ATOMIC_RELAXED);
  bool misleads = uses && read_uses(uses) <= owner->idle_uses;
  if (!misleads && __atomic_load_n(&owner->watched, __ATOMIC_RELAXED)) return false;
  lock(owner);
  bool is_new = !__atomic_exchange_n(&owner->watched, true, __ATOMIC_RELAXED);
  if (misleads) __atomic_store_n(&owner->uses, NULL, __ATOMIC_RELAXED);
  unlock(owner);
  return is_new;
}

bool sk_duckdb_is_idle(sk_owner *owner) {
  lock(owner);
  bool idle = owner->dropped || (owner->uses && read_uses(owner->uses) <= owner->idle_uses);
  unlock(owner);
  return idle;
}

void sk_duckdb_unwatch(sk_owner *owner) {
  lock(owner);
  owner->watched = false;
  unlock(owner);
}
