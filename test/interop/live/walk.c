/* Something to step through: recursion, inlined code, calls through pointers, tail calls, and calls into a library and back. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define APART __attribute__((noinline))

struct point { int x, y; };
volatile int sink;

static inline int square(int n) { return n * n; }

static inline int clamp(int n, int most) {
  if (n > most) {
    sink++;
    return most;
  }
  return square(n) % most;
}

APART int fibonacci(int n) {
  if (n < 2)
    return n;
  int first = fibonacci(n - 1);
  sink = first;
  return first + fibonacci(n - 2);
}

static int by_size(const void *a, const void *b) {
  int left = *(const int *)a;
  return left - *(const int *)b;
}

APART struct point shift(struct point from, int by) {
  from.x += clamp(by, 5);
  from.y -= square(by);
  return from;
}

APART int classify(int n) {
  switch (n % 4) {
  case 0: return fibonacci(3);
  case 1:
    sink += 2;
    break;
  case 2:
    for (int i = 0; i < 3; i++) sink += clamp(i + n, 7);
    break;
  default:
    sink--;
  }
  return sink;
}

APART int measure(int n) {
  char text[n % 5 + 20];
  strcpy(text, n % 2 ? "odd" : "even");
  return atoi(text) + strlen(text);
}

int main(int argc, char **argv) {
  int (*volatile choose)(int) = classify;
  struct point place = {1, 2};
  for (int round = 0; round < 1000; round++) {
    int numbers[] = {round % 3, 1};
    place = shift(place, round);
    sink += choose(round) + fibonacci(round % 4);
    qsort(numbers, 2, sizeof *numbers, by_size);
    sink += clamp(measure(round), 4);
  }
  return place.x == 0;
}
