"""Runs from main to the hit of a conditional breakpoint, and prints how long that took."""
import time

import gdb

gdb.execute("tbreak main")
gdb.execute("continue")
gdb.execute("break tick if i == 9999")
started = time.perf_counter()
gdb.execute("continue")
took = 1000 * (time.perf_counter() - started)
print(f"total {int(gdb.parse_and_eval('total'))}\ntook {took}")
gdb.execute("kill")
