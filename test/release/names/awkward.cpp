// Types and names that a names file has trouble with. 0.1.0.names is what that release's toNames wrote for this file.
enum plain { RED, GREEN };
enum negative { LEAST = -2147483647 - 1, MINUS = -1 };
enum top : unsigned { TOP = 0xffffffff };
enum wide : long { NEAR = 1, FAR = -9223372036854775807L - 1 };
enum huge : unsigned long { HUGE_ONE = 0xffffffffffffffff };
enum narrow : unsigned char { SMALL = 1, BIG = 200 };
enum class half : short { RED = -2 };
enum class truth : bool { NO, YES };
enum class byte : unsigned char {};
enum class handle : unsigned long {};

struct shared { int count; };
struct heir : virtual shared { int own; };

struct scalars {
  enum narrow narrow, several[3];
  enum narrow bits : 8;
  half halved;
  truth answer;
  bool flag;
  wchar_t letter;
  unsigned __int128 big;
  __int128 few : 40;
  long double precise, pair[2];
  __float128 quad;
  _Complex double point;
  _Complex long double far_point;
  int größe;
  int restrict, typeof_, nil;
  int scalars::*member;
  int (*anything)(...);
  int (*format)(const char *, ...);
  union { int whole; char parts[4]; };
};

scalars all = {BIG, {SMALL, BIG, SMALL}, BIG, half::RED, truth::YES, true, L'x', (unsigned __int128)1 << 100, -5,
               1.5L, {2.5L, 3.5L}, 4.5, 6.0, 7.0L, 8};
plain a_plain = GREEN;
negative a_negative = LEAST;
top a_top = TOP;
wide a_wide = FAR;
huge a_huge = HUGE_ONE;
byte a_byte = byte(7);
handle a_handle = handle(9);
heir *an_heir;
int size_of_heir(heir *of) { return of->own + sizeof(heir{}); }
heir one_heir;
