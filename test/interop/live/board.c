/* Firmware with no system under it. On Cortex-M it prints through semihosting, and then takes a fault. */
volatile int sink;

__attribute__((noinline)) int scale(int n) {
  sink = n;
  return n * 3;
}

#ifdef __arm__
static void semihost(int operation, const void *argument) {
  register int r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void fault(void) {
  for (;;) sink++;
}
#endif

void work(int n) {
  int scaled = scale(n);
#ifdef __arm__
  semihost(4, "hello from the board\n");
  __asm__ volatile("udf #0");
#endif
  sink = scaled;
}

void reset(void) {
  work(21);
  for (;;) {}
}

#if defined __arm__
__attribute__((section(".start"), used)) void *const vectors[] = {(void *)0x20001000, reset, fault, fault};
#elif defined __riscv
__asm__(".section .start,\"ax\"\n li sp, 0x80100000\n call reset\n.text");
#else
/* A multiboot header, by which QEMU starts 32-bit code. */
__asm__(".section .start,\"ax\"\n.globl begin\n.long 0x1badb002, 0, -0x1badb002\nbegin: mov $0x200000, %esp\n call reset\n.text");
#endif
