/* Prints a parcel's label, given its country and the number of boxes. It has three bugs, and uses no C library. */

#define NULL ((void *)0)

struct country {
  char code[3];
  int pence_per_box;
};

struct label {
  const struct country *country;
  char *note;
  int boxes, grams_per_box, pence;
};

const struct country countries[] = {{"GB", 320}, {"FR", 790}, {"IT", 840}};

const struct country *find_country(const char *code) {
  for (int i = 0; i < 3; i++)
    if (countries[i].code[0] == code[0] && countries[i].code[1] == code[1]) return &countries[i];
  return NULL;
}

void share_weight(struct label *label, int grams) {
  label->grams_per_box = grams / label->boxes;
}

void add_postage(struct label *label) {
  label->pence = label->boxes * label->country->pence_per_box;
}

void capitalise(char *text) {
  for (; *text; text++)
    if (*text >= 'a' && *text <= 'z') *text -= 'a' - 'A';
}

void mark_bulky(struct label *label) {
  label->note = "two to lift";
  capitalise(label->note);
}

int make_label(const char *code, int boxes) {
  struct label label = {.country = find_country(code), .boxes = boxes};
  share_weight(&label, 12000);
  add_postage(&label);
  if (boxes > 5) mark_bulky(&label);
  return label.pence;
}

int main(int argc, char **argv) {
  return argc != 3 || make_label(argv[1], argv[2][0] - '0') == 0;
}

__asm__(".globl _start\n"
        ".type _start, @function\n"
        "_start:\n"
        "  .cfi_startproc\n"
        "  .cfi_undefined rip\n"
        "  mov (%rsp), %edi\n"
        "  lea 8(%rsp), %rsi\n"
        "  call main\n"
        "  mov %eax, %edi\n"
        "  mov $60, %eax\n"
        "  syscall\n"
        "  .cfi_endproc\n"
        ".size _start, . - _start\n");
