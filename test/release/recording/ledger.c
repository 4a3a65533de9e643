#include <errno.h>

struct entry {
  const char *name;
  int amount;
  struct entry *next;
};

enum state { OPEN, CLOSED = 7 };

struct entry rent = {"rent", -900, 0};
struct entry wages = {"wages", 2100, &rent};
enum state state = CLOSED;
static int count = 2;
__thread int depth = 3;

int post(int amount, int *total);

int main(void) {
  errno = ENOENT;
  depth += count;
  return post(wages.amount, 0);
}
