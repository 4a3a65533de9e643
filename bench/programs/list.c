/* Builds a linked list of argv[1] nodes, and then aborts. */
#include <stdlib.h>

struct node {
  struct node *next;
  int weight;
  char label[20];
};

struct node *head;

int main(int argc, char **argv) {
  for (int count = argc > 1 ? atoi(argv[1]) : 0; count > 0; count--) {
    struct node *node = calloc(1, sizeof *node);
    node->weight = count % 1000;
    node->next = head;
    head = node;
  }
  abort();
}
