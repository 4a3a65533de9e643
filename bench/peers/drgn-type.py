import sys

import drgn

program = drgn.Program()
program.extra_module("kernel", create=True).try_file(sys.argv[1], force=True)
if sys.argv[2].startswith("class "):
    program.language = drgn.Language.CPP
try:
    found = program.type(sys.argv[2])
    print(f"{found.size} bytes, {len(found.members)} members")
except LookupError:
    print("not found")
