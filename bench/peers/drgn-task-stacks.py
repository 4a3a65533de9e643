import os
import sys

import drgn

program = drgn.Program()
program.set_core_dump(sys.argv[1])
program.load_debug_info(sys.argv[2:])
for task in sorted(program.threads(), key=lambda task: task.tid):
    for frame in task.stack_trace():
        try:
            file, line = frame.source()[:2]
        except LookupError:
            continue
        print(f"{task.tid}\t{frame.name}\t{os.path.basename(file)}:{line}")
