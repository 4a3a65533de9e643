import struct
import sys

import drgn

core, kind, needle = sys.argv[1:]
program = drgn.Program()
program.set_core_dump(core)


def dumped_ranges():
    """drgn's search fails at memory that the core left out, so it is given the parts that are there."""
    with open(core, "rb") as file:
        offset, count = struct.unpack("<32xQ16xH", file.read(58))
        file.seek(offset)
        for segment_type, address, size in struct.iter_unpack("<I12xQ8xQ16x", file.read(56 * count)):
            if segment_type == 1 and size > 0:
                yield address, address + size - 1


def search(first, last):
    if kind == "pointers":
        return (address for address, _ in program.search_memory_word(int(needle)).set_address_range(first, last))
    value = needle.encode() if kind == "string" else bytes.fromhex(needle)
    return program.search_memory(value).set_address_range(first, last)


print(" ".join(f"{address:x}" for first, last in dumped_ranges() for address in search(first, last)))
