/* What trigsat offers to C beyond IPASIR. These functions and those of ipasir.h
 * take the same solvers. See docs/library.md.
 *
 * Four calls can fail: trigsat_init, trigsat_add_clauses, trigsat_set_phases and
 * ipasir_solve. Each replaces what trigsat_error and trigsat_error_kind say.
 */
#ifndef TRIGSAT_H
#define TRIGSAT_H

#include <stddef.h>
#include <stdint.h>

#include "ipasir.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The kinds of error. A later release may split more from TRIGSAT_ERROR_OTHER. */
enum {
  TRIGSAT_OK = 0,
  TRIGSAT_ERROR_OTHER = 1,
  TRIGSAT_ERROR_INVALID = 2, /* a literal or an option */
  TRIGSAT_ERROR_MEMORY = 3,
  TRIGSAT_ERROR_FILE = 4 /* the proof cannot be written */
};

/* Returns the kind of the error that trigsat_error describes, or TRIGSAT_OK. */
int trigsat_error_kind(void *solver);

/* As ipasir_init, but with options in place of the environment: strings of the
 * form "name=value", and then NULL. With NULL alone it gives the defaults.
 *
 *   threads=N        workers, 1 to 4096
 *   memory=SIZE      the most that the solver takes, like 512M or 8G
 *   backend=NAME     auto, cuda, opencl or cpu
 *   device=LIST      1, or 0,2, or all
 *   seed=N           varies the search
 *   deterministic=1  the same calls give the same answers, models and proof
 *   proof=PATH       a DRAT proof goes to this file
 *   text-proof=1     as text
 *
 * If trigsat_error then has something to say, the solver is good only for
 * ipasir_release. */
void *trigsat_init(const char *const *options);

/* Adds clauses, each of which ends in 0; count includes the zeros. Returns
 * TRIGSAT_OK, or the kind of error for which it has added none. A clause that
 * ipasir_add has begun is left as it is. */
int trigsat_add_clauses(void *solver, const int32_t *lits, size_t count);

/* Has every later decision on these literals' variables make them true. That
 * rules out no model. Returns TRIGSAT_OK, or the kind of error for which it has
 * set none. */
int trigsat_set_phases(void *solver, const int32_t *lits, size_t count);

/* These limit the next ipasir_solve only, which returns 0 with no error when it
 * reaches one. Conflicts count over all workers, and seconds by the wall clock.
 * 0 is no limit. */
void trigsat_limit_conflicts(void *solver, uint64_t conflicts);
void trigsat_limit_seconds(void *solver, double seconds);

/* While on is other than 0, ipasir_solve returns 0 with no error: a call that is
 * under way, and every later one. Safe from any thread, callback or signal handler. */
void trigsat_interrupt(void *solver, int on);

/* Sets lits[v - 1] to ipasir_val(solver, v), for each v from 1 to room. Returns
 * the model's highest variable, or 0 if the last ipasir_solve did not return 10. */
size_t trigsat_model(void *solver, int32_t *lits, size_t room);

/* Returns how many assumptions ipasir_failed holds for, and writes at most room
 * of them to lits, in ascending order. */
size_t trigsat_failed(void *solver, int32_t *lits, size_t room);

/* Returns the solver's figures as a JSON object, for the caller to free. Returns
 * NULL for a solver that could not be made, or was made before fork. It may
 * overlap any call but ipasir_release. */
char *trigsat_stats(void *solver);

#ifdef __cplusplus
}
#endif

#endif
