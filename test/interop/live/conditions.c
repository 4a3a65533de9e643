/* Values of many types that change from call to call, for conditions to be tested on. */
enum colour { RED, GREEN, BLUE };
struct node { char tag; unsigned short weights[3]; struct node *next; unsigned flag : 1; };
long total;
__thread int own;

__attribute__((noinline, noipa)) void visit(int i, unsigned u, signed char c, struct node *node, enum colour colour) {
  total += i + u + c + node->tag + colour;
}

__attribute__((noinline)) void round_of_calls(void) {
  total = 0;
  struct node last = {'z', {1, 2, 3}}, first = {'a', {0, 0, 0}};
  for (int i = -20; i < 20; i++) {
    first.weights[(i + 21) % 3] = i * 1000;
    first.next = i % 5 ? &last : 0;
    first.flag = own = i;
    visit(i, i * 7, i * 13, &first, (i + 21) % 3);
  }
}

int main(void) {
  for (;;) round_of_calls();
}
