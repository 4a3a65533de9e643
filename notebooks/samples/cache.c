// A cache that forgets to free the keys of the entries that it evicts. The manual's page on the heap looks into it.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct entry {
  char *key;
  double scores[6];
  struct entry *older;
};

struct cache {
  struct entry *newest;
  int count;
};

struct cache *cache;

static void remember(int visitor) {
  char key[40];
  snprintf(key, sizeof key, "visitor number %d", visitor);
  struct entry *entry = calloc(1, sizeof *entry);
  entry->key = strdup(key);
  entry->older = cache->newest;
  cache->newest = entry;
  cache->count++;
}

static void evict_newest(void) {
  struct entry *entry = cache->newest;
  cache->newest = entry->older;
  cache->count--;
  free(entry);
}

int main(void) {
  cache = calloc(1, sizeof *cache);
  for (int visitor = 0; visitor < 1000; visitor++) {
    remember(visitor);
    if (visitor % 10 == 3) evict_newest();
  }
  abort();
}
