// Something to step through: templates, lambdas, virtual calls, constructors and destructors.
#include <algorithm>
#include <map>
#include <memory>
#include <string>
#include <vector>

volatile int sink;

namespace shop {
struct Item {
  std::string name;
  int count;
};

struct Pricer {
  virtual ~Pricer() = default;
  virtual int price(const Item &item) const = 0;
};

struct ByLength : Pricer {
  int price(const Item &item) const override {
    int length = item.name.size();
    return length * item.count;
  }
};

class Cart {
public:
  explicit Cart(int id) : id(id) {}
  ~Cart() { sink += id; }
  __attribute__((noinline)) void add(const std::string &name, int count) {
    items.push_back({name, count});
  }
  __attribute__((noinline)) void add(int count) { add("thing", count); }
  int operator[](size_t index) const { return items[index].count; }
  __attribute__((noinline)) int total(const Pricer &pricer) const {
    int sum = 0;
    std::for_each(items.begin(), items.end(), [&](const Item &item) {
      sum += pricer.price(item);
    });
    return sum;
  }
  int id;
  std::vector<Item> items;
};

template <class T> __attribute__((noinline)) T twice(T value) {
  sink++;
  return value + value;
}
} // namespace shop

int main() {
  std::map<int, int> totals;
  for (int round = 0; round < 1000; round++) {
    shop::Cart cart(round);
    auto pricer = std::make_shared<shop::ByLength>();
    cart.add("kettle", shop::twice(round));
    cart.add(2);
    totals[round % 3] += cart.total(*pricer) + cart[1];
    sink += shop::twice(0.5) > 0;
  }
  return totals.empty();
}
