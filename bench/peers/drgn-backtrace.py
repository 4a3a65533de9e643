import os
import sys

import drgn

for frame in drgn.program_from_core_dump(sys.argv[1]).crashed_thread().stack_trace():
    try:
        file, line = frame.source()[:2]
    except LookupError:
        file, line = "", "null"
    print(f"frame\t{frame.name}\t{os.path.basename(file)}:{line}")
