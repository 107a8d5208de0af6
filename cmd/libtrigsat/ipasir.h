/* trigsat's C interface: the ten functions of IPASIR, and trigsat_error.
 * trigsat.h has the rest.
 *
 * A literal is a variable from 1 to 268435456, or its negation. Variables need
 * no declaring. Solvers are independent of each other; one solver takes one
 * call at a time, from any thread. See docs/library.md.
 */
#ifndef TRIGSAT_IPASIR_H
#define TRIGSAT_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returns "trigsat VERSION". */
const char *ipasir_signature(void);

/* Returns a solver with no clauses, or NULL if there is no memory for it.
 * Reads TRIGSAT_THREADS, TRIGSAT_MEMORY, TRIGSAT_BACKEND and TRIGSAT_DEVICE from
 * the environment. */
void *ipasir_init(void);

/* Frees a solver. NULL is allowed. */
void ipasir_release(void *solver);

/* Appends a literal to the clause being built. 0 ends the clause and adds it
 * for good; until then, ipasir_solve does not see it. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Assumes a literal for the next ipasir_solve only. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 for satisfiable, 20 for unsatisfiable, and 0 if it was stopped
 * or trigsat_error has something to say. */
int ipasir_solve(void *solver);

/* If the last ipasir_solve returned 10: lit if it is true, -lit if it is
 * false. A variable that was never used is false. Otherwise 0. */
int32_t ipasir_val(void *solver, int32_t lit);

/* 1 if the last ipasir_solve returned 20 and needed this assumption, else 0. */
int ipasir_failed(void *solver, int32_t lit);

/* Callbacks run only during ipasir_solve, trigsat_load and trigsat_propagate,
 * on the thread that made the call. They must return, and must not call that
 * solver. NULL removes one. */

/* terminate is asked at the start of ipasir_solve and every few milliseconds.
 * A result other than 0 stops that call, and has no effect on later ones. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* learn is given learned clauses of at most max_length literals. Each ends in
 * 0, follows from the added clauses, and is valid until learn returns. */
void ipasir_set_learn(void *solver, void *data, int max_length,
                      void (*learn)(void *data, int32_t *clause));

/* Not part of IPASIR. Returns the error for which the last ipasir_solve
 * returned 0, or NULL. The text is valid until the next ipasir_solve. Some
 * functions of trigsat.h also leave their error here. */
const char *trigsat_error(void *solver);

#ifdef __cplusplus
}
#endif

#endif
