/* The user program of the test guests. Its first argument says what to do. It is static, at a fixed address. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <linux/kexec.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PATTERN ((unsigned long *)0x10000000)
#define PATTERN_WORDS 8192
#define UNTOUCHED ((void *)0x20000000)
#define GUARDED ((char *)0x30000000)

char greeting[32];
volatile unsigned long spins;

static void check(int isFine, const char *what) {
  if (isFine) return;
  perror(what);
  exit(1);
}

/* Tells the shell that this task is set up. */
static void ready(const char *name) {
  prctl(PR_SET_NAME, name);
  close(1);
}

static void map(void *address, size_t size) {
  check(mmap(address, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0) == address, "mmap");
}

static void *nap(void *unused) {
  for (;;) sleep(1000);
  return unused;
}

/* Two threads that sleep, with memory that the tests know. */
static void hold(void) {
  strcpy(greeting, "hello from user space");
  map(PATTERN, PATTERN_WORDS * sizeof *PATTERN);
  for (unsigned long index = 0; index < PATTERN_WORDS; index++) PATTERN[index] = 0x5e1ce00000000000 + index;
  map(UNTOUCHED, 4096);
  map(GUARDED, 4096);
  strcpy(GUARDED, "behind PROT_NONE");
  mprotect(GUARDED, 4096, PROT_NONE);
  pthread_t thread;
  pthread_create(&thread, NULL, nap, NULL);
  ready("holder");
  for (;;) pause();
}

/* Keeps CPU 1 in user mode. */
static void spin(void) {
  cpu_set_t cpus;
  CPU_ZERO(&cpus);
  CPU_SET(1, &cpus);
  sched_setaffinity(0, sizeof cpus, &cpus);
  ready("spinner");
  for (;;) spins++;
}

/* Sleeps inside a loadable module. */
static void readTun(void) {
  struct ifreq request = {.ifr_flags = IFF_TUN};
  int tun = open("/dev/net/tun", O_RDWR);
  check(tun >= 0 && ioctl(tun, TUNSETIFF, &request) == 0, "tun");
  ready("tun-reader");
  char packet[2048];
  while (read(tun, packet, sizeof packet) > 0) continue;
}

/* Loads the kernel that is started after a panic. */
static void loadCrashKernel(char **args) {
  int kernel = open(args[0], O_RDONLY), initramfs = open(args[1], O_RDONLY);
  check(syscall(SYS_kexec_file_load, kernel, initramfs, strlen(args[2]) + 1, args[2], KEXEC_FILE_ON_CRASH) == 0, "kexec");
}

int main(int count, char **args) {
  if (count == 5 && strcmp(args[1], "kexec") == 0) loadCrashKernel(args + 2);
  else if (count != 2) return 2;
  else if (strcmp(args[1], "hold") == 0) hold();
  else if (strcmp(args[1], "spin") == 0) spin();
  else if (strcmp(args[1], "tun") == 0) readTun();
  return 0;
}
