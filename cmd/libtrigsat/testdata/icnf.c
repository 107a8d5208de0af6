/* Drives any IPASIR solver, so that two can be compared.
 *
 *   icnf < FILE           answers each query of an iCNF file with an s line
 *   icnf easy [CALLS]     makes easy calls, 10,000 by default, with assumptions
 *                         on one generated formula of 100,000 clauses
 *
 * A terminate callback is set throughout, as most programs have one.
 */
#define _POSIX_C_SOURCE 200809L

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "ipasir.h"

static void die(const char *why) {
  fprintf(stderr, "icnf: %s\n", why);
  exit(1);
}

static int never(void *data) { return data != NULL; }

static int solve(void *solver) {
  int status = ipasir_solve(solver);
  if (status != 10 && status != 20) die("the solver gave no answer");
  return status;
}

/* Reads a number whose first character is c. */
static int32_t number(int c) {
  int sign = c == '-' ? -1 : 1;
  int64_t n = 0;
  if (sign < 0) c = getchar_unlocked();
  if (!isdigit(c)) die("expected a literal");
  for (; isdigit(c); c = getchar_unlocked())
    if ((n = 10 * n + (c - '0')) > INT32_MAX) die("a literal is too large");
  ungetc(c, stdin);
  return (int32_t)(sign * n);
}

static void answer_queries(void *solver) {
  int in_query = 0, open = 0;
  for (int c; (c = getchar_unlocked()) != EOF;) {
    if (c == 'c' || c == 'p') {
      while (c != '\n' && c != EOF) c = getchar_unlocked();
    } else if (c == 'a' && !open) {
      in_query = open = 1;
    } else if (!isspace(c)) {
      int32_t lit = number(c);
      open = lit != 0;
      if (!in_query) {
        ipasir_add(solver, lit);
      } else if (lit) {
        ipasir_assume(solver, lit);
      } else {
        puts(solve(solver) == 10 ? "s SATISFIABLE" : "s UNSATISFIABLE");
        fflush(stdout);
        in_query = 0;
      }
    }
  }
  if (open) die("the input ends before a 0");
}

enum { CLAUSES = 100000, VARS = 40000, ASSUMED = 10 };

static uint32_t below(uint32_t n) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)(state >> 33) % n;
}

static int32_t random_lit(void) {
  int32_t var = 1 + (int32_t)below(VARS);
  return below(2) ? var : -var;
}

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

/* The formula is random 3-SAT, far below the threshold. Every other call
 * assumes the negation of one of its clauses, and so is unsatisfiable. */
static void easy_calls(void *solver, int calls) {
  static int32_t clauses[CLAUSES][3];
  double start = now(), spent[2] = {0, 0};
  int answers[2] = {0, 0};
  for (int i = 0; i < CLAUSES; i++) {
    for (int j = 0; j < 3; j++) ipasir_add(solver, clauses[i][j] = random_lit());
    ipasir_add(solver, 0);
  }
  for (int call = 0; call < calls; call++) {
    double before = now();
    int32_t assumed[ASSUMED];
    const int32_t *clause = clauses[below(CLAUSES)];
    for (int j = 0; j < ASSUMED; j++) assumed[j] = random_lit();
    for (int j = 0; j < 3 && call % 2; j++) assumed[3 * j + 1] = -clause[j];
    for (int j = 0; j < ASSUMED; j++) ipasir_assume(solver, assumed[j]);
    int sat = solve(solver) == 10, agree = 0;
    /* By variable: solvers differ in what they return for a negative literal. */
    for (int j = 0; j < ASSUMED; j++)
      agree += sat ? ipasir_val(solver, abs(assumed[j])) == assumed[j] : ipasir_failed(solver, assumed[j]) != 0;
    if (sat ? call % 2 || agree < ASSUMED : agree == 0) die("an answer is wrong");
    answers[sat]++;
    spent[sat] += now() - before;
  }
  printf("%s: %d satisfiable in %.3f s, %d unsatisfiable in %.3f s, %.3f s in all\n", ipasir_signature(),
         answers[1], spent[1], answers[0], spent[0], now() - start);
}

int main(int argc, char **argv) {
  int calls = argc > 2 ? atoi(argv[2]) : 10000;
  if (argc > 3 || calls < 1 || (argc > 1 && strcmp(argv[1], "easy"))) die("usage: icnf < FILE, or icnf easy [CALLS]");
  void *solver = ipasir_init();
  ipasir_set_terminate(solver, NULL, never);
  if (argc > 1)
    easy_calls(solver, calls);
  else
    answer_queries(solver);
  ipasir_release(solver);
  return 0;
}
