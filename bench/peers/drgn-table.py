import sys

import drgn

program = drgn.Program()
program.set_core_dump(sys.argv[1])
program.load_debug_info(main=True)
table = program["table"]
buckets = table.buckets
count = 0
for index in range(table.bucket_count.value_()):
    entry = buckets[index].read_()
    while entry:
        entry.key.string_()
        count += 1
        entry = entry.next.read_()
print(count)
