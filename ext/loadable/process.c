// Starting Go inside someone else's process, and leaving that process as it was.
//
// Go's runtime starts from a constructor of its own. The one here with a priority
// runs before it, and the one without runs after.
#define _GNU_SOURCE
#include "process.h"

int sk_forked;

#ifdef _WIN32
#include <windows.h>

void sk_enter(void) {}
void sk_restore_limits(void) {}

void sk_stay_loaded(void) {
  HMODULE self;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN, (LPCWSTR)&sk_forked, &self);
}
#else
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/resource.h>

extern void sqlsketchGrowStack(void);

static void block_signals(sigset_t *before) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, before);
}

// A handler without SA_ONSTACK runs on whatever stack its thread is on, which during
// a call is a goroutine's, of a few kilobytes. Blocking signals for each call would
// cost two system calls a row in a window. Instead, each thread's goroutine gets a
// stack with room for a handler, once. The link flags keep Go from shrinking it.
void sk_enter(void) {
  static _Thread_local bool has_room;
  if (has_room) return;
  sigset_t before;
  block_signals(&before);
  sqlsketchGrowStack();
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  has_room = true;
}

// On Linux the linker has seen to that already.
void sk_stay_loaded(void) {
#ifndef __linux__
  Dl_info self;
  if (dladdr(&sk_forked, &self)) dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#endif
}

#ifdef __linux__
#include <link.h>
#include <sys/prctl.h>

// An entry of the Go runtime's table of signals. Go leaves a signal without flags
// alone. Otherwise it would take SIGPIPE and SIGURG for itself, add SA_ONSTACK to the
// host's handlers, and unblock SIGCHLD and SIGPROF in its threads and in the host's.
typedef struct {
  int32_t flags;
  const char *name;
  size_t length;
} go_signal;

enum { STANDARD_SIGNALS = 32, GLIBC_SIGNALS = 2, GO_SIGNALS = 65 };

static bool is_named(const go_signal *entry, const char *name, uintptr_t start, uintptr_t end) {
  uintptr_t at = (uintptr_t)entry->name;
  size_t n = strlen(name);
  return entry->length >= n && at >= start && at <= end - n && memcmp(entry->name, name, n) == 0;
}

// Go needs the faults that it turns into panics, and glibc its own two signals.
static bool is_needed(int signal) {
  return signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE ||
         (signal >= STANDARD_SIGNALS && signal < STANDARD_SIGNALS + GLIBC_SIGNALS);
}

// The runtime doesn't export its table, so this looks for it in our own data, by the
// names in it. If a later Go lays it out otherwise, nothing is changed, and a test fails.
static int disown_signals(struct dl_phdr_info *object, size_t size, void *ours) {
  (void)size;
  uintptr_t data = 0, data_end = 0, text = UINTPTR_MAX, text_end = 0;
  bool is_ours = false;
  for (const ElfW(Phdr) *s = object->dlpi_phdr; s < object->dlpi_phdr + object->dlpi_phnum; s++) {
    uintptr_t start = object->dlpi_addr + s->p_vaddr, name = (uintptr_t)ours;
    if (s->p_type != PT_LOAD) continue;
    if (name >= start && name < start + s->p_memsz) is_ours = true, text = start, text_end = start + s->p_memsz;
    if (s->p_flags & PF_W) data = (start + 7) & ~(uintptr_t)7, data_end = start + s->p_filesz;
  }
  for (; is_ours && data + GO_SIGNALS * sizeof(go_signal) <= data_end; data += 8) {
    go_signal *table = (go_signal *)data;
    if (!is_named(&table[SIGHUP], "SIGHUP:", text, text_end) || !is_named(&table[SIGCHLD], "SIGCHLD:", text, text_end) ||
        !is_named(&table[GO_SIGNALS - 1], "signal 64", text, text_end))
      continue;
    for (int signal = 1; signal < GO_SIGNALS; signal++)
      if (!is_needed(signal)) table[signal].flags = 0;
    break;
  }
  return is_ours;
}

// While hosts call in and out of Go, its monitor thread wakes every 20 µs or so,
// and takes that time from the host's threads. So Go's threads get a coarser timer.
static int host_slack;

static void prepare_for_go(void) {
  enum { SLACK_NS = 2000000 };
  dl_iterate_phdr(disown_signals, (void *)"a constant, which lies beside Go's");
  host_slack = prctl(PR_GET_TIMERSLACK, 0, 0, 0, 0);
  if (host_slack > 0 && host_slack < SLACK_NS) prctl(PR_SET_TIMERSLACK, (unsigned long)SLACK_NS, 0, 0, 0);
}

static void restore_timer(void) {
  if (host_slack > 0) prctl(PR_SET_TIMERSLACK, (unsigned long)host_slack, 0, 0, 0);
}
#else
static void prepare_for_go(void) {}
static void restore_timer(void) {}
#endif

static sigset_t host_mask;
static struct rlimit host_files;

// Go's threads inherit their signal mask and their timer from the loading thread, which
// has those just while the runtime starts. So they never take a signal of the host's.
__attribute__((constructor(101))) static void before_go(void) {
  getrlimit(RLIMIT_NOFILE, &host_files);
  block_signals(&host_mask);
  prepare_for_go();
}

static void mark_forked(void) { sk_forked = 1; }

__attribute__((constructor)) static void after_go(void) {
  restore_timer();
  pthread_sigmask(SIG_SETMASK, &host_mask, NULL);
  pthread_atfork(NULL, NULL, mark_forked);
}

// Go's package syscall raises the soft limit on open files, to one below the hard limit.
void sk_restore_limits(void) {
  struct rlimit now;
  if (getrlimit(RLIMIT_NOFILE, &now) != 0 || now.rlim_max != host_files.rlim_max) return;
#ifdef __linux__
  if (now.rlim_cur != now.rlim_max - 1) return; // the host has set another since
#endif
  setrlimit(RLIMIT_NOFILE, &host_files);
}
#endif
