"""Run inside gdb: prints, as JSON, what gdb makes of a program's structs, lines and globals."""
import json
import random
import re

import gdb


def layout(name):
    struct = gdb.lookup_type(name)
    return [name, [struct.sizeof, [[f.name, f.bitpos, f.bitsize] for f in struct.fields()]]]


def line(address):
    place = gdb.find_pc_line(address)
    return [address, f"{place.symtab.filename.split('/')[-1]}:{place.line}" if place.symtab and place.line else None]


def describe(symbol):
    value, resolved = symbol.value(), symbol.type.strip_typedefs()
    is_integer = resolved.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_ENUM)
    return [symbol.name, int(value.address), str(symbol.type), str(int(value)) if is_integer else None]


def listed(what, pattern):
    return sorted(set(re.findall(pattern, gdb.execute(f"info {what}", to_string=True), re.M)))


chance = random.Random(1)
text = re.search(r"(0x\w+) - (0x\w+) is \.text$", gdb.execute("info files", to_string=True), re.M)
symbols = map(gdb.lookup_global_symbol, listed("variables -n", r"^\d+:\t(?!static ).*?(\w+)(?:\[\d*\])*;$"))
print(json.dumps({
    "structs": [layout(name) for name in listed("types", r"^\d+:\t((?:struct|union) \w+);$")],
    "lines": [line(chance.randrange(int(text[1], 16), int(text[2], 16))) for _ in range(3000)],
    "globals": [describe(s) for s in symbols if s and s.addr_class == gdb.SYMBOL_LOC_STATIC],
}))
