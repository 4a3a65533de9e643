"""Has gdb make the moves in $MOVES from the start of main, and prints where each one stops."""
import json
import os

import gdb

for setting in ["confirm off", "debuginfod enabled off", "backtrace past-main on", "print frame-arguments none", "print finish off"]:
    gdb.execute("set " + setting)
gdb.execute("tbreak main", to_string=True)
gdb.execute("run", to_string=True)
for move in os.environ["MOVES"].split():
    # Finishing main would end the walk.
    if move == "finish" and gdb.newest_frame().name() == "main":
        move = "next"
    gdb.execute(move, to_string=True)
    frame = gdb.newest_frame()
    inlined, outer = 0, frame
    while outer.type() == gdb.INLINE_FRAME:
        inlined, outer = inlined + 1, outer.older()
    print("STOP", json.dumps([move, frame.pc(), frame.find_sal().line or None, inlined]))
gdb.execute("kill")
