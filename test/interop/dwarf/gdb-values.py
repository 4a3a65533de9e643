"""Prints, as JSON, how gdb shows each variable that the function FUNCTION of a core can see in its own file."""
import json
import os

import gdb

for setting in ["print repeats unlimited", "print elements 300", "print symbol off", "width unlimited"]:
    gdb.execute("set " + setting)

frame = gdb.newest_frame()
while not (frame.function() and os.environ["FUNCTION"] in frame.function().name):
    frame = frame.older()
frame.select()

values = {}
block = frame.block()
while block:
    for symbol in block:
        name = symbol.name.split("::")[-1]
        is_value = symbol.is_variable or symbol.is_argument or symbol.is_constant
        if not is_value or "." in name or name in values or not name[0].isalpha() or name in os.environ["SKIPPED"].split():
            continue
        try:
            values[name] = {"name": symbol.name, "text": gdb.execute("output " + name, to_string=True)}
        except gdb.error:
            pass
    block = block.superblock
print("VALUES " + json.dumps(list(values.values())))
