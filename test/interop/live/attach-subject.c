// Carries out one command for each line of its input, and answers each with a line.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

struct node { long value; struct node *next; } *head;
int counter = START;
__thread int own = 3;
char *region;
void *library;

static void *idle(void *unused) { for (;;) pause(); }

static void *serve(void *unused) {
  char line[4096];
  for (puts("ready"); fgets(line, sizeof line, stdin);) {
    char *command = strtok(line, " \n"), *argument = strtok(NULL, "\n");
    pthread_t thread;
    long answer = 0;
#define ON(name) if (!strcmp(command, name))
    ON("push") {
      struct node *node = malloc(sizeof *node);
      *node = (struct node){++counter, head};
      head = node;
    }
    ON("map") {
      region = mmap(NULL, 3 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
      munmap(region + (2 << 20), 1 << 20);
      sprintf(region, "needle %d", counter);
    }
    ON("unmap") munmap(region, 2 << 20);
    ON("crowd") for (int i = 0; i < 4000; i++) mmap(NULL, 1, i & 1, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ON("open") library = dlopen(argument, RTLD_NOW);
    ON("close") dlclose(library);
    ON("thread") pthread_create(&thread, NULL, idle, NULL), pthread_setname_np(thread, argument);
    ON("hide") prctl(PR_SET_DUMPABLE, 0);
    ON("exec") execl(argument, argument, NULL);
    ON("leave") pthread_create(&thread, NULL, serve, NULL), pthread_exit(NULL);
    ON("zombie") {
      siginfo_t info;
      if (!(answer = fork())) _exit(0);
      waitid(P_PID, answer, &info, WEXITED | WNOWAIT);
    }
    ON("reap") wait(NULL);
    printf("%ld\n", answer);
  }
  exit(0);
}

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  serve(NULL);
}
