/* What the parts of the library share, in C and in Go. Not for its users. */
#ifndef TRIGSAT_BRIDGE_H
#define TRIGSAT_BRIDGE_H

#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>

#include "trigsat.h"

#ifdef _WIN32
#define INTERNAL
typedef int signal_mask;
#else
#define INTERNAL __attribute__((visibility("hidden")))
typedef sigset_t signal_mask;
#endif

/* What trigsatGoSolve returns in place of an outcome when the call goes on in
 * the background: from its start, or after a first part in the foreground. */
enum { STARTED = -1, RESUMED = -2 };

/* A page is the values of 64 variables, the first of which is a multiple of 64. */
enum { PAGE_VARS = 64 };

/* The most pages that come from Go with an answer. */
enum { KNOWN_PAGES = 256 };

typedef struct {
  int32_t *at;
  size_t count, room;
} lit_list;

/* What trigsatGoTake is to do with some literals. */
enum { TAKE_CLAUSES, TAKE_XOR, TAKE_PHASES, TAKE_PROJECTION };

/* The calls that may take time, and so may move to the background. */
enum { TASK_SOLVE, TASK_PROPAGATE, TASK_LOAD };

/* What Go reads for one task, and what it leaves. Other calls leave only an error. */
typedef struct {
  int task;
  int32_t *clauses; /* new ones, each of which ends in 0 */
  size_t clause_lits;
  int32_t *assumptions; /* replaced by those that failed, sorted */
  size_t count;
  uint64_t conflicts; /* the limit, or 0 */
  int minimal;        /* no failed assumption is to be needless */
  int stopped;        /* from the start */
  void *learn_data;
  void (*learn)(void *, int32_t *);
  int learn_length;

  const int32_t *premises; /* of TASK_PROPAGATE */
  size_t premise_count;
  lit_list implied;
  const char *path; /* of TASK_LOAD */
  trigsat_size loaded;

  int outcome;         /* what the task's function returns */
  int status;          /* the outcome of the last TASK_SOLVE */
  int32_t vars;        /* of the model */
  char *error;         /* from malloc, or NULL */
  int error_kind;

  /* The first pages of the model, and in an enumeration those of the models that follow it. */
  uint64_t known[KNOWN_PAGES];
  size_t model_pages, models; /* the pages that each model has there, and the models */
  size_t current;             /* the model that the host reads */

  /* Other threads use the rest, under lock. */
  pthread_mutex_t lock;
  pthread_cond_t news, taken; /* for the host's thread, and for a worker that waits for it */
  lit_list learned;           /* clauses that each end in 0, and that the host has yet to take */
  int background;             /* the call runs there, and has not set the results */
} query;

/* query.c */
INTERNAL void trigsat_query_init(query *q);
INTERNAL void trigsat_query_destroy(query *q);
INTERNAL void trigsat_query_learn(query *q, const int32_t *clause, size_t length);
INTERNAL void trigsat_query_end(query *q);
INTERNAL int trigsat_query_wait(query *q, long nanoseconds, lit_list *learned);
/* Makes room in a list for more literals, and returns 0 if there is no memory. */
INTERNAL int trigsat_reserve(lit_list *list, size_t more);

/* signals.c */
INTERNAL void trigsat_block_signals(signal_mask *host);
INTERNAL void trigsat_restore_signals(const signal_mask *host);
INTERNAL void trigsat_secure_handlers(void);

/* fork.c */
#define FORK_REMEDY ": call exec after fork, as Python's \"spawn\" method does"
INTERNAL extern int trigsat_forked;
INTERNAL void *trigsat_init_in_child(const char *const *options, const char **error);
INTERNAL const char *trigsat_signature_in_child(void);
INTERNAL int trigsat_inherits_drivers(void);

#endif
