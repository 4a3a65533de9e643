/* What the course's programs use in place of the C library's start files and input functions.
   That keeps all of their code ours, and their cores the same to read on any machine. */

typedef __SIZE_TYPE__ size_t;
#ifndef NULL
#define NULL ((void *)0)
#endif

/* The next byte of standard input, or 0 at its end. */
static char read_byte(void) {
  char byte = 0;
#ifdef __aarch64__
  register long number __asm__("x8") = 63, file __asm__("x0") = 0, size __asm__("x2") = 1;
  register char *buffer __asm__("x1") = &byte;
  __asm__ volatile("svc 0" : "+r"(file) : "r"(number), "r"(buffer), "r"(size) : "memory");
#else
  long number = 0;
  __asm__ volatile("syscall" : "+a"(number) : "D"(0), "S"(&byte), "d"(1) : "rcx", "r11", "memory");
#endif
  return byte;
}

/* Reads one word, in which _ stands for a space, and cuts it short if it does not fit. Returns its length. */
static size_t read_word(char *word, size_t size) {
  size_t length = 0;
  for (char byte = read_byte(); byte > ' '; byte = read_byte())
    if (length + 1 < size) word[length++] = byte == '_' ? ' ' : byte;
  word[length] = 0;
  return length;
}

/* Reads one number, or gives 0 at the end of the input. */
static int read_number(void) {
  char digits[12];
  int number = 0;
  read_word(digits, sizeof digits);
  for (char *digit = digits; *digit; digit++) number = 10 * number + (*digit - '0');
  return number;
}

__asm__(".text\n"
        ".globl _start\n"
        ".type _start, %function\n"
        "_start:\n"
        "  .cfi_startproc\n"
#ifdef __aarch64__
        "  .cfi_undefined x30\n"
        "  mov x29, 0\n"
        "  bl main\n"
        "  mov x8, 93\n"
        "  svc 0\n"
#else
        "  .cfi_undefined rip\n"
        "  xor %ebp, %ebp\n"
        "  call main\n"
        "  mov %eax, %edi\n"
        "  mov $60, %eax\n"
        "  syscall\n"
#endif
        "  .cfi_endproc\n"
        ".size _start, . - _start\n");
