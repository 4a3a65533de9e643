"""Copies an uncompressed dump in makedumpfile's format, packing its pages with libsnappy.

Debian builds neither makedumpfile nor QEMU with snappy.
"""

import struct
import sys

import snappy

SNAPPY = 4
dump = open(sys.argv[1], "rb").read()
page_size, sub_header_blocks, bitmap_blocks = struct.unpack_from("<III", dump, 428)
descriptors = (1 + sub_header_blocks + bitmap_blocks) * page_size
count = bin(int.from_bytes(dump[descriptors - bitmap_blocks * page_size // 2 : descriptors], "little")).count("1")

copy = bytearray(dump[: descriptors + 24 * count])
struct.pack_into("<I", copy, 424, SNAPPY)
for at in range(descriptors, len(copy), 24):
    (offset,) = struct.unpack_from("<Q", dump, at)
    page = dump[offset : offset + page_size]
    packed, flags = min((page, 0), (snappy.compress(page), SNAPPY), key=lambda choice: len(choice[0]))
    struct.pack_into("<QII", copy, at, len(copy), len(packed), flags)
    copy += packed
open(sys.argv[2], "wb").write(copy)
