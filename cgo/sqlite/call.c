// Calling Go, and handing its answer to SQLite. Scalars need no more than that.
#include <stdlib.h>

#include "../forked.h"
#include "cell.h"

extern void sqlsketchSQLiteCall(sk_call *call);

// The call that this thread is in, if any.
static _Thread_local struct {
  const sk_host *host;
  sqlite3_context *context;
} current;

bool sk_sqlite_is_interrupted(void) {
  const sk_host *host = current.host;
  return host && host->is_interrupted && host->is_interrupted(host->context_db_handle(current.context));
}

// sk_sqlite_call returns false after an error, which it has reported.
bool sk_sqlite_call(const sk_host *host, sqlite3_context *context, sk_call *call) {
  if (host->forked && *host->forked) {
    host->result_error(context, SK_FORKED_MESSAGE, -1);
    return false;
  }
  if (host->enter) host->enter();
  current.host = host;
  current.context = context;
  sqlsketchSQLiteCall(call);
  bool is_interrupted = call->type == SK_ERROR && sk_sqlite_is_interrupted();
  current.host = NULL;
  switch (call->type) {
  case SK_INTEGER:
    host->result_int64(context, call->integer);
    break;
  case SK_FLOAT:
    host->result_double(context, call->real);
    break;
  case SK_TEXT:
  case SK_JSON:
    host->result_text64(context, call->bytes, call->length, free, SK_UTF8);
    // The subtype makes json_object() and its kin nest the text as JSON.
    if (call->type == SK_JSON) host->result_subtype(context, 'J');
    break;
  case SK_BLOB:
    host->result_blob64(context, call->bytes, call->length, free);
    break;
  case SK_NULL:
    host->result_null(context);
    break;
  case SK_ERROR:
    host->result_error(context, call->bytes, (int)call->length);
    if (is_interrupted) host->result_error_code(context, SK_INTERRUPT);
    free(call->bytes);
    return false;
  case SK_NO_MEMORY:
    host->result_error_nomem(context);
    return false;
  }
  return true;
}

static void scalar(const sk_host *host, sqlite3_context *context, int argc, sqlite3_value **argv) {
  const sk_function *function = host->user_data(context);
  sk_cell args[SK_MAX_ARGS];
  for (int i = 0; i < argc; i++) {
    if (read_cell(host, argv[i], &args[i]) == CELL_NO_MEMORY) {
      host->result_error_nomem(context);
      return;
    }
  }
  sk_sqlite_call(host, context, &(sk_call){.binder = function->binder, .params = args, .param_count = argc});
}

#define CALLBACK(h)                                                                 \
  static void scalar##h(sqlite3_context *context, int argc, sqlite3_value **argv) { \
    scalar(&sk_sqlite_hosts[h], context, argc, argv);                               \
  }
SK_EACH_HOST(CALLBACK)

#define ENTRY(h) scalar##h,
const sk_row_callback sk_sqlite_scalars[SK_SQLITE_HOSTS] = {SK_EACH_HOST(ENTRY)};
