/* Starts argv[1] threads that all wait, and then aborts. */
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static pthread_barrier_t started;

static void *rest(void *unused) {
  pthread_barrier_wait(&started);
  for (;;) pause();
  return unused;
}

int main(int argc, char **argv) {
  int count = argc > 1 ? atoi(argv[1]) : 0;
  pthread_attr_t small;
  pthread_attr_init(&small);
  pthread_attr_setstacksize(&small, 32768);
  pthread_barrier_init(&started, NULL, count + 1);
  for (pthread_t thread; count > 0; count--) pthread_create(&thread, &small, rest, NULL);
  pthread_barrier_wait(&started);
  sleep(1);
  abort();
}
