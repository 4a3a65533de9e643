// A hash table whose every entry has a key of its own in the heap.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry {
  char *key;
  long value;
  struct entry *next;
};

struct table {
  struct entry **buckets;
  size_t bucket_count;
} table;

int main(int argc, char **argv) {
  long count = argc > 1 ? atol(argv[1]) : 0;
  table.bucket_count = count;
  table.buckets = calloc(count, sizeof *table.buckets);
  for (long value = 0; value < count; value++) {
    char key[32];
    snprintf(key, sizeof key, "key-%ld", value);
    struct entry *entry = malloc(sizeof *entry);
    struct entry **bucket = &table.buckets[(value * 2654435761u >> 7) % count];
    *entry = (struct entry){ strdup(key), value, *bucket };
    *bucket = entry;
  }
  abort();
}
