// Every way in which C++ brings a name into scope. Each function calls the one above it, and the first crashes.
#include <string>
#include <vector>
#include "seen.h"
#define APART __attribute__((noinline))

int count = 100, shadowed = 101, later = 102, level = 103;
struct Config { char c; } config;
namespace net { int count = 1, port = 80, both = 5; struct Config { int port; } nc; struct Link { char b[3]; } nl; }
namespace db {
int count = 2, pool = 9, both = 6;
struct Config { double timeout; long pool; } dc;
struct Link { char b[5]; } dl;
enum Mode { READ = 7, WRITE } mode;
enum class Kind { ROW = 11, COLUMN } kind;
namespace deep::er { int depth = 33; struct Cell { short s[7]; } cell; }
extern int elsewhere;
extern thread_local int perThread;
}
int elsewhere = 104;
// These make sure that no name is found merely by being the only one.
namespace decoy { int pool, perThread, total, made, calls, unnamed; }
namespace all { using namespace db; }
namespace picked { using net::port; using net::Config; }
namespace lib { inline namespace v2 { int version = 2; } namespace v1 { int version = 1; } }
namespace { int unnamed = 44; }
namespace der = db::deep::er;
namespace again = der;
volatile int sink;

APART void lambdas(int argument);

APART void crash() {
  seen seen[] = {SEE(count), SEE(::count), SEE(sizeof(Config)), SEE(unnamed), SEE(lib::version), SEE(lib::v1::version),
                 SEE(der::depth), SEE(again::depth), SEE(sizeof(again::Cell)), SEE(all::pool), SEE(picked::port),
                 SEE(sizeof(picked::Config)), SEE(db::READ), SEE(db::Kind::COLUMN), SEE(later), SEE(all::elsewhere)};
  KEEP(seen);
  CRASH();
  volatile int later = 1;
  sink = later;
}

APART void declarations() {
  using db::count;
  using net::Config;
  using Alias = db::Config;
  namespace local = db::deep;
  seen seen[] = {SEE(count), SEE(::count), SEE(sizeof(Config)), SEE(sizeof(::Config)), SEE(sizeof(Alias)),
                 SEE(local::er::depth)};
  Alias alias;
  KEEP(&alias);
  KEEP(seen);
  crash();
  KEEP(seen);
}

APART void directives() {
  volatile int port = 8080;
  {
    using namespace net;
    using namespace all;
    seen seen[] = {SEE(port), SEE(pool), SEE(WRITE), SEE(Kind::ROW), SEE(deep::er::depth), SEE(perThread)};
    KEEP(seen);
    declarations();
    KEEP(seen);
  }
}

namespace app {
int level = 3;
namespace detail { int level = 4, shadowed = 5; }
namespace inner {
using namespace detail;
// What the directive brings in counts as part of app, and so hides what is global.
APART void nearest() {
  seen seen[] = {SEE(shadowed), SEE(::shadowed), SEE(app::level), SEE(detail::level)};
  KEEP(seen);
  directives();
  KEEP(seen);
}
}
}

namespace db {
APART void inside() {
  seen seen[] = {SEE(count), SEE(sizeof(Config)), SEE(sizeof(Link)), SEE(elsewhere), SEE(::elsewhere), SEE(net::count)};
  KEEP(seen);
  app::inner::nearest();
  KEEP(seen);
  using namespace net;
}
}

struct Left { int id = 1, left = 2; static int total; virtual ~Left() {} };
struct Right { int id = 3, right = 4, count = 5; enum { LIMIT = 12 }; typedef char Link[9]; Link link; virtual ~Right() {} };
struct Shared { int shared = 6; virtual ~Shared() {} };
struct Up : virtual Shared { int up = 7; };
struct Down : virtual Shared { int down = 8; };
struct Diamond : Up, Down {} diamond;
int Left::total = 21;
template <class T> struct Box { T item; static int made; };
template <class T> int Box<T>::made = sizeof(T);
Box<Box<long>> boxes;

template <class T, int N> struct Both : Left, Right {
  static int level;
  union { int either = 13; char bytes[4]; };
  APART void method(T argument) {
    seen seen[] = {SEE(Left::id), SEE(Right::id), SEE(this->Right::id), SEE(count), SEE(::count), SEE(total), SEE(level),
                   SEE(LIMIT), SEE(sizeof(Link)), SEE(sizeof(T)), SEE(N), SEE(either), SEE(Both::level)};
    KEEP(seen);
    db::inside();
    KEEP(seen);
  }
  APART void capturing() {
    auto lambda = [this]() APART {
      seen seen[] = {SEE(right), SEE(this->left), SEE(count), SEE(total)};
      KEEP(seen);
      method(1);
      KEEP(seen);
    };
    lambda();
    KEEP(&lambda);
  }
};
template <class T, int N> int Both<T, N>::level = 22;
typedef Both<short, 17> Pair;
Pair d;

APART void casts() {
  Right *volatile right = &d;
  Shared *volatile shared = &diamond;
  seen seen[] = {SEE(d.Left::id), SEE(d.Right::id), SEE((&d)->Right::id), SEE(diamond.shared), SEE(diamond.Down::shared),
                 SEE(static_cast<Right *>(&d)), SEE(reinterpret_cast<Right *>(&d)), SEE(static_cast<Pair *>(right)),
                 SEE(static_cast<Right &>(d).id), SEE(static_cast<Right>(d).id), SEE(((Right &)d).right),
                 SEE(dynamic_cast<Left *>(right)), SEE(dynamic_cast<Up *>(right)), SEE(dynamic_cast<Down *>(shared)),
                 SEE(dynamic_cast<void *>(shared)), SEE(dynamic_cast<Diamond &>(*shared).down),
                 SEE(static_cast<Shared *>(&diamond)), SEE(static_cast<char>(300)), SEE(const_cast<int &>(count)),
                 SEE(static_cast<unsigned long>(2.9)), SEE(reinterpret_cast<short &>(count)), SEE(Box<long>::made),
                 SEE(Box<char>::made), SEE(static_cast<Box<long>>(boxes.item).item), SEE(sizeof(Right &))};
  KEEP(seen);
  d.capturing();
  KEEP(seen);
}

APART void lambdas(int argument) {
  using db::pool;
  static volatile int calls = 14;
  int count = argument + 1, byReference = argument + 2;
  volatile int level = 1;
  auto outer = [count, &byReference, made = argument * 2](auto own) APART {
    seen seen[] = {SEE(count), SEE(byReference), SEE(made), SEE(calls), SEE(pool)};
    KEEP(seen);
    casts();
    KEEP(&count);
    KEEP(&own);
  };
  outer(level);
  KEEP(&outer);
}

void over(int) { sink = 1; }
void over(double) { sink = 2; }

using namespace std;
int main(int argc, char **) {
  string text = "text";
  vector<int> numbers(3);
  seen seen[] = {SEE(sizeof(string)), SEE(sizeof(vector<int>)), SEE(sizeof(size_t)), SEE(level)};
  KEEP(seen);
  lambdas(argc + 40);
  KEEP(seen);
}
