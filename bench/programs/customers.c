/* Fills the heap with argv[1] records, which compress about fivefold as real heaps do, and then aborts. */
#include <stdio.h>
#include <stdlib.h>

struct customer {
  struct customer *next;
  struct customer *sponsor;
  long id;
  double balance;
  char name[28];
  unsigned hash;
};

struct customer *head, *founder;
long count;

int main(int argc, char **argv) {
  for (long wanted = argc > 1 ? atol(argv[1]) : 0; count < wanted; count++) {
    struct customer *customer = calloc(1, sizeof *customer);
    *customer = (struct customer){.next = head, .id = count, .balance = count % 1000 * 0.25, .hash = rand()};
    snprintf(customer->name, sizeof customer->name, "customer-%d", rand() % 100000);
    if (!founder) founder = customer;
    if (count % 100000 == 0) customer->sponsor = founder;
    head = customer;
  }
  abort();
}
