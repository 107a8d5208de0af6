/* What the C and the Go half of the library share. Not for its users. */
#ifndef TRIGSAT_BRIDGE_H
#define TRIGSAT_BRIDGE_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
  int32_t *at;
  size_t count, room;
} lit_list;

typedef struct {
  void *terminate_data, *learn_data;
  int (*terminate)(void *);
  void (*learn)(void *, int32_t *);
  int learn_length;
} callback_set;

/* What Go reads for one ipasir_solve, and what it leaves. */
typedef struct {
  callback_set callbacks;
  int32_t *assumptions; /* replaced by those that failed, sorted */
  size_t count;
  int32_t vars; /* of the model */
  char *error;  /* from malloc, or NULL */
} query;

/* Go cannot call a C function pointer. */
static inline int call_terminate(callback_set *c) { return c->terminate(c->terminate_data); }
static inline void call_learn(callback_set *c, int32_t *clause) { c->learn(c->learn_data, clause); }

#endif
