/* A lending library's desk. It reads the day's business from standard input, and then sends reminders. */

#include "bare.h"

/* The allocator has blocks of one size, and hands out the most recently released one first. */

union block {
  union block *next_free;
  char bytes[32];
};

union block pool[40], *free_list;
int blocks_made;

void *allocate(void) {
  union block *block = free_list;
  if (!block) return &pool[blocks_made++];
  free_list = block->next_free;
  return block;
}

void release(void *memory) {
  union block *block = memory;
  block->next_free = free_list;
  free_list = block;
}

/* The library. */

struct reader {
  struct reader *next;
  int card;
  char name[20];
};

struct loan {
  struct loan *next;
  struct reader *reader;
  int barcode;
  int due; /* a day of the year */
};

struct reminder {
  struct reminder *next;
  struct loan *loan;
  int day;
};

struct request {
  struct request *next;
  char title[24];
};

struct letter {
  int card, barcode;
};

struct reader *readers;
struct loan *loans;
struct reminder *reminders;
struct request *requests;
struct letter letters[16];
int letter_count;

void enrol(void) {
  struct reader *reader = allocate();
  reader->card = read_number();
  read_word(reader->name, sizeof reader->name);
  reader->next = readers;
  readers = reader;
}

void lend(void) {
  struct loan *loan = allocate();
  int card = read_number();
  for (loan->reader = readers; loan->reader->card != card;) loan->reader = loan->reader->next;
  loan->barcode = read_number();
  loan->due = read_number();
  loan->next = loans;
  loans = loan;

  struct reminder *reminder = allocate();
  *reminder = (struct reminder){reminders, loan, loan->due};
  reminders = reminder;
}

struct loan *unlink_loan(int barcode) {
  struct loan **link = &loans;
  while ((*link)->barcode != barcode) link = &(*link)->next;
  struct loan *loan = *link;
  *link = loan->next;
  return loan;
}

void cancel_reminder(const struct loan *loan) {
  struct reminder **link = &reminders;
  while ((*link)->loan != loan) link = &(*link)->next;
  struct reminder *reminder = *link;
  *link = reminder->next;
  release(reminder);
}

void take_back(void) {
  struct loan *loan = unlink_loan(read_number());
  cancel_reminder(loan);
  release(loan);
}

void write_off(void) {
  struct loan *loan = unlink_loan(read_number());
  release(loan);
}

void request_title(void) {
  struct request *request = allocate();
  read_word(request->title, sizeof request->title);
  request->next = requests;
  requests = request;
}

void write_letter(struct letter *letter, const struct loan *loan) {
  letter->card = loan->reader->card;
  letter->barcode = loan->barcode;
}

void send_reminders(int today) {
  for (struct reminder *reminder = reminders; reminder; reminder = reminder->next)
    if (reminder->day <= today) write_letter(&letters[letter_count++], reminder->loan);
}

int main(void) {
  char command[8];
  while (read_word(command, sizeof command)) {
    if (command[0] == 'e') enrol();
    if (command[0] == 'l') lend();
    if (command[0] == 't') take_back();
    if (command[0] == 'w') write_off();
    if (command[0] == 'r') request_title();
    if (command[0] == 's') send_reminders(read_number());
  }
  return 0;
}
