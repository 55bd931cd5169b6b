// Only the thread that forks lives on in the child, so the Go runtime's first
// wait for another would hang. The bindings answer with this error instead.
#define SK_FORKED_MESSAGE                                                                       \
  "sqlsketch can't run in a process forked after it was loaded; load it after the fork, or " \
  "start workers with the spawn method"
