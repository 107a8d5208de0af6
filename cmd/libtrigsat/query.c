//go:build cgo

/* How the host's thread waits for a call that runs in the background, and how
 * learned clauses get from the workers to that thread. IPASIR wants the learn
 * callback there, and hosts such as the JVM and OCaml can run on no other. */

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bridge.h"

#ifdef __linux__
#define WAIT_CLOCK CLOCK_MONOTONIC
#else
#define WAIT_CLOCK CLOCK_REALTIME /* the only one that a condition has everywhere */
#endif

/* With half of so many literals the host is woken, and with all the workers wait. */
enum { BACKLOG = 1 << 16 };

void trigsat_query_init(query *q) {
  pthread_condattr_t attributes;
  pthread_condattr_init(&attributes);
#ifdef __linux__
  pthread_condattr_setclock(&attributes, WAIT_CLOCK);
#endif
  pthread_cond_init(&q->news, &attributes);
  pthread_condattr_destroy(&attributes);
  pthread_cond_init(&q->taken, NULL);
  pthread_mutex_init(&q->lock, NULL);
}

void trigsat_query_destroy(query *q) {
  pthread_cond_destroy(&q->news);
  pthread_cond_destroy(&q->taken);
  pthread_mutex_destroy(&q->lock);
}

int trigsat_reserve(lit_list *list, size_t more) {
  if (list->count + more <= list->room) return 1;
  size_t room = 2 * (list->count + more) + 64;
  int32_t *at = realloc(list->at, room * sizeof *at);
  if (!at) return 0;
  list->at = at;
  list->room = room;
  return 1;
}

/* A call in the foreground must not wait, since the host's thread is one of its
 * workers. It is too short to learn much. A clause is dropped if malloc fails. */
void trigsat_query_learn(query *q, const int32_t *clause, size_t length) {
  lit_list *list = &q->learned;
  pthread_mutex_lock(&q->lock);
  while (q->background && list->count >= BACKLOG) pthread_cond_wait(&q->taken, &q->lock);
  if (trigsat_reserve(list, length + 1)) {
    if (length) memcpy(list->at + list->count, clause, length * sizeof *clause);
    list->count += length;
    list->at[list->count++] = 0;
  }
  if (list->count >= BACKLOG / 2) pthread_cond_signal(&q->news);
  pthread_mutex_unlock(&q->lock);
}

/* The background must not touch q after this. */
void trigsat_query_end(query *q) {
  pthread_mutex_lock(&q->lock);
  q->background = 0;
  pthread_cond_signal(&q->news);
  pthread_mutex_unlock(&q->lock);
}

/* Waits for less than a second, and returns 1 if the call is over. The clauses
 * learned so far replace what is in the list. */
int trigsat_query_wait(query *q, long nanoseconds, lit_list *learned) {
  struct timespec until;
  clock_gettime(WAIT_CLOCK, &until);
  until.tv_nsec += nanoseconds;
  until.tv_sec += until.tv_nsec / 1000000000;
  until.tv_nsec %= 1000000000;
  pthread_mutex_lock(&q->lock);
  while (q->background && q->learned.count < BACKLOG / 2 && pthread_cond_timedwait(&q->news, &q->lock, &until) == 0) continue;
  lit_list empty = {learned->at, 0, learned->room};
  *learned = q->learned;
  q->learned = empty;
  pthread_cond_broadcast(&q->taken);
  int over = !q->background;
  pthread_mutex_unlock(&q->lock);
  return over;
}
