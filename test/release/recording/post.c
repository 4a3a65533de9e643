static int count = 40;

/* The compiler gives this a value but no address. */
static const int fee = 5;

int post(int amount, int *total) {
  typedef short cents;
  volatile cents net = amount - fee;
  count++;
  *total += net;
  return count;
}
