/* Stops itself with known bits in its floating-point and vector registers, and a second thread waiting for a lock. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static unsigned char pattern[64];
char *message, *reserved;
__thread int own = 5;

static void *waiter(void *unused) {
  own = 6;
  pthread_mutex_lock(&lock);
  return NULL;
}

__attribute__((noinline)) void loaded(void) {}

int main(int argc, char **argv) {
  pthread_t thread;
  for (int i = 0; i < 64; i++) pattern[i] = i + 1;
  message = strdup("kept on the heap");
  reserved = mmap(NULL, 1 << 28, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  reserved[1 << 27] = 9;
  pthread_mutex_lock(&lock);
  pthread_create(&thread, NULL, waiter, NULL);
  while (!(*(volatile int *)&lock & 2)) usleep(1000);
  if (argc > 1) {
    puts("ready");
    fflush(stdout);
    return getchar();
  }
  if (__builtin_cpu_supports("avx")) __asm__ volatile("vmovdqu %0, %%ymm3" ::"m"(pattern));
  if (__builtin_cpu_supports("avx512f")) __asm__ volatile("vmovdqu64 %0, %%zmm3" ::"m"(pattern));
  __asm__ volatile("fld1");
  loaded();
  *(volatile int *)8 = 0;
}
