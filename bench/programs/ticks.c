/* Calls one function 10,000 times, for a conditional breakpoint to be tested at. */
volatile long total;

__attribute__((noinline)) void tick(int i) { total += i; }

int main(void) {
  for (int i = 0; i < 10000; i++) tick(i);
  return 0;
}
