/* What trigsat offers to C beyond IPASIR. These functions and those of ipasir.h
 * take the same solvers. See docs/library.md.
 *
 * The calls that can fail are trigsat_init, trigsat_propagate, ipasir_solve and
 * those that return a kind of error. Each replaces what trigsat_error and
 * trigsat_error_kind say.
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
  TRIGSAT_ERROR_INVALID = 2, /* a literal, an option, or what a file holds */
  TRIGSAT_ERROR_MEMORY = 3,
  TRIGSAT_ERROR_FILE = 4 /* a file cannot be read, or the proof written */
};

/* Returns the kind of the error that trigsat_error describes, or TRIGSAT_OK. */
int trigsat_error_kind(void *solver);

/* As ipasir_init, but with options in place of the environment: strings of the
 * form "name=value", and then NULL. With NULL alone it gives the defaults.
 *
 *   threads=N           workers, 1 to 4096
 *   memory=SIZE         the most that the solver takes, like 512M or 8G
 *   backend=NAME        auto, cuda, opencl or cpu
 *   device=LIST         1, or 0,2, or all
 *   seed=N              varies the search
 *   deterministic=1     the same calls give the same answers, models and proof
 *   one-shot=1          promises a single ipasir_solve, which then fixes
 *                       symmetries and simplifies before it searches
 *   propagations=N      limits the searches of all calls together
 *   proof=PATH          a proof goes to this file
 *   proof-format=NAME   drat, sr, idrup, or with one-shot=1 lrat; by default as
 *                       the file's name ends, or else drat
 *   text-proof=1        the proof is text
 *   no-new-variables=1  the proof names only the input's variables
 *   verify=1            each answer 20 is checked, with its failed assumptions,
 *                       before the call returns; no proof file is needed
 *
 * An entry of the environment that ipasir_init reads, such as TRIGSAT_THREADS=4,
 * may be among them. It gives a default, which the option overrides.
 *
 * If trigsat_error then has something to say, the solver is good only for
 * ipasir_release. */
void *trigsat_init(const char *const *options);

/* Adds clauses, each of which ends in 0; count includes the zeros. Returns
 * TRIGSAT_OK, or the kind of error for which it has added none. A clause that
 * ipasir_add has begun is left as it is. */
int trigsat_add_clauses(void *solver, const int32_t *lits, size_t count);

/* Adds that an odd number of the literals is true. Returns as trigsat_add_clauses
 * does. A solver with a proof refuses it. */
int trigsat_add_xor(void *solver, const int32_t *lits, size_t count);

typedef struct {
  size_t vars; /* that the header declares, or the highest if that is more */
  size_t clauses;
} trigsat_size;

/* Adds the clauses and XOR lines of a DIMACS file, which may be compressed, and
 * sets size unless that is NULL. Returns TRIGSAT_OK or the kind of error. The
 * terminate callback can stop it, which is an error too. A solver that has
 * taken only a part of the file gives that error for all later calls. */
int trigsat_load(void *solver, const char *path, trigsat_size *size);

/* Has every later decision on these literals' variables make them true. That
 * rules out no model. Returns TRIGSAT_OK, or the kind of error for which it has
 * set none. */
int trigsat_set_phases(void *solver, const int32_t *lits, size_t count);

/* These limit the next ipasir_solve only, which returns 0 with no error when it
 * reaches one. Conflicts count over all workers, and seconds by the wall clock.
 * 0 is no limit. */
void trigsat_limit_conflicts(void *solver, uint64_t conflicts);
void trigsat_limit_seconds(void *solver, double seconds);

/* Has the next ipasir_solve shrink its failed assumptions until none can be left
 * out, by at most one more search for each. A limit on conflicts holds for each
 * search. If the call is stopped before the end it returns 0. */
void trigsat_request_minimal(void *solver);

/* Turns the solver over to listing the models that differ on these variables, or
 * with NULL on those from 1 to count. Each later ipasir_solve returns 10 with
 * another model, or 20 if there is none. One that is stopped loses no model. The
 * solver takes no more clauses and no assumptions. Returns TRIGSAT_OK or the
 * kind of error: a one-shot solver and one with a proof refuse it. */
int trigsat_enumerate(void *solver, const int32_t *over, size_t count);

/* Assumes the literals in turn, and runs unit propagation after each. Returns 20
 * after a conflict, 10 without one, and 0 for an error or if the terminate
 * callback has stopped it. The answer of the last ipasir_solve stays. */
int trigsat_propagate(void *solver, const int32_t *lits, size_t count);

/* Returns how many literals the last trigsat_propagate has set, and writes at most
 * room of them to lits. Those that are known to hold without any assumption are left out. */
size_t trigsat_implied(void *solver, int32_t *lits, size_t room);

/* progress is given what trigsat_stats would return, about ten times a second
 * during a long ipasir_solve, on the thread that called it. NULL removes it. */
void trigsat_set_progress(void *solver, void *data, void (*progress)(void *data, const char *json));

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
