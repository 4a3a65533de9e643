/* Prints a badge for each guest at a garden show. It reads the guest list from standard input. */

#include "bare.h"

enum { FIELD = 32 };

struct guest {
  int ticket;
  char name[FIELD], club[FIELD];
};

struct guest guests[24];
int guest_count;
long ink_used;

char *append(char *to, const char *from) {
  while ((*to = *from++)) to++;
  return to;
}

void print_line(const char *text) {
  for (; *text; text++) ink_used += *text != ' ';
}

void print_name(const struct guest *guest) {
  char line[FIELD];
  append(line, guest->name);
  print_line(line);
}

void print_heading(const struct guest *guest) {
  char line[FIELD + 8];
  append(append(line, "Guest: "), guest->name);
  print_line(line);
}

void print_footer(const struct guest *guest) {
  char line[FIELD + 8];
  append(append(append(line, guest->name), " of "), guest->club);
  print_line(line);
}

void print_badge(const struct guest *guest) {
  print_heading(guest);
  print_name(guest);
  if (guest->club[0] != '-') print_footer(guest);
}

int main(void) {
  for (int ticket; guest_count < 24 && (ticket = read_number()); guest_count++) {
    guests[guest_count].ticket = ticket;
    read_word(guests[guest_count].name, FIELD);
    read_word(guests[guest_count].club, FIELD);
  }
  for (int i = 0; i < guest_count; i++) print_badge(&guests[i]);
  return 0;
}
