import itertools
import time

import gdb

# The core stops in C, where gdb's printer cannot find the type of a node.
gdb.execute("set language c++")
weights = gdb.parse_and_eval("weights")
started = time.perf_counter()
# The printer gives each key and then its value.
children = gdb.default_visualizer(weights).children()
total = sum(int(value) for _, value in itertools.islice(children, 1, None, 2))
print(f"total {total}\ntook {(time.perf_counter() - started) * 1000}")
