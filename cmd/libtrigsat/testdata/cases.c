/* Tests the library from C. Prints nothing unless a test fails. */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

#include "check.h"

static void assumption_against_unit(void *s) {
  ADD(s, 1);
  ADD(s, 2, 3);
  CHECK(SOLVE(s, 2, -1) == UNSAT);
  CHECK(ipasir_failed(s, -1) && !ipasir_failed(s, 1) && !ipasir_failed(s, 2));
}

static void opposite_assumptions(void *s) {
  ADD(s, 1, 2);
  CHECK(SOLVE(s, 1, 1, -1) == UNSAT && ipasir_failed(s, 1) && ipasir_failed(s, -1));
  CHECK(SOLVE(s, -9, 9) == UNSAT && ipasir_failed(s, 9) && ipasir_failed(s, -9) && !ipasir_failed(s, 1));
}

static void variables_in_no_clause(void *s) {
  CHECK(ipasir_solve(s) == SAT && ipasir_val(s, 1) == -1);
  ADD(s, 1, 2);
  CHECK(SOLVE(s, 5000, -8) == SAT);
  CHECK(ipasir_val(s, 5000) == 5000 && ipasir_val(s, -5000) == 5000);
  CHECK(ipasir_val(s, 8) == -8 && ipasir_val(s, -8) == -8);
  CHECK(ipasir_val(s, 7) == -7 && ipasir_val(s, 5001) == -5001 && ipasir_val(s, -INT32_MAX) == -INT32_MAX);
}

static void empty_clause_after_sat(void *s) {
  ADD(s, 1, 2);
  CHECK(ipasir_solve(s) == SAT);
  ipasir_add(s, 0);
  CHECK(ipasir_solve(s) == UNSAT && ipasir_val(s, 1) == 0);
  ADD(s, 3);
  CHECK(SOLVE(s, -3, 1, -1) == UNSAT);
  CHECK(!ipasir_failed(s, -3) && !ipasir_failed(s, 1) && !ipasir_failed(s, -1));
}

static void assumptions_last_one_call(void *s) {
  ADD(s, 1, 2);
  CHECK(SOLVE(s, -1, -2) == UNSAT);
  CHECK(ipasir_solve(s) == SAT && !ipasir_failed(s, -1));
  CHECK(SOLVE(s, -1) == SAT && ipasir_val(s, 2) == 2);
  CHECK(SOLVE(s, -2) == SAT && ipasir_val(s, 1) == 1);
}

/* The chain's inner variables are the first that elimination takes, and the
 * hard call gives it time. The chain is also longer than one batch. */
static void eliminated_variables(void *s) {
  enum { END = 30000 };
  for (int32_t v = 1; v < END; v++) ADD(s, -v, v + 1);
  pigeons(s, END + 1, 8);
  CHECK(SOLVE(s, END + 1) == UNSAT);
  CHECK(SOLVE(s, 1) == SAT);
  for (int32_t v = END; v > 0; v--) CHECK(ipasir_val(s, v) == v);
  CHECK(SOLVE(s, 100, -200) == UNSAT && ipasir_failed(s, 100) && ipasir_failed(s, -200));
  ADD(s, -5000);
  ADD(s, 5001);
  CHECK(ipasir_solve(s) == SAT);
  for (int32_t v = 1; v <= END; v++) CHECK(ipasir_val(s, v) == (v > 5000 ? v : -v));
}

static void unfinished_clause_waits(void *s) {
  ADD(s, -1);
  ipasir_add(s, 1);
  CHECK(SOLVE(s, -2) == SAT);
  ADD(s, 2);
  CHECK(SOLVE(s, -2) == UNSAT);
}

static void blocking_while_reading(void *s) {
  int models = 0;
  ADD(s, 1, 2, 3);
  for (; models < 9 && ipasir_solve(s) == SAT; models++) {
    for (int32_t v = 1; v <= 3; v++) ipasir_add(s, -ipasir_val(s, v));
    ipasir_add(s, 0);
  }
  CHECK(models == 7);
}

