/* Does the things that get in a debugger's way. The first argument chooses which, and the exit status tells how it went. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

volatile long total, handled, wrong_info;
static char *self;
static int pipe_ends[2];
static jmp_buf escape;

__attribute__((noinline)) int work(int n) {
  total += n; /* working */
  return n;
}

static int status_of(pid_t child) {
  int status;
  while (waitpid(child, &status, 0) < 0) {}
  return WIFEXITED(status) ? WEXITSTATUS(status) : 100 + WTERMSIG(status);
}

static void note(const char *path, int number) {
  FILE *file = fopen(path, "w");
  fprintf(file, "%d\n", number);
  fclose(file);
}

static int start_child(const char *how) {
  char *args[] = {self, "work", NULL};
  pid_t child;
  if (!strcmp(how, "posix_spawn")) posix_spawn(&child, self, NULL, NULL, args, environ);
  else if (!strcmp(how, "fork")) {
    if (!(child = fork())) _exit(work(7));
  } else if (!(child = vfork())) {
    work(3);
    execv(self, args);
    _exit(1);
  }
  return status_of(child);
}

static void on_signal(int number, siginfo_t *info, void *context) {
  handled++;
  if (number == SIGALRM && info->si_code != SI_KERNEL) wrong_info++;
}

static void handle(int number) {
  struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_RESTART};
  sigaction(number, &action, NULL);
}

static void *tick(void *unused) {
  for (int i = 0; i < 100; i++) /* ticking */
    work(i);
  return NULL;
}

static void *raw_read(void *unused) {
  char byte;
  long result;
  __asm__ volatile(".globl at_syscall\n.type at_syscall,@function\nat_syscall: syscall"
                   : "=a"(result)
                   : "a"(0), "D"(pipe_ends[0]), "S"(&byte), "d"(1)
                   : "rcx", "r11", "memory");
  return (void *)result;
}

static int count_to(int depth, int jumps) {
  volatile int count = 0;
  count = 1; /* counting */
  if (depth > 0) count_to(depth - 1, 0);
  count = 2;
  if (jumps) longjmp(escape, 1);
  return count;
}

static void scribble(void) {
  volatile char stack[512];
  for (int i = 0; i < 512; i++) stack[i] = i;
}

int main(int argc, char **argv) {
  const char *mode = argv[1];
  pthread_t threads[4];
  self = argv[0];
  if (!strcmp(mode, "work")) return work(7);
  if (!strcmp(mode, "child")) {
    int status = start_child(argv[2]);
    work(1);
    if (argc > 3) note(argv[3], status);
    return status;
  }
  if (!strcmp(mode, "unwatched")) {
    int status = start_child("fork") + start_child("vfork") + !dlopen("libm.so.6", RTLD_NOW);
    note(argv[2], status);
    for (;;) pause();
  }
  if (!strcmp(mode, "exec")) return work(1) + execv(argv[2], argv + 2);
  if (!strcmp(mode, "timer")) {
    struct itimerval period = {{0, atol(argv[2])}, {0, atol(argv[2])}};
    int count = atoi(argv[3]);
    handle(SIGALRM);
    setitimer(ITIMER_REAL, &period, NULL);
    for (int i = 0; i < count; i++) pthread_create(&threads[i], NULL, tick, NULL);
    tick(NULL);
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
    while (!handled) {}
    return wrong_info > 0;
  }
  if (!strcmp(mode, "block")) {
    void *result;
    long sum = 0;
    pipe(pipe_ends);
    for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, raw_read, NULL);
    for (int i = 0; i < 3; i++) usleep(50000), work(i), write(pipe_ends[1], "x", 1);
    for (int i = 0; i < 3; i++) pthread_join(threads[i], &result), sum += (long)result;
    return sum;
  }
  if (!strcmp(mode, "raise")) {
    if (argc > 3) handle(atoi(argv[2]));
    raise(atoi(argv[2]));
    return handled;
  }
  if (!strcmp(mode, "deaf")) {
    sigset_t all;
    pid_t child = fork();
    if (!child) for (;;) pause();
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    for (work(0); !handled;) usleep(1000);
    kill(child, SIGTERM);
    return status_of(child);
  }
  if (!strcmp(mode, "local")) {
    if (!setjmp(escape)) count_to(1, argc > 2); /* jumping */
    scribble();
    return 0;
  }
  if (!strcmp(mode, "input")) {
    int sum = 0;
    for (int byte; (byte = getchar()) != EOF;) sum += byte;
    return sum % 251;
  }
  if (!strcmp(mode, "length")) return strlen(argv[2]);
  return 99;
}
