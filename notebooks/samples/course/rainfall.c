/* Collects the readings of some rain gauges from standard input, and adds them up by river. It uses glibc's malloc. */

#include <stdlib.h>

#include "bare.h"

struct river {
  char name[16];
  long total;
};

struct reading {
  int day, minute, tenths;
};

struct gauge {
  struct river *river;
  struct reading *readings;
  int count, capacity;
  int number;
};

struct river rivers[3];
struct gauge *gauges[8];
int gauge_count;

void add_gauge(void) {
  struct gauge *gauge = calloc(1, sizeof *gauge);
  gauge->number = read_number();
  gauge->river = &rivers[read_number()];
  gauge->capacity = read_number();
  gauge->readings = malloc(gauge->capacity * sizeof gauge->readings);
  gauges[gauge_count++] = gauge;
}

struct gauge *find_gauge(int number) {
  for (int i = 0; i < gauge_count; i++)
    if (gauges[i]->number == number) return gauges[i];
  return NULL;
}

void add_reading(struct gauge *gauge) {
  struct reading reading;
  reading.day = read_number();
  reading.minute = read_number();
  reading.tenths = read_number();
  if (gauge->count < gauge->capacity) gauge->readings[gauge->count++] = reading;
}

void add_to_river(const struct gauge *gauge) {
  for (int i = 0; i < gauge->count; i++) gauge->river->total += gauge->readings[i].tenths;
}

int main(void) {
  for (int i = 0; i < 3; i++) read_word(rivers[i].name, sizeof rivers[i].name);
  for (int count = read_number(); count > 0; count--) add_gauge();
  for (int number; (number = read_number());) add_reading(find_gauge(number));
  for (int i = 0; i < gauge_count; i++) add_to_river(gauges[i]);
  return 0;
}
