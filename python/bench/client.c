/* Does the tasks of interfaces.py through the C library: client TASK FILE THREADS COUNT */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trigsat.h"

int main(int argc, char **argv) {
  if (argc != 5) return fputs("usage: client solve|calls|models FILE THREADS COUNT\n", stderr), 1;
  char threads[32];
  snprintf(threads, sizeof threads, "threads=%s", argv[3]);
  int once = !strcmp(argv[1], "solve");
  long count = atol(argv[4]), satisfiable = 0;
  void *s = trigsat_init((const char *[]){threads, "backend=cpu", once ? "one-shot=1" : NULL, "deterministic=1", NULL});
  trigsat_size size;
  if (trigsat_load(s, argv[2], &size)) return fprintf(stderr, "%s\n", trigsat_error(s)), 1;
  long vars = (long)size.vars;

  if (once) {
    satisfiable = ipasir_solve(s) == 10;
  } else if (!strcmp(argv[1], "calls")) {
    for (long i = 0; i < count && !trigsat_error(s); i++) {
      ipasir_assume(s, (int32_t)(i % vars + 1));
      ipasir_assume(s, (int32_t)-(i * 7 % vars + 1));
      satisfiable += ipasir_solve(s) == 10;
    }
  } else if (trigsat_enumerate(s, NULL, size.vars) == TRIGSAT_OK) {
    int32_t *model = malloc(size.vars * sizeof *model);
    for (; model && satisfiable < count && ipasir_solve(s) == 10; satisfiable++) trigsat_model(s, model, size.vars);
  }
  if (trigsat_error(s)) return fprintf(stderr, "%s\n", trigsat_error(s)), 1;
  printf("%ld\n", satisfiable);
  return 0;
}