/* Values are fetched in pages, and no page of one call may pass for the next's. */
static void models_in_any_order(void *s) {
  for (int32_t call = 0, vars = 60; call < 12; call++, vars += 63 * call) {
    for (int32_t v = 1; v <= vars; v++) ipasir_assume(s, (v + call) % 3 ? v : -v);
    CHECK(ipasir_solve(s) == SAT);
    for (int32_t i = 0; i < vars; i++) {
      int32_t v = 1 + (call % 2 ? i : i * 7919 % vars);
      CHECK(ipasir_val(s, v) == ((v + call) % 3 ? v : -v));
    }
    CHECK(ipasir_val(s, vars + 1) == -(vars + 1));
  }
}

static void invalid_literals(void *s) {
  ipasir_assume(s, 0);
  CHECK(ipasir_solve(s) == 0 && error_has(s, "literal 0"));
  CHECK(SOLVE(s, INT32_MIN) == 0 && error_has(s, "literal -2147483648"));
  CHECK(ipasir_solve(s) == SAT && !trigsat_error(s));
  ADD(s, MAX_VAR + 1);
  for (int i = 0; i < 2; i++) CHECK(ipasir_solve(s) == 0 && error_has(s, "literal 268435457"));
}

typedef struct {
  atomic_int inside;
  pthread_t caller;
  long delay; /* of each learn callback, in microseconds */
  int polls, stop_at, learned, longest, not_implied;
} watcher;

static void stay_alone(watcher *w, long microseconds) {
  CHECK(atomic_fetch_add(&w->inside, 1) == 0);
  if (microseconds) pause_for(microseconds);
  atomic_fetch_sub(&w->inside, 1);
}

static int stop_in_time(void *data) {
  watcher *w = data;
  stay_alone(w, 500);
  return ++w->polls >= w->stop_at;
}

/* Pigeon p in hole p, with the guard false, is a model, so it must satisfy
 * whatever is learned. */
enum { HOLES = 14 };
static void learn(void *data, int32_t *clause) {
  watcher *w = data;
  int length = 0, satisfied = 0;
  CHECK(pthread_equal(pthread_self(), w->caller));
  stay_alone(w, w->delay);
  for (; clause[length]; length++) {
    int32_t place = abs(clause[length]) - 2;
    CHECK(place < HOLES * (HOLES + 1));
    satisfied |= (place >= 0 && place / HOLES == place % HOLES) == (clause[length] > 0);
  }
  w->learned++;
  w->not_implied += !satisfied;
  if (length > w->longest) w->longest = length;
}

static void interrupts(void *s) {
  watcher w = {.stop_at = 0};
  pigeons(s, 1, HOLES);
  ipasir_set_terminate(s, &w, stop_in_time);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
  w.stop_at = INT32_MAX;
  CHECK(ipasir_solve(s) == SAT);

  w = (watcher){.stop_at = 10};
  CHECK(SOLVE(s, 1) == 0 && w.polls == 10 && ipasir_val(s, 1) == 0 && !ipasir_failed(s, 1));

  /* A wish to stop between two calls is never seen. */
  w.stop_at = INT32_MAX;
  CHECK(SOLVE(s, -1) == SAT);
  w = (watcher){.stop_at = 0};
  pause_for(30000);
  CHECK(w.polls == 0);
  ipasir_set_terminate(s, NULL, NULL);
  CHECK(SOLVE(s, -1) == SAT && w.polls == 0);
}

static void learned_clauses(void *s) {
  watcher w = {.stop_at = 40, .caller = pthread_self()};
  pigeons(s, 1, HOLES);
  CHECK(SOLVE(s, -1) == SAT);
  ipasir_set_terminate(s, &w, stop_in_time);
  ipasir_set_learn(s, &w, 30, learn);
  CHECK(SOLVE(s, 1) == 0 && w.learned > 0 && w.longest <= 30 && w.not_implied == 0);
  w = (watcher){.stop_at = 5};
  ipasir_set_learn(s, NULL, 0, NULL);
  CHECK(SOLVE(s, 1) == 0 && w.learned == 0);
}

/* The workers outrun this callback, and terminate is still asked. The solver has to be
 * new: once simplification has added variables, few learned clauses are without them. */
