//go:build cgo

/* A call from C into Go costs far more than storing a literal. So clauses and
 * assumptions wait here, and answers are read from copies that are kept here. */

#include <string.h>
#include <time.h>

#include "state.h"

enum {
  BATCH = 1 << 16,  /* literals that may wait before they go to Go */
  READ_AHEAD = 16,  /* pages that come from Go together when the model is read in order */
  POLL_NS = 5000000 /* between two looks at whether a call must stop */
};

static const double PROGRESS_SECONDS = 0.1; /* between two calls of the progress callback */

static const go_half own_half = {
    &trigsat_forked, trigsatGoRelease, trigsatGoAdd,    trigsatGoTake,
    trigsatGoSolve,  trigsatGoStop,    trigsatGoValues, trigsatGoStats,
};

static void push(solver_state *s, lit_list *list, int32_t lit) {
  if (list->count < list->room || trigsat_reserve(list, 1))
    list->at[list->count++] = lit;
  else
    give_up(s, TRIGSAT_ERROR_MEMORY, "there is no memory for another literal");
}

static void drop_complete_clauses(solver_state *s) {
  if (!s->complete) return;
  s->clauses.count -= s->complete;
  memmove(s->clauses.at, s->clauses.at + s->complete, s->clauses.count * sizeof *s->clauses.at);
  s->complete = 0;
}

const char *ipasir_signature(void) {
  static const char *_Atomic known;
  if (known) return known;
  if (trigsat_forked) return trigsat_signature_in_child();
  IN_GO(known = trigsatGoSignature());
  return known;
}

void *trigsat_new_solver(const char *const *options) {
  const char *broken = NULL;
  solver_state *s = trigsat_forked ? trigsat_init_in_child(options, &broken) : NULL;
  if (trigsat_forked && !broken) return s;
  if (!(s = calloc(1, sizeof *s))) return NULL;
  s->go = &own_half;
  if (broken) {
    give_up(s, TRIGSAT_ERROR_OTHER, broken);
    return s;
  }
  trigsat_query_init(&s->query);
  trigsat_secure_handlers();
  if (options) {
    size_t count = 0;
    while (options[count]) count++;
    IN_GO(s->session = trigsatGoInit(&s->query, (char **)options, count));
  } else {
    IN_GO(s->session = trigsatGoInitFromEnvironment(&s->query));
  }
  return s;
}

void *ipasir_init(void) { return trigsat_new_solver(NULL); }

void ipasir_release(void *solver) {
  solver_state *s = solver;
  if (!s) return;
  if (!*s->go->forked) {
    IN_GO(s->go->release(s->session));
    trigsat_query_destroy(&s->query);
    free(s->query.learned.at); /* In a child of fork, a worker may have left these half changed. */
    free(s->query.implied.at);
  }
  free(s->query.error);
  free(s->pages);
  free(s->clauses.at);
  free(s->assumptions.at);
  free(s->failed.at);
  free(s->learned.at);
  free(s);
}

void trigsat_send_clauses(solver_state *s) {
  trigsat_secure_handlers();
  if (usable(s) && s->complete) IN_GO(s->go->add(s->session, s->clauses.at, s->complete));
  drop_complete_clauses(s);
}

void ipasir_add(void *solver, int32_t lit_or_zero) {
  solver_state *s = solver;
  push(s, &s->clauses, lit_or_zero);
  if (lit_or_zero) return;
  s->complete = s->clauses.count;
  if (s->complete >= BATCH) trigsat_send_clauses(s);
}

