/* Holds the library to the C interface of release eeed972. It does not compile if
 * a declaration has changed, and does not link if a symbol is gone. */
#include "trigsat.h"

const char *ipasir_signature(void);
void *ipasir_init(void);
void ipasir_release(void *);
void ipasir_add(void *, int32_t);
void ipasir_assume(void *, int32_t);
int ipasir_solve(void *);
int32_t ipasir_val(void *, int32_t);
int ipasir_failed(void *, int32_t);
void ipasir_set_terminate(void *, void *, int (*)(void *));
void ipasir_set_learn(void *, void *, int, void (*)(void *, int32_t *));
const char *trigsat_error(void *);
int trigsat_error_kind(void *);
void *trigsat_init(const char *const *);
int trigsat_add_clauses(void *, const int32_t *, size_t);
int trigsat_set_phases(void *, const int32_t *, size_t);
void trigsat_limit_conflicts(void *, uint64_t);
void trigsat_limit_seconds(void *, double);
void trigsat_interrupt(void *, int);
size_t trigsat_model(void *, int32_t *, size_t);
size_t trigsat_failed(void *, int32_t *, size_t);
char *trigsat_stats(void *);

_Static_assert(TRIGSAT_OK == 0 && TRIGSAT_ERROR_OTHER == 1 && TRIGSAT_ERROR_INVALID == 2 && TRIGSAT_ERROR_MEMORY == 3 &&
                   TRIGSAT_ERROR_FILE == 4,
               "the kinds of error keep their numbers");

/* The linker has to find these. extras.c tests what they do. */
typedef void (*function)(void);
function extras[] = {
    (function)trigsat_error_kind,      (function)trigsat_init,          (function)trigsat_add_clauses, (function)trigsat_set_phases,
    (function)trigsat_limit_conflicts, (function)trigsat_limit_seconds, (function)trigsat_interrupt,   (function)trigsat_model,
    (function)trigsat_failed,          (function)trigsat_stats,
};

int main(void) {
  void *s = ipasir_init();
  ipasir_set_terminate(s, 0, 0);
  ipasir_set_learn(s, 0, 0, 0);
  ipasir_add(s, 1);
  ipasir_add(s, 0);
  int sat = ipasir_solve(s) == 10 && ipasir_val(s, 1) == 1;
  ipasir_assume(s, -1);
  int unsat = ipasir_solve(s) == 20 && ipasir_failed(s, -1) && !trigsat_error(s);
  ipasir_release(s);
  return !(sat && unsat && *ipasir_signature());
}
