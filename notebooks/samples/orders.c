/* A shop's dispatch queue, which crashes. It uses no C library, so its core reads the same on any machine. */

typedef unsigned long size_t;
#define NULL ((void *)0)

/* The allocator: blocks of one size, carved from the program break and reused newest first. */

enum { BLOCK_SIZE = 48, HEAP_SIZE = 4096 };

struct free_block {
  struct free_block *next;
};

struct heap {
  char *start, *top, *end;
  struct free_block *free_list;
} heap;

static char *set_break(char *end) {
  char *result;
  __asm__ volatile("syscall" : "=a"(result) : "a"(12), "D"(end) : "rcx", "r11", "memory");
  return result;
}

void *allocate(void) {
  struct free_block *block = heap.free_list;
  if (block) {
    heap.free_list = block->next;
    return block;
  }
  if (!heap.start) {
    heap.start = heap.top = set_break(NULL);
    heap.end = set_break(heap.start + HEAP_SIZE);
  }
  if (heap.top + BLOCK_SIZE > heap.end) __builtin_trap();
  heap.top += BLOCK_SIZE;
  return heap.top - BLOCK_SIZE;
}

void release(void *memory) {
  struct free_block *block = memory;
  block->next = heap.free_list;
  heap.free_list = block;
}

/* The shop. */

enum zone { LOCAL, NATIONAL, OVERSEAS };

struct list_head {
  struct list_head *next, *prev;
};

struct customer {
  const char *name;
  enum zone zone;
  struct list_head link;
};

struct order {
  struct order *next;
  int id;
  int weight; /* in grams */
  struct customer *customer;
  char item[24];
};

struct refund {
  struct refund *next;
  int order_id;
  int days_to_pay;
  long pence;
  char reason[24];
};

struct queue {
  struct order *head, *tail;
  struct order *heaviest; /* goes into the van first */
  int length;
};

struct van {
  int capacity, load;
  long postage;
};

struct list_head customers = {&customers, &customers};
struct queue *queue;
struct refund *refunds;
const int pence_per_kilo[] = {[LOCAL] = 90, [NATIONAL] = 240, [OVERSEAS] = 1150};

void copy_text(char *to, const char *from, size_t size) {
  for (size_t i = 0; i < size; i++) to[i] = *from && i + 1 < size ? *from++ : 0;
}

struct customer *add_customer(const char *name, enum zone zone) {
  struct customer *customer = allocate();
  *customer = (struct customer){name, zone, {&customers, customers.prev}};
  customers.prev->next = &customer->link;
  customers.prev = &customer->link;
  return customer;
}

void place_order(struct customer *customer, const char *item, int weight) {
  static int next_id = 1001;
  struct order *order = allocate();
  *order = (struct order){.id = next_id++, .weight = weight, .customer = customer};
  copy_text(order->item, item, sizeof order->item);
  *(queue->tail ? &queue->tail->next : &queue->head) = order;
  queue->tail = order;
  queue->length++;
  if (!queue->heaviest || weight > queue->heaviest->weight) queue->heaviest = order;
}

void cancel_order(int id) {
  struct order *previous = NULL;
  for (struct order *order = queue->head; order; previous = order, order = order->next) {
    if (order->id != id) continue;
    *(previous ? &previous->next : &queue->head) = order->next;
    if (queue->tail == order) queue->tail = previous;
    queue->length--;
    release(order);
    return;
  }
}

void give_refund(int order_id, long pence, const char *reason) {
  struct refund *refund = allocate();
  *refund = (struct refund){.next = refunds, .order_id = order_id, .days_to_pay = 14, .pence = pence};
  copy_text(refund->reason, reason, sizeof refund->reason);
  refunds = refund;
}

static inline __attribute__((always_inline)) int rate_for(const struct customer *customer) {
  return pence_per_kilo[customer->zone];
}

long postage_for(const struct order *order) {
  int kilos = (order->weight + 999) / 1000;
  int rate = rate_for(order->customer);
  return (long)kilos * rate;
}

void load_order(struct van *van, const struct order *order) {
  if (van->load + order->weight > van->capacity) return;
  van->postage += postage_for(order);
  van->load += order->weight;
}

long dispatch(int capacity) {
  struct van van = {.capacity = capacity};
  load_order(&van, queue->heaviest);
  for (struct order *order = queue->head; order; order = order->next)
    if (order != queue->heaviest) load_order(&van, order);
  return van.postage;
}

int main(void) {
  queue = allocate();
  struct customer *bakery = add_customer("bakery", LOCAL);
  struct customer *school = add_customer("school", NATIONAL);
  struct customer *observatory = add_customer("observatory", OVERSEAS);

  place_order(bakery, "flour sieve", 350);
  place_order(school, "globe", 1800);
  place_order(observatory, "telescope mount", 12500);
  place_order(bakery, "copper kettle", 2100);
  place_order(observatory, "star atlas", 950);
  place_order(school, "box of chalk", 400);

  cancel_order(1003);
  give_refund(1003, 48900, "ordered twice");
  return dispatch(50000) == 0;
}

__asm__(".globl _start\n"
        ".type _start, @function\n"
        "_start:\n"
        "  .cfi_startproc\n"
        "  .cfi_undefined rip\n"
        "  call main\n"
        "  mov %eax, %edi\n"
        "  mov $60, %eax\n"
        "  syscall\n"
        "  .cfi_endproc\n"
        ".size _start, . - _start\n");
