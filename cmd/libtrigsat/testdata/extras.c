/* Tests the functions of trigsat.h. Prints nothing unless a test fails, and
 * writes files in the working folder. */
#define _POSIX_C_SOURCE 200809L

#include <pthread.h>

#include "check.h"
#include "trigsat.h"

#define INIT(...) trigsat_init((const char *const[]){__VA_ARGS__, NULL})
#define LITS(...) (const int32_t[]){__VA_ARGS__}, sizeof(int32_t[]){__VA_ARGS__} / sizeof(int32_t)

enum { ENDLESS = 30 /* holes */ };

static long conflicts(void *s) {
  char *json = trigsat_stats(s);
  CHECK(json && strstr(json, "\"conflicts\":"));
  long count = atol(strstr(json, "\"conflicts\":") + strlen("\"conflicts\":"));
  free(json);
  return count;
}

static void all_clauses_or_none(void *s) {
  CHECK(trigsat_add_clauses(s, NULL, 0) == TRIGSAT_OK);
  CHECK(trigsat_add_clauses(s, LITS(1, 0, -1, 0, 2)) == TRIGSAT_ERROR_INVALID && error_has(s, "needs its 0"));
  CHECK(trigsat_add_clauses(s, LITS(1, 0, -1, 0, MAX_VAR + 1, 0)) == TRIGSAT_ERROR_INVALID);
  ADD(s, 1, 2);
  ipasir_add(s, 3);
  CHECK(trigsat_add_clauses(s, LITS(-1, 0, -2, -3, 0)) == TRIGSAT_OK && !trigsat_error(s));
  CHECK(ipasir_solve(s) == SAT && ipasir_val(s, 2) == 2 && ipasir_val(s, 3) == -3);
  ipasir_add(s, 0);
  CHECK(ipasir_solve(s) == UNSAT);
}

static void phases_choose_the_model(void *s) {
  ADD(s, 1, 2, 3);
  for (int bits = 1; bits < 8; bits++) {
    int32_t want[3], got[3];
    for (int32_t v = 1; v <= 3; v++) want[v - 1] = bits >> (v - 1) & 1 ? v : -v;
    CHECK(trigsat_set_phases(s, want, 3) == TRIGSAT_OK && ipasir_solve(s) == SAT);
    CHECK(trigsat_model(s, got, 3) == 3 && memcmp(got, want, sizeof want) == 0);
  }
  CHECK(trigsat_set_phases(s, LITS(1, 0)) == TRIGSAT_ERROR_INVALID);
  CHECK(ipasir_solve(s) == SAT && trigsat_error_kind(s) == TRIGSAT_OK);
}

static void whole_answers(void *s) {
  int32_t lits[5] = {9, 9, 9, 9, 9};
  ADD(s, -1, 2, -3);
  CHECK(SOLVE(s, 1, 3) == SAT && trigsat_model(s, NULL, 0) == 3 && trigsat_failed(s, lits, 5) == 0);
  CHECK(trigsat_model(s, lits, 4) == 3 && memcmp(lits, (int32_t[]){1, 2, 3, -4, 9}, sizeof lits) == 0);
  CHECK(SOLVE(s, 3, 7, 1, -2) == UNSAT && trigsat_failed(s, NULL, 0) == 3);
  CHECK(trigsat_failed(s, lits, 1) == 3 && lits[0] == -2 && lits[1] == 2);
  CHECK(trigsat_failed(s, lits, 5) == 3 && memcmp(lits, (int32_t[]){-2, 1, 3, -4, 9}, sizeof lits) == 0);
  CHECK(trigsat_model(s, lits, 1) == 0 && lits[0] == 0);
}

static void limits_last_one_call(void *s) {
  pigeons(s, 1, 7);
  pigeons(s, 100, ENDLESS);
  trigsat_limit_conflicts(s, 10);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s) && conflicts(s) >= 10 && conflicts(s) < 30);
  trigsat_limit_seconds(s, 0.02);
  CHECK(SOLVE(s, 100) == 0 && !trigsat_error(s));
  CHECK(SOLVE(s, 1, -100) == UNSAT);
}

static void *interrupt_search(void *s) {
  while (conflicts(s) == 0) pause_for(1000);
  trigsat_interrupt(s, 1);
  return NULL;
}

