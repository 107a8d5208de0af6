/* Tests the library as a guest in a process, on Linux. Prints nothing unless a
 * test fails.
 *
 *   host signals        handlers that were installed with plain signal()
 *   host fork           children of fork, with the shared library
 *   host fork-refused   the same with the static library
 *   host memory         formulas that outgrow ulimit -v or -d, which must be set
 *   host allocation     the same for Slurm's allocation, which must be ALLOCATION and one CPU
 *   host option         the same for TRIGSAT_MEMORY
 */
#define _GNU_SOURCE

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"
#include "trigsat.h"

enum { HARD = 14 }; /* holes, for a call that never ends */

static void easy_calls(int count) {
  void *s = ipasir_init();
  for (int32_t v = 1; v <= count; v++) {
    ADD(s, -v, v + 1);
    CHECK(SOLVE(s, 1) == SAT && ipasir_val(s, v + 1) == v + 1);
  }
  pigeons(s, count + 2, 7);
  CHECK(SOLVE(s, count + 2) == UNSAT);
  ipasir_release(s);
}

static void *hard_solver(void) {
  void *s = ipasir_init();
  pigeons(s, 1, HARD);
  return s;
}

static int status_of(pid_t child) {
  int status;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  return status;
}

static pthread_t main_thread;
static uintptr_t stack_low, stack_high; /* the main thread's */
static atomic_int handled, misplaced, reinstalls;

/* A handler is safe on a signal stack or on the host's, and nowhere else. */
static void handler(int number) {
  stack_t signal_stack;
  uintptr_t here = (uintptr_t)&signal_stack;
  sigaltstack(NULL, &signal_stack);
  if (!(signal_stack.ss_flags & SS_ONSTACK) && (here < stack_low || here >= stack_high)) misplaced = number;
  if (reinstalls) signal(number, handler);
  handled++;
}

/* With the static library, this comes before Go's runtime starts. */
__attribute__((constructor)) static void install_early(void) { signal(SIGUSR2, handler); }

typedef struct {
  int number, to_thread;
  atomic_int stop;
  pthread_t thread;
} sender;

static void *send_signals(void *data) {
  sender *s = data;
  for (; !s->stop; pause_for(200)) s->to_thread ? pthread_kill(main_thread, s->number) : kill(getpid(), s->number);
  return NULL;
}

static void start_sender(sender *s) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  CHECK(pthread_create(&s->thread, NULL, send_signals, s) == 0);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
}

static int handled_enough(void *first) {
  if (*(int *)first < 0) *(int *)first = handled;
  return handled - *(int *)first >= 100;
}

/* The handler is installed between two calls. The hard call ends only if it runs meanwhile. */
static void under_signals(int number, int to_thread) {
  int first = -1;
  void *s = hard_solver();
  CHECK(SOLVE(s, -1) == SAT);
  if (number != SIGUSR2) signal(number, handler);
  CHECK(SOLVE(s, -1) == SAT);
  sender from = {.number = number, .to_thread = to_thread};
  start_sender(&from);
  ipasir_set_terminate(s, &first, handled_enough);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
  for (int32_t v = 1000; v < 40000; v++) ADD(s, -v, v + 1);
  ipasir_release(s);
  easy_calls(300);
  from.stop = 1;
  CHECK(pthread_join(from.thread, NULL) == 0);
  CHECK(misplaced == 0);
}

/* If one of the library's threads took this signal, the process would die. */
static void blocked_signal_waits_for_the_host(void) {
  sigset_t term, mask;
  int number;
  sigemptyset(&term);
  sigaddset(&term, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &term, NULL);
  kill(getpid(), SIGTERM);
  easy_calls(10);
  CHECK(sigwait(&term, &number) == 0 && number == SIGTERM);
  pthread_sigmask(SIG_UNBLOCK, &term, &mask);
  CHECK(sigismember(&mask, SIGTERM) && !sigismember(&mask, SIGINT));
}

/* Nothing but the signal's default action ends this process. */
static void alarm_in_endless_call(void) {
  signal(SIGALRM, SIG_DFL);
  void *s = hard_solver();
  ualarm(50000, 0);
  SOLVE(s, 1);
}

static void signals(void) {
  pthread_attr_t attributes;
  void *low;
  size_t size;
  main_thread = pthread_self();
  CHECK(pthread_getattr_np(main_thread, &attributes) == 0 && pthread_attr_getstack(&attributes, &low, &size) == 0);
  stack_low = (uintptr_t)low;
  stack_high = stack_low + size;

  const int numbers[] = {SIGALRM, SIGINT, SIGUSR2, SIGXCPU, SIGCHLD, SIGPROF, SIGRTMIN, SIGRTMIN + 1};
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) under_signals(numbers[i], 0);
  under_signals(SIGUSR1, 1);
  reinstalls = 1;
  under_signals(SIGALRM, 0);
  blocked_signal_waits_for_the_host();

  pid_t child = fork();
  if (child == 0) _exit(execl("/proc/self/exe", "host", "endless", (char *)NULL));
  int status = status_of(child);
  CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM);
}

static void in_child(void (*test)(void)) {
  pid_t child = fork();
  if (child == 0) {
    alarm(60);
    test();
    exit(0);
  }
  CHECK(status_of(child) == 0);
}

static void *inherited;

