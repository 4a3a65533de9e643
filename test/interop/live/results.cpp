// Functions that return in every way, that throw, and that run in several threads at once.
#include <pthread.h>
#define APART extern "C" __attribute__((noinline))

struct Ints { int a, b, c; };
struct Mixed { double d; int i; };
struct Floats { float x, y, z; };
struct Large { long words[5]; };
struct Bits { unsigned low : 3, high : 9; };
struct __attribute__((packed)) Packed { char c; int i; };
struct Owner { int id; ~Owner() { asm volatile(""); } };
struct Wrapper { Owner owner; };
typedef float Vector __attribute__((vector_size(16)));
volatile int one = 1, sink;

APART void nothing() { sink = 0; }
APART signed char small() { return -5 * one; }
APART long long wide() { return -0x123456789aLL * one; }
APART float single() { return 1.5f * one; }
APART double real() { return -2.25 * one; }
APART long double extended() { return 3.125L * one; }
APART Ints ints() { return {one, 2, 3}; }
APART Mixed mixed() { return {0.5, one}; }
APART Floats floats() { return {1.0f * one, 2, 3}; }
APART Large large() { return {{one, 2, 3, 4, 5}}; }
APART Bits bits() { return {5u * one, 300}; }
APART Packed packed() { return {1, 77 * one}; }
APART Wrapper wrapper() { return {{42 * one}}; }
APART Vector vector() { return Vector{1, 2, 3, 4} * (float)one; }
APART int factorial(int n) {
  int result = n < 2 ? 1 : n * factorial(n - 1); /* recursing */
  sink = result;
  return result;
}

#ifdef __EXCEPTIONS
APART void thrower(int n) {
  if (n) throw n;
}
APART void swallower() {
  try { thrower(1); } catch (int) {}
}
APART void catcher() {
  swallower(); /* swallowing */
  try {
    thrower(2); /* throwing */
    sink = -2;
  } catch (int n) {
    sink = n; /* caught */
  }
}
#endif

static void *busy(void *) {
  for (;;) factorial(2);
}

int main(int argc, char **) {
  pthread_t thread;
  for (int i = 1; i < argc; i++) pthread_create(&thread, 0, busy, 0);
  nothing(), small(), wide(), single(), real(), extended(), ints(), mixed(), floats(), large(), bits(), packed();
  wrapper(), vector();
  factorial(5);
#ifdef __EXCEPTIONS
  catcher();
#endif
  return 0;
}
