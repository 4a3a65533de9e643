/* A program that needs release 2 of the library. */
struct station;
extern double tide_harmonics[8];
int tide_count(int);
long tide_next_high(const struct station *, long);
void tide_trace(void) __attribute__((weak));

int main(void) {
  if (tide_trace) tide_trace();
  return tide_count(1) + tide_next_high(0, 0) + tide_harmonics[0];
}
