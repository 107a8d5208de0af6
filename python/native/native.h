/* What the parts of the extension module trigsat._native share. */
#ifndef TRIGSAT_NATIVE_H
#define TRIGSAT_NATIVE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>

#include "trigsat.h"

/* literals.c. Each function returns 0, or -1 with an exception set. */

typedef struct {
  int32_t *at; /* from malloc */
  size_t count, room;
  int32_t vars;   /* the highest */
  size_t clauses; /* the zeros */
  int has_empty;  /* one of those clauses has no literal */
} lit_list;

/* These append to a list, which is the caller's to free also after an error. */
int read_literals(lit_list *list, PyObject *literals);
int read_clause(lit_list *list, PyObject *clause);
int read_formula(lit_list *list, PyObject *formula);

/* Makes room for so many more literals. */
int reserve_literals(lit_list *list, size_t more);

/* library.c */

#define LIBRARY_FUNCTIONS(X)                                                                                        \
  X(ipasir_release) X(ipasir_assume) X(ipasir_solve) X(ipasir_set_terminate) X(trigsat_init) X(trigsat_error)       \
  X(trigsat_error_kind) X(trigsat_add_clauses) X(trigsat_set_phases) X(trigsat_limit_conflicts)                     \
  X(trigsat_limit_seconds) X(trigsat_interrupt) X(trigsat_model) X(trigsat_failed) X(trigsat_stats)                 \
  X(trigsat_add_xor) X(trigsat_load) X(trigsat_enumerate) X(trigsat_propagate) X(trigsat_implied)                   \
  X(trigsat_request_minimal) X(trigsat_set_progress) X(ipasir_val)

#define POINTER_TO(name) __typeof__(name) *name;
extern struct library {
  LIBRARY_FUNCTIONS(POINTER_TO)
} library;

/* Fills in library, unless that has been done. */
int load_library(const char *path);

/* Raises what trigsat_error says, and returns -1. */
int raise_library_error(void *handle);

#endif
