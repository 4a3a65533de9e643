"""For gdb: writes a RISC-V 64 core from the registers and memory that qemu-user's stub gives, as qemu writes none."""
import struct

import gdb

GUEST = range(0x4000000000, 0x4100000000)
SIGABRT = 6


def note(kind, data):
    return struct.pack("<III8s", 5, len(data), kind, b"CORE") + data + bytes(-len(data) % 4)


def thread_notes(thread):
    thread.switch()
    frame = gdb.newest_frame()
    general = [int(frame.read_register(name)) % 2**64 for name in ["pc"] + [f"x{n}" for n in range(1, 32)]]
    floats = [float(frame.read_register(f"f{n}")["double"]) for n in range(32)]
    status = struct.pack("<12xH18xI76x32Q8x", SIGABRT, thread.ptid[1] or thread.ptid[2], *general)
    return note(1, status) + note(2, struct.pack("<32d8x", *floats))


def segments(qemu):
    """qemu maps a 64-bit guest at the guest's own addresses, but never lets the host run its code."""
    for line in open(f"/proc/{qemu}/maps"):
        span, permissions = line.split()[:2]
        start, end = (int(part, 16) for part in span.split("-"))
        if permissions[0] == "r" and (start in GUEST or end < 2**32):
            with open(f"/proc/{qemu}/mem", "rb", buffering=0) as memory:
                memory.seek(start)
                yield start, 6 if permissions[1] == "w" else 5, memory.read(end - start)


def write_core(path, qemu):
    crashed = gdb.selected_thread()
    threads = sorted(gdb.selected_inferior().threads(), key=lambda thread: thread != crashed)
    rows = [line.split() for line in gdb.execute("info auxv", to_string=True).splitlines()]
    words = [(int(row[0]), int(next(word for word in reversed(row) if word[0].isdigit()), 0)) for row in rows]
    notes = b"".join(map(thread_notes, threads)) + note(6, b"".join(struct.pack("<QQ", *pair) for pair in words))
    parts = [(4, 0, 0, notes)] + [(1, *segment) for segment in segments(qemu)]
    with open(path, "wb") as core:
        core.write(struct.pack("<16sHHIQQQI6H", b"\x7fELF\2\1\1", 4, 243, 1, 0, 64, 0, 0, 64, 56, len(parts), 0, 0, 0))
        offset = 64 + 56 * len(parts)
        for kind, start, flags, data in parts:
            core.write(struct.pack("<II6Q", kind, flags, offset, start, 0, len(data), len(data), 4))
            offset += len(data)
        for *_, data in parts:
            core.write(data)
