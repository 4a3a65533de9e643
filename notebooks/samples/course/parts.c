/* Works out what a bicycle weighs from its list of parts, which it reads from standard input. */

#include "bare.h"

enum { MOST_PARTS = 24, MOST_PIECES = 4 };

struct piece {
  unsigned char part, quantity;
};

struct part {
  int number, grams;
  char name[20];
  int piece_count;
  struct piece pieces[MOST_PIECES];
};

struct part catalogue[MOST_PARTS];
int part_count;

struct part *find_part(int number) {
  for (int i = 0; i < part_count; i++)
    if (catalogue[i].number == number) return &catalogue[i];
  return NULL;
}

void add_piece(struct part *whole, int number, int quantity) {
  if (whole->piece_count == MOST_PIECES) return;
  whole->pieces[whole->piece_count++] = (struct piece){number, quantity};
}

/* A part is made only of parts that are already in the catalogue, so none can contain itself. */
void read_part(int number) {
  struct part *part = &catalogue[part_count];
  part->number = number;
  read_word(part->name, sizeof part->name);
  part->grams = read_number();
  for (int count = read_number(); count > 0; count--) {
    int piece = read_number(), quantity = read_number();
    if (find_part(piece)) add_piece(part, piece, quantity);
  }
  part_count++;
}

long weight_of(const struct part *part) {
  long grams = part->grams;
  for (int i = 0; i < part->piece_count; i++) {
    const struct part *piece = find_part(part->pieces[i].part);
    grams += part->pieces[i].quantity * weight_of(piece);
  }
  return grams;
}

int main(void) {
  for (int number; part_count < MOST_PARTS && (number = read_number());) read_part(number);
  return weight_of(&catalogue[part_count - 1]) == 0;
}