static void slow_learn_callback(void *s) {
  watcher w = {.stop_at = 60, .caller = pthread_self(), .delay = 2000};
  pigeons(s, 1, HOLES);
  ipasir_set_terminate(s, &w, stop_in_time);
  ipasir_set_learn(s, &w, 1000, learn);
  CHECK(SOLVE(s, 1) == 0);
  CHECK(w.polls == 60);
  CHECK(w.learned > 0 && w.not_implied == 0);
}

static void count_clause(void *count, int32_t *clause) { *(int *)count += clause[0] != 0; }

/* An easy call has told its clauses when it returns, and leaves none for the next. */
static void learned_in_an_easy_call(void *s) {
  int first = 0, second = 0;
  pigeons(s, 1, 3);
  ipasir_set_learn(s, &first, 100, count_clause);
  CHECK(SOLVE(s, 1) == UNSAT && first > 0);
  ipasir_set_learn(s, &second, 100, count_clause);
  CHECK(SOLVE(s, 1, -1) == UNSAT && second == 0);
}

static atomic_int interrupted;
static void on_interrupt(int number) { interrupted = number; }

static int raise_interrupt(void *data) {
  if (++*(int *)data == 40) raise(SIGINT);
  return interrupted;
}

static void host_keeps_ctrl_c(void *s) {
  int polls = 0;
  struct sigaction action = {.sa_handler = on_interrupt}, before, after;
  CHECK(sigaction(SIGINT, &action, &before) == 0);
  CHECK(before.sa_handler == SIG_DFL || before.sa_handler == SIG_IGN);
  pigeons(s, 1, HOLES);
  ipasir_set_terminate(s, &polls, raise_interrupt);
  CHECK(SOLVE(s, 1) == 0 && interrupted == SIGINT);
  CHECK(sigaction(SIGINT, &before, &after) == 0 && after.sa_handler == on_interrupt);
}

static void *many_solvers(void *unused) {
  enum { COUNT = 50 };
  void *solvers[COUNT];
  for (int i = 0; i < COUNT; i++) {
    solvers[i] = ipasir_init();
    ADD(solvers[i], i % 2 ? 1 : -1);
    pigeons(solvers[i], 2, i ? 3 : 7);
  }
  for (int i = 0; i < COUNT; i++) CHECK(SOLVE(solvers[i], 2) == UNSAT);
  for (int i = 0; i < COUNT; i++) CHECK(ipasir_solve(solvers[i]) == SAT);
  for (int i = 0; i < COUNT; i++) {
    CHECK(ipasir_val(solvers[i], 1) == (i % 2 ? 1 : -1));
    ipasir_release(solvers[i]);
  }
  return unused;
}

static void bad_setting(const char *name, const char *value) {
  setenv(name, value, 1);
  void *s = ipasir_init();
  ADD(s, 1);
  CHECK(ipasir_solve(s) == 0 && error_has(s, name) && error_has(s, value));
  ipasir_release(s);
  unsetenv(name);
}

int main(void) {
  static void (*const tests[])(void *) = {
      assumption_against_unit, opposite_assumptions, variables_in_no_clause, empty_clause_after_sat,
      assumptions_last_one_call, eliminated_variables, unfinished_clause_waits, blocking_while_reading,
      models_in_any_order, invalid_literals, interrupts, learned_clauses, slow_learn_callback,
      learned_in_an_easy_call, host_keeps_ctrl_c,
  };
  CHECK(strncmp(ipasir_signature(), "trigsat ", 8) == 0);
  for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
    void *s = ipasir_init();
    tests[i](s);
    ipasir_release(s);
  }
  ipasir_release(NULL);

  setenv("TRIGSAT_BACKEND", "cpu", 1);
  pthread_t threads[4];
  for (int i = 0; i < 4; i++) CHECK(pthread_create(&threads[i], NULL, many_solvers, NULL) == 0);
  for (int i = 0; i < 4; i++) CHECK(pthread_join(threads[i], NULL) == 0);

  bad_setting("TRIGSAT_THREADS", "many");
  bad_setting("TRIGSAT_MEMORY", "plenty");
  bad_setting("TRIGSAT_DEVICE", "0,many");
  bad_setting("TRIGSAT_BACKEND", "abacus");
  return 0;
}