void ipasir_assume(void *solver, int32_t lit) {
  solver_state *s = solver;
  push(s, &s->assumptions, lit);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* A deadline of 0 is none. */
static int must_stop(solver_state *s, double deadline) {
  if (s->query.task == TASK_SOLVE && s->interrupted) return 1;
  return (deadline && now() >= deadline) || (s->terminate && s->terminate(s->terminate_data));
}

/* What the host's thread knows of the call that it attends. */
typedef struct {
  double deadline, next_poll, next_progress;
  int stopped;
} attendance;

static void tell_progress(solver_state *s, attendance *a) {
  if (!s->progress || s->query.task != TASK_SOLVE || now() < a->next_progress) return;
  char *json = trigsat_stats(s);
  if (json) s->progress(s->progress_data, json);
  free(json);
  a->next_progress = now() + PROGRESS_SECONDS;
}

/* Stops the call if it is time to ask, and the host wishes so. Returns 0 once
 * the call is stopped, or in a child that a callback or a handler has forked. */
static int goes_on(solver_state *s, attendance *a) {
  if (a->stopped || *s->go->forked) return 0;
  if (now() < a->next_poll) return 1;
  tell_progress(s, a);
  a->stopped = must_stop(s, a->deadline);
  a->next_poll = now() + 1e-9 * POLL_NS;
  if (*s->go->forked) return 0;
  trigsat_secure_handlers();
  if (a->stopped) IN_GO(s->go->stop(s->session));
  return !a->stopped;
}

/* Runs the callbacks until a call is over and its learned clauses are told, with
 * the host's own signal mask and stack. A call that is stopped drops those that
 * are left, so that a slow callback does not hold it up. */
static int attend(solver_state *s, long wait, double deadline) {
  query *q = &s->query;
  attendance a = {deadline, now() + 1e-9 * (double)wait, now() + PROGRESS_SECONDS, 0};
  for (int over = 0; !over; wait = POLL_NS) {
    over = trigsat_query_wait(q, wait, &s->learned);
    for (size_t i = 0; i < s->learned.count && goes_on(s, &a);) {
      int32_t *clause = s->learned.at + i;
      while (s->learned.at[i++]) continue;
      q->learn(q->learn_data, clause);
    }
    if (!over) goes_on(s, &a);
    if (*s->go->forked) return 0;
  }
  return q->outcome;
}

int trigsat_run(solver_state *s, int task, double deadline) {
  query *q = &s->query;
  clear_error(q);
  q->task = task;
  q->stopped = usable(s) && task == TASK_SOLVE && must_stop(s, deadline);
  if (!usable(s)) return 0;
  if (task == TASK_SOLVE && q->current + 1 < q->models && !q->stopped && !q->count && !s->complete) {
    q->current++;
    return q->status = 10;
  }

  int outcome;
  q->clauses = s->clauses.at;
  q->clause_lits = s->complete;
  trigsat_secure_handlers();
  IN_GO(outcome = s->go->solve(s->session, q));
  drop_complete_clauses(s);
  if (outcome >= 0 && !q->learned.count) return outcome;
  return attend(s, outcome == RESUMED ? 0 : POLL_NS, deadline);
}

int ipasir_solve(void *solver) {
  solver_state *s = solver;
  query *q = &s->query;
  lit_list given = s->assumptions;
  s->assumptions = s->failed;
  s->assumptions.count = 0;
  s->failed = given;
  double deadline = s->next.seconds ? now() + s->next.seconds : 0;
  q->conflicts = s->next.conflicts;
  q->minimal = s->next.minimal;
  s->next = (limits){0};
  s->calls++;
  q->status = 0;
  q->assumptions = given.at;
  q->count = given.count;
  return trigsat_run(s, TASK_SOLVE, deadline);
}

static uint64_t fetch_page(solver_state *s, size_t number) {
  size_t all = (size_t)s->query.vars / PAGE_VARS + 1, count = 1;
  uint64_t bits[READ_AHEAD];
  if (s->page_room < all) {
    free(s->pages);
    s->pages = calloc(2 * all, sizeof *s->pages);
    s->page_room = s->pages ? 2 * all : 0;
  }
  if (s->pages && (number == 1 || s->pages[number - 1].call == s->calls))
    count = all - number < READ_AHEAD ? all - number : READ_AHEAD;
  IN_GO(s->go->values(s->session, number, bits, count));
  for (size_t i = 0; i < count && s->pages; i++) s->pages[number + i] = (page){s->calls, bits[i]};
  return bits[0];
}

int32_t ipasir_val(void *solver, int32_t lit) {
  solver_state *s = solver;
  if (s->query.status != 10 || lit == 0 || lit == INT32_MIN || (*s->go->forked && !usable(s))) return 0;
  int32_t var = abs(lit);
  if (var > s->query.vars) return -var;
  size_t number = (size_t)var / PAGE_VARS;
  uint64_t bits;
  if (number < s->query.model_pages) {
    bits = s->query.known[s->query.current * s->query.model_pages + number];
  } else {
    int fetched = number < s->page_room && s->pages[number].call == s->calls;
    bits = fetched ? s->pages[number].bits : fetch_page(s, number);
  }
  return bits >> var % PAGE_VARS & 1 ? var : -var;
}

static int compare(const void *a, const void *b) {
  int32_t x = *(const int32_t *)a, y = *(const int32_t *)b;
  return (x > y) - (x < y);
}

int ipasir_failed(void *solver, int32_t lit) {
  const query *q = &((solver_state *)solver)->query;
  return q->status == 20 && q->count && bsearch(&lit, q->assumptions, q->count, sizeof lit, compare);
}

void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *)) {
  solver_state *s = solver;
  s->terminate_data = data;
  s->terminate = terminate;
}

void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *, int32_t *)) {
  query *q = &((solver_state *)solver)->query;
  q->learn_data = data;
  q->learn_length = max_length;
  q->learn = learn;
}

const char *trigsat_error(void *solver) {
  solver_state *s = solver;
  return usable(s) ? s->query.error : s->broken;
}