static void interrupt_holds_until_cleared(void *s) {
  pthread_t thread;
  pigeons(s, 1, ENDLESS);
  CHECK(pthread_create(&thread, NULL, interrupt_search, s) == 0);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
  CHECK(pthread_join(thread, NULL) == 0 && SOLVE(s, -1) == 0);
  trigsat_interrupt(s, 0);
  CHECK(SOLVE(s, -1) == SAT);
}

static void propagation_keeps_the_answer(void *s) {
  int32_t lits[3];
  ADD(s, -1, 2);
  CHECK(trigsat_add_xor(s, LITS(2, 3)) == TRIGSAT_OK && SOLVE(s, -2) == SAT);
  ipasir_assume(s, 3);
  CHECK(trigsat_propagate(s, LITS(1)) == SAT && trigsat_implied(s, lits, 3) == 3);
  CHECK(memcmp(lits, (int32_t[]){1, 2, -3}, sizeof lits) == 0 && ipasir_val(s, 2) == -2);
  CHECK(trigsat_propagate(s, LITS(1, 3)) == UNSAT && !trigsat_error(s));
  CHECK(trigsat_propagate(s, LITS(0)) == 0 && trigsat_error_kind(s) == TRIGSAT_ERROR_INVALID);
  CHECK(trigsat_implied(s, NULL, 0) == 0 && SOLVE(s, 1) == UNSAT && ipasir_failed(s, 3));
}

/* Propagation blames 1 for what 2 does alone. */
static void a_minimal_core(void *s) {
  ADD(s, -1, 3);
  ADD(s, -2, -3, 4);
  ADD(s, -2, 3, 4);
  ADD(s, -4, -5);
  CHECK(SOLVE(s, 1, 2, 5) == UNSAT && trigsat_failed(s, NULL, 0) == 3);
  trigsat_request_minimal(s);
  CHECK(SOLVE(s, 1, 2, 5) == UNSAT && trigsat_failed(s, NULL, 0) == 2 && !ipasir_failed(s, 1));
}

static void a_file_and_its_models(void *s) {
  trigsat_size size;
  int seen = 0;
  FILE *file = fopen("extras.cnf", "w");
  CHECK(file && fputs("p cnf 5 2\n1 2 0\n-1 3 0\n", file) >= 0 && fclose(file) == 0);
  CHECK(trigsat_load(s, "no/such/file", NULL) == TRIGSAT_ERROR_FILE && error_has(s, "no/such/file"));
  CHECK(trigsat_load(s, "extras.cnf", &size) == TRIGSAT_OK && size.vars == 5 && size.clauses == 2);
  CHECK(trigsat_enumerate(s, LITS(1, 0)) == TRIGSAT_ERROR_INVALID);
  CHECK(trigsat_enumerate(s, LITS(1, 3)) == TRIGSAT_OK);
  for (int i = 0; i < 3; i++) {
    trigsat_interrupt(s, 1);
    CHECK(ipasir_solve(s) == 0);
    trigsat_interrupt(s, 0);
    CHECK(SOLVE(s, 1) == 0 && error_has(s, "no assumptions") && ipasir_solve(s) == SAT);
    seen |= 1 << ((ipasir_val(s, 1) > 0) + 2 * (ipasir_val(s, 3) > 0));
  }
  CHECK(seen == 13 && ipasir_solve(s) == UNSAT && trigsat_add_clauses(s, LITS(1, 0)) == TRIGSAT_ERROR_OTHER);
}

static void stop_at_progress(void *s, const char *json) {
  CHECK(strstr(json, "\"conflicts\":"));
  trigsat_interrupt(s, 1);
}

static void progress_is_told(void *s) {
  pigeons(s, 1, ENDLESS);
  trigsat_set_progress(s, s, stop_at_progress);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
}

static long size_of(const char *path) {
  FILE *file = fopen(path, "rb");
  CHECK(file && fseek(file, 0, SEEK_END) == 0);
  long size = ftell(file);
  fclose(file);
  return size;
}

static void refused(const char *option, int kind, const char *text) {
  void *s = INIT("proof=extras.drat", option);
  CHECK(trigsat_error_kind(s) == kind && error_has(s, text) && !trigsat_stats(s));
  CHECK(trigsat_add_clauses(s, LITS(1, 0)) == kind && trigsat_set_phases(s, LITS(1)) == kind);
  CHECK(ipasir_solve(s) == 0 && error_has(s, text));
  ipasir_release(s);
}

