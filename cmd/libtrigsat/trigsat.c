//go:build cgo

/* The functions of trigsat.h. */

#include <string.h>

#include "state.h"

int trigsat_error_kind(void *solver) {
  solver_state *s = solver;
  return usable(s) ? s->query.error_kind : s->broken_kind;
}

void *trigsat_init(const char *const *options) {
  static const char *const none[] = {NULL};
  return trigsat_new_solver(options ? options : none);
}

static int hand_over(solver_state *s, int what, const int32_t *lits, size_t count) {
  clear_error(&s->query);
  trigsat_send_clauses(s);
  if (usable(s)) IN_GO(s->go->take(s->session, &s->query, what, (int32_t *)lits, count));
  return trigsat_error_kind(s);
}

int trigsat_add_clauses(void *solver, const int32_t *lits, size_t count) {
  return hand_over(solver, TAKE_CLAUSES, lits, count);
}

int trigsat_add_xor(void *solver, const int32_t *lits, size_t count) { return hand_over(solver, TAKE_XOR, lits, count); }

int trigsat_set_phases(void *solver, const int32_t *lits, size_t count) {
  return hand_over(solver, TAKE_PHASES, lits, count);
}

int trigsat_enumerate(void *solver, const int32_t *over, size_t count) {
  return hand_over(solver, TAKE_PROJECTION, over, count);
}

int trigsat_load(void *solver, const char *path, trigsat_size *size) {
  solver_state *s = solver;
  s->query.path = path;
  s->query.loaded = (trigsat_size){0};
  trigsat_run(s, TASK_LOAD, 0);
  if (size) *size = s->query.loaded;
  return trigsat_error_kind(s);
}

int trigsat_propagate(void *solver, const int32_t *lits, size_t count) {
  solver_state *s = solver;
  s->query.premises = lits;
  s->query.premise_count = count;
  s->query.implied.count = 0;
  return trigsat_run(s, TASK_PROPAGATE, 0);
}

static size_t copy_out(int32_t *lits, size_t room, const int32_t *from, size_t count) {
  if (count && room) memcpy(lits, from, (count < room ? count : room) * sizeof *lits);
  return count;
}

size_t trigsat_implied(void *solver, int32_t *lits, size_t room) {
  const lit_list *implied = &((solver_state *)solver)->query.implied;
  return copy_out(lits, room, implied->at, implied->count);
}

void trigsat_request_minimal(void *solver) { ((solver_state *)solver)->next.minimal = 1; }

void trigsat_set_progress(void *solver, void *data, void (*progress)(void *, const char *)) {
  solver_state *s = solver;
  s->progress_data = data;
  s->progress = progress;
}

void trigsat_limit_conflicts(void *solver, uint64_t conflicts) { ((solver_state *)solver)->next.conflicts = conflicts; }

void trigsat_limit_seconds(void *solver, double seconds) { ((solver_state *)solver)->next.seconds = seconds; }

void trigsat_interrupt(void *solver, int on) { ((solver_state *)solver)->interrupted = on; }

size_t trigsat_model(void *solver, int32_t *lits, size_t room) {
  solver_state *s = solver;
  for (size_t v = 1; v <= room; v++) lits[v - 1] = ipasir_val(s, (int32_t)v);
  return s->query.status == 10 && !*s->go->forked ? (size_t)s->query.vars : 0;
}

size_t trigsat_failed(void *solver, int32_t *lits, size_t room) {
  const query *q = &((solver_state *)solver)->query;
  return copy_out(lits, room, q->assumptions, q->status == 20 ? q->count : 0);
}

char *trigsat_stats(void *solver) {
  const solver_state *s = solver;
  char *json = NULL;
  if (!*s->go->forked) IN_GO(json = s->go->stats(s->session));
  return json;
}
