/* One of everything that BTF can describe. It includes nothing, so that it builds for any target. */
#ifdef __clang__
#define DECL_TAG(text) __attribute__((btf_decl_tag(text)))
#define TYPE_TAG(text) __attribute__((btf_type_tag(text)))
#else
#define DECL_TAG(text)
#define TYPE_TAG(text)
#endif

typedef unsigned int u32;
enum colour { RED, GREEN = 5, BLUE = 0x7fffffff };
enum __attribute__((packed)) small { TINY = 1, LITTLE = 100 };
struct opaque;
union hidden;

struct flags {
  u32 low : 3;
  int negative : 5;
  enum small size : 7;
  unsigned long long wide : 37;
  _Bool on : 1;
};

struct __attribute__((packed)) tight {
  char first;
  int across : 30;
  short after;
};

struct node {
  struct node *next DECL_TAG("link");
  const volatile int count;
  char *restrict name;
  int TYPE_TAG("user") * tagged;
  struct opaque *unknown;
  union hidden *secret;
  union {
    float single;
    double twice;
  };
  struct {
    signed char x;
    unsigned char y;
  } corner[3];
  int (*print)(const char *, ...);
  enum colour colour;
  long rest[];
} DECL_TAG("first") DECL_TAG("second");

struct flags flags = {5, -3, LITTLE, 0x1234567890, 1};
struct tight tight = {'t', -123456, 77};
struct node root = {.count = -7, .twice = 2.5, .corner = {{-1, 255}}, .colour = GREEN};
const char greeting[] = "hello";
static volatile short hidden_count = -2;
u32 zeroed DECL_TAG("counter");

int visit(struct node *node DECL_TAG("nullable"), u32 depth) { return node->count + depth + hidden_count; }
