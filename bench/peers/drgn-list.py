import sys
import time

import drgn

head = drgn.program_from_core_dump(sys.argv[1])["head"]
started = time.perf_counter()
total = 0
node = head.read_()
while node:
    total += node.weight.value_()
    node = node.next.read_()
print(f"total {total}")
if sys.argv[2:] != ["whole"]:
    print(f"took {(time.perf_counter() - started) * 1000}")