static void options(void) {
  void *s = INIT("proof=extras.drat", "text-proof=1", "seed=7", "deterministic=1", "threads=3", "device=all");
  pigeons(s, 1, 4);
  ADD(s, 1);
  CHECK(ipasir_solve(s) == UNSAT);
  long size = size_of("extras.drat");
  char *json = trigsat_stats(s);
  CHECK(size > 0 && strstr(json, "\"workers\":3,"));
  free(json);
  ipasir_release(s);

  refused("threads=0", TRIGSAT_ERROR_INVALID, "threads");
  refused("threads=5000", TRIGSAT_ERROR_INVALID, "4096");
  refused("threads", TRIGSAT_ERROR_INVALID, "threads");
  refused("seed=-1", TRIGSAT_ERROR_INVALID, "seed");
  refused("backend=abacus", TRIGSAT_ERROR_INVALID, "abacus");
  refused("deterministic=maybe", TRIGSAT_ERROR_INVALID, "0 or 1");
  refused("memory=512", TRIGSAT_ERROR_INVALID, "with its unit");
  refused("proof-format=lrat", TRIGSAT_ERROR_INVALID, "one-shot");
  refused("proof-format=veripb", TRIGSAT_ERROR_INVALID, "drat, sr, lrat or idrup");
  refused("TRIGSAT_THREADS=many", TRIGSAT_ERROR_INVALID, "TRIGSAT_THREADS");
  refused("TRIGSAT_THREADS=5000", TRIGSAT_ERROR_INVALID, "TRIGSAT_THREADS");
  refused("colour=red", TRIGSAT_ERROR_INVALID, "no such option");
  refused("proof=extras.drat.gz", TRIGSAT_ERROR_INVALID, "compress");
  refused("proof=no/such/folder", TRIGSAT_ERROR_FILE, "no/such/folder");
  CHECK(size_of("extras.drat") == size);

  s = INIT("proof=extras.lrat", "one-shot=1", "no-new-variables=1", "threads=1", "TRIGSAT_THREADS=many");
  pigeons(s, 1, 4);
  ADD(s, 1);
  CHECK(ipasir_solve(s) == UNSAT && size_of("extras.lrat") > 0);
  CHECK(ipasir_solve(s) == 0 && error_has(s, "first Solve"));
  ipasir_release(s);

  s = INIT("proof=extras.idrup", "verify=1");
  pigeons(s, 1, 4);
  CHECK(SOLVE(s, 1) == UNSAT && ipasir_failed(s, 1) && ipasir_solve(s) == SAT);
  ipasir_release(s);
  char header[16];
  FILE *idrup = fopen("extras.idrup", "r");
  CHECK(idrup && fgets(header, sizeof header, idrup) && !strcmp(header, "p idrup\n"));
  fclose(idrup);

  s = INIT("verify=1", "one-shot=1");
  pigeons(s, 1, 4);
  CHECK(SOLVE(s, 1) == 0 && error_has(s, "can verify failed assumptions only"));
  ADD(s, 1);
  CHECK(ipasir_solve(s) == UNSAT);
  ipasir_release(s);

  s = INIT("verify=1", "one-shot=1", "proof=verified.lrat");
  pigeons(s, 1, 4);
  CHECK(SOLVE(s, 1) == 0 && error_has(s, "cannot verify failed assumptions"));
  ADD(s, 1);
  CHECK(ipasir_solve(s) == UNSAT && size_of("verified.lrat") > 0);
  ipasir_release(s);

  s = INIT("proof=/dev/full");
  pigeons(s, 1, 4);
  CHECK(SOLVE(s, 1) == 0 && trigsat_error_kind(s) == TRIGSAT_ERROR_FILE);
  ipasir_release(s);
}

int main(void) {
  static void (*const tests[])(void *) = {
      all_clauses_or_none, phases_choose_the_model, whole_answers, limits_last_one_call, interrupt_holds_until_cleared,
      propagation_keeps_the_answer, a_minimal_core, a_file_and_its_models, progress_is_told,
  };
  setenv("TRIGSAT_THREADS", "not read", 1);
  for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
    void *s = i ? INIT("threads=2", "backend=cpu") : trigsat_init(NULL);
    CHECK(!trigsat_error(s));
    tests[i](s);
    ipasir_release(s);
  }
  options();
  return 0;
}
