/* The C half of a solver, which ipasir.c and trigsat.c share. Not for the library's users. */
#ifndef TRIGSAT_STATE_H
#define TRIGSAT_STATE_H

#include <stdlib.h>

#include "_cgo_export.h"

/* The Go half that a solver belongs to. A child of fork has another (fork.c). */
typedef struct {
  const int *forked; /* its threads are gone, so it must not be called */
  __typeof__(trigsatGoRelease) *release;
  __typeof__(trigsatGoAdd) *add;
  __typeof__(trigsatGoTake) *take;
  __typeof__(trigsatGoSolve) *solve;
  __typeof__(trigsatGoStop) *stop;
  __typeof__(trigsatGoValues) *values;
  __typeof__(trigsatGoStats) *stats;
} go_half;

#define IN_GO(statement)                \
  do {                                  \
    signal_mask host;                   \
    trigsat_block_signals(&host);       \
    statement;                          \
    trigsat_restore_signals(&host);     \
  } while (0)

/* A page counts only for the call that fetched it, so no call has to clear any. */
typedef struct {
  uint64_t call, bits;
} page;

/* 0 is no limit. */
typedef struct {
  uint64_t conflicts;
  double seconds;
  int minimal;
} limits;

typedef struct {
  const go_half *go;
  uintptr_t session;
  lit_list clauses; /* each ends in 0, but for the one being built */
  size_t complete;  /* how much of clauses is whole ones */
  lit_list assumptions, failed;
  lit_list learned;   /* those that the learn callback is being given */
  const char *broken; /* why no answer can be given any more, or NULL */
  int broken_kind;

  limits next; /* of the next call */
  _Atomic int interrupted;
  void *terminate_data;
  int (*terminate)(void *);
  void *progress_data;
  void (*progress)(void *, const char *);
  query query;
  uint64_t calls;
  page *pages; /* of the model, from the second on */
  size_t page_room;
} solver_state;

static inline void give_up(solver_state *s, int kind, const char *why) {
  s->broken_kind = kind;
  s->broken = why;
}

static inline int usable(solver_state *s) {
  if (*s->go->forked && !s->broken)
    give_up(s, TRIGSAT_ERROR_OTHER,
            "this solver was made before fork, and its threads are not in the child" FORK_REMEDY
            ", or make a new solver in the child");
  return !s->broken;
}

static inline void clear_error(query *q) {
  free(q->error);
  q->error = NULL;
  q->error_kind = TRIGSAT_OK;
}

/* Takes trigsat_init's options, or NULL to read the environment. */
INTERNAL void *trigsat_new_solver(const char *const *options);

/* Gives Go the whole clauses that ipasir_add has gathered. */
INTERNAL void trigsat_send_clauses(solver_state *s);

/* Runs a task whose input is in the query, and returns its outcome. A deadline of 0 is none. */
INTERNAL int trigsat_run(solver_state *s, int task, double deadline);

#endif
