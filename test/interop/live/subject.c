/* A program to debug. Its first argument says what it should do. Tests find lines by the words in their comments. */
#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define KEPT __attribute__((noinline))

struct order {
  int id;
  short quantity;
  const char *item;
};

struct order order = {7, 3, "quill"};
volatile int total, bonus, handled, spinning = 1;
int *volatile nowhere;

KEPT int add(struct order *entry, int amount) {
  int doubled = amount * 2; /* doubling */
  total += doubled;         /* adding */
  return entry->id;
}

KEPT int loop(void) {
  for (int i = 0; i < 5; i++) { /* looping */
    add(&order, i);             /* calling */
  }
  /* blank */
  return total + bonus;
}

KEPT int triple(int n) { return n * 3; }

static inline int halve(int n) {
  return (n + bonus) / 2; /* halving */
}

KEPT void visit(long worker, int turn) { __asm__ volatile("" : : "r"(worker), "r"(turn) : "memory"); }

static void *work(void *worker) {
  for (int turn = 0; turn < 25; turn++) visit((long)worker, turn);
  return NULL;
}

KEPT int threads(void) {
  pthread_t all[4];
  for (long i = 0; i < 4; i++) pthread_create(&all[i], NULL, work, (void *)i);
  for (int i = 0; i < 4; i++) pthread_join(all[i], NULL);
  return halve(total);
}

static void handle(int number) { handled += number == SIGUSR1 ? 1 : 10; }

KEPT int signals(void) {
  signal(SIGUSR1, handle);
  signal(SIGALRM, handle);
  raise(SIGALRM);
  raise(SIGUSR1);
  return handled;
}

KEPT int spin(void) {
  while (spinning) usleep(1000);
  return halve(18);
}

KEPT int crash(void) { return *nowhere; }

#ifdef PLUGINS
int linked(int n);

KEPT int plugins(const char *file) {
  int sum = linked(1);
  for (int i = 0; i < 2; i++) {
    void *library = dlopen(file, RTLD_NOW);
    sum += ((int (*)(int))dlsym(library, "plugged"))(i);
    dlclose(library);
    triple(total);
  }
  return sum;
}
#endif

int main(int argc, char **argv) {
  const char *mode = argc > 1 ? argv[1] : "loop";
  if (!strcmp(mode, "loop")) return loop();
  if (!strcmp(mode, "triple")) return triple(argc);
  if (!strcmp(mode, "threads")) return threads();
  if (!strcmp(mode, "signals")) return signals();
  if (!strcmp(mode, "alarms")) {
    signal(SIGALRM, handle);
    int sum = loop();
    return sum + handled;
  }
  if (!strcmp(mode, "spin")) return spin();
  if (!strcmp(mode, "crash")) return crash();
#ifdef __x86_64__
  if (!strcmp(mode, "trap")) {
    __asm__ volatile("int3");
    return 5;
  }
#endif
#ifdef PLUGINS
  if (!strcmp(mode, "plugins")) return plugins(argv[2]);
#endif
  if (!strcmp(mode, "record")) {
    int sum = loop();
    usleep(700000);
    fputs("Recording\n", stderr);
    FILE *file = fopen(argv[2], "w");
    fprintf(file, "%d\n", sum);
    return fclose(file);
  }
  for (int i = 2; i < argc; i++) printf("[%s]", argv[i]);
  fflush(stdout);
  fprintf(stderr, "<%s>\n", getenv("GREETING"));
  return 0;
}