static void inherited_solver_refuses(void) {
  CHECK(ipasir_val(inherited, 1) == 0);
  for (int32_t v = 1; v < 40000; v++) ADD(inherited, -v, v + 1);
  CHECK(ipasir_solve(inherited) == 0 && error_has(inherited, "before fork") && error_has(inherited, "exec"));
  ipasir_release(inherited);
  CHECK(strncmp(ipasir_signature(), "trigsat ", 8) == 0);
}

static void new_solver_refuses(void) {
  void *s = ipasir_init();
  ADD(s, 1);
  CHECK(ipasir_solve(s) == 0 && error_has(s, "static library") && error_has(s, "exec after fork"));
  ipasir_release(s);
}

static void new_solver_works(void) { easy_calls(100); }

static void grandchildren_work(void) {
  inherited = hard_solver();
  CHECK(SOLVE(inherited, -1) == SAT);
  in_child(new_solver_works);
  in_child(inherited_solver_refuses);
  CHECK(SOLVE(inherited, -1) == SAT);
}

static void stays_off_the_parents_driver(void) {
  setenv("TRIGSAT_BACKEND", "opencl", 1);
  void *s = ipasir_init();
  CHECK(ipasir_solve(s) == 0 && error_has(s, "loaded before fork"));
  ipasir_release(s);
  setenv("TRIGSAT_BACKEND", "auto", 1);
  easy_calls(10);
}

static atomic_int searching, may_stop;

static int stop_when_told(void *unused) {
  (void)unused;
  searching++;
  return may_stop;
}

static void *search(void *s) {
  ipasir_set_terminate(s, NULL, stop_when_told);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
  return NULL;
}

/* Forks before the first call, between calls, and while another thread is in one. */
static void forks(void (*new_solver)(void)) {
  in_child(new_solver);
  inherited = hard_solver();
  CHECK(SOLVE(inherited, -1) == SAT);
  in_child(inherited_solver_refuses);
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, search, hard_solver()) == 0);
  while (searching < 3) pause_for(1000);
  for (int i = 0; i < 5; i++) in_child(new_solver);
  may_stop = 1;
  CHECK(pthread_join(thread, NULL) == 0);
  CHECK(SOLVE(inherited, -1) == SAT && ipasir_val(inherited, 1) == -1);
}

/* Grows some solvers in turn until one has no room, which must be an error and no crash. */
static void outgrow(int count, const char *limit) {
  void *solvers[16];
  int32_t v = 2;
  for (int i = 0; i < count; i++) solvers[i] = ipasir_init();
  for (int turn = 0;; turn++) {
    void *s = solvers[turn % count];
    for (int32_t end = v + 20000 + v / 4 / count; v < end; v++) ADD(s, -v, v + 1, v - 1);
    int status = ipasir_solve(s);
    CHECK(status == SAT || (status == 0 && turn > 0 && error_has(s, limit)));
    if (status == 0) break;
  }
  for (int i = 0; i < count; i++) ipasir_release(solvers[i]);
  easy_calls(10);
}

static long peak_mib(void) {
  char line[256];
  long kib = 0;
  FILE *status = fopen("/proc/self/status", "r");
  CHECK(status);
  while (fgets(line, sizeof line, status) && sscanf(line, "VmHWM: %ld", &kib) != 1) continue;
  fclose(status);
  return kib >> 10;
}

static int workers_of(void *s) {
  char *json = trigsat_stats(s);
  int workers = atoi(strstr(json, "\"workers\":") + strlen("\"workers\":"));
  free(json);
  return workers;
}

enum { ALLOCATION = 256 }; /* MiB */

/* The host takes half of the memory after the first solver is made. */
static void share_an_allocation(void) {
  void *s = ipasir_init();
  CHECK(workers_of(s) == 1);
  ipasir_release(s);

  s = trigsat_init((const char *[]){"threads=32", "backend=cpu", NULL});
  pigeons(s, 1, HARD);
  size_t size = (size_t)ALLOCATION / 2 << 20;
  volatile char *own = malloc(size);
  CHECK(own);
  for (size_t i = 0; i < size; i += 1024) own[i] = 1;
  for (int32_t v = 1000; v < 60000; v++) ADD(s, v, v + 1, -(v + 2)), ADD(s, -v, v + 3, v + 7);
  trigsat_limit_conflicts(s, 20000);
  CHECK(SOLVE(s, 1) == 0 && !trigsat_error(s));
  ipasir_release(s);

  outgrow(1, "Slurm");
  outgrow(16, "Slurm");
  CHECK(peak_mib() < ALLOCATION);
}

int main(int argc, char **argv) {
  const char *part = argc == 2 ? argv[1] : "";
  setenv("TRIGSAT_BACKEND", "cpu", 0);
  if (!strcmp(part, "signals")) {
    signals();
  } else if (!strcmp(part, "endless")) {
    alarm_in_endless_call();
  } else if (!strcmp(part, "fork")) {
    forks(new_solver_works);
    in_child(grandchildren_work);
    CHECK(dlopen("libOpenCL.so.1", RTLD_LAZY));
    in_child(stays_off_the_parents_driver);
  } else if (!strcmp(part, "fork-refused")) {
    forks(new_solver_refuses);
  } else if (!strcmp(part, "allocation")) {
    share_an_allocation();
  } else if (!strcmp(part, "option")) {
    setenv("TRIGSAT_MEMORY", "64M", 1);
    outgrow(1, "option memory");
    CHECK(peak_mib() < 64 + 64 / 10);
  } else {
    CHECK(!strcmp(part, "memory"));
    outgrow(1, "ulimit");
    outgrow(16, "ulimit");
  }
  return 0;
}
