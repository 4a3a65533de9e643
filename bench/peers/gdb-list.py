import time

import gdb

started = time.perf_counter()
total = 0
node = gdb.parse_and_eval("head")
while node:
    total += int(node["weight"])
    node = node["next"]
print(f"total {total}\ntook {(time.perf_counter() - started) * 1000}")
