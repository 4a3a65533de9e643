// Builds a std::map with as many entries as its argument says, in a shuffled order, and aborts.
#include <cstdlib>
#include <map>

std::map<int, int> weights;

int main(int, char **argv) {
  long count = atol(argv[1]);
  for (long i = 0; i < count; i++) weights[i * 7919 % count] = i % 1000;
  abort();
}
