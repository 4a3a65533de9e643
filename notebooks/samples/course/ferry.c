/* A ferry's booking desk, built for two machines. It stops itself in the middle of a call, to leave a core. */

#include "bare.h"

struct size {
  long length, height;
};

struct ticket {
  long route, day, pence, seats;
};

long area(struct size size) {
  return size.length * size.height;
}

double with_tax(long pence, double rate, long fee) {
  return pence * rate + fee;
}

struct ticket day_return(long route, long day) {
  return (struct ticket){route, day, 2400, 1};
}

long fare(long route, long day, long adults, long children, long cars, long bicycles, long dogs, long cabins,
          long voucher) {
  if (voucher > 500) __builtin_trap();
  return route + day + adults + children + cars + bicycles + dogs + cabins - voucher;
}

long quote(const long *form, long fee) {
  return fee + fare(form[0], form[1], form[2], form[3], form[4], form[5], form[6], form[7], form[8]);
}

long book(void) {
  long form[9];
  for (int i = 0; i < 9; i++) form[i] = read_number();
  long fee = read_number();
  return 2 * quote(form, fee);
}

int main(void) {
  return book() == 0;
}
