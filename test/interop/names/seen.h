/* A function lists some expressions with the values that its own code gets for them, for a test to ask again. */
struct seen {
  const char *text;
  long value;
};
#define SEE(...) {#__VA_ARGS__, (long)(__VA_ARGS__)}
#define KEEP(pointer) __asm__ volatile("" : : "r"(pointer) : "memory")
#define CRASH() (*(volatile int *)8 = 1)
