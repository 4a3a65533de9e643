"""Run inside gdb: prints every thread's frames, and each number that gdb can read in their variables, as JSON."""

import json
import re

import gdb

MOST_ELEMENTS = 8
KINDS = {gdb.INLINE_FRAME: "inlined", gdb.TAILCALL_FRAME: "tail call", gdb.SIGTRAMP_FRAME: "signal"}
POINTERS = (gdb.TYPE_CODE_PTR, gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF)
INTEGERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_ENUM)


def leaves(value, path):
    """Yields (path, number) for each readable scalar. In a path, "*" follows a pointer that was optimised away."""
    try:
        type = value.type.strip_typedefs()
        if type.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
            for field in type.fields():
                if hasattr(field, "bitpos") and not field.artificial:
                    named = field.name and not field.is_base_class
                    yield from leaves(value[field], path + [field.name] if named else path)
        elif type.code == gdb.TYPE_CODE_ARRAY:
            for index in range(min(type.range()[1] + 1, MOST_ELEMENTS)):
                yield from leaves(value[index], path + [index])
        elif type.code in POINTERS and "synthetic pointer" in value.format_string(raw=True, deref_refs=False):
            yield from leaves(value.referenced_value(), path + ["*"])
        elif value.is_optimized_out:
            return
        elif type.code in POINTERS:
            yield path, str(int(value if type.code == gdb.TYPE_CODE_PTR else value.referenced_value().address))
        elif type.code == gdb.TYPE_CODE_FLT:
            yield path, repr(float(value)).replace("inf", "Infinity").replace("nan", "NaN")
        elif type.code in INTEGERS and type.sizeof <= 8:
            yield path, str(int(value))
    except gdb.error:
        return


def registers_used(symbol, pc):
    """The registers whose present values the variable's location needs."""
    try:
        text = gdb.execute("info address " + symbol.name, to_string=True)
    except gdb.error:
        return []
    for start, end, part in re.findall(r"Range (\w+)-(\w+):(.*?)(?=Range |\Z)", text, re.S):
        if int(start, 16) <= pc < int(end, 16):
            text = part
            break
    return re.findall(r"\$(\w+)", re.sub(r"entry_value\s+\d+:.*", "", text))


def variables(frame, pc):
    try:
        block = frame.block()
    except RuntimeError:
        return
    frame.select()
    while block and not block.is_static and not block.is_global:
        for symbol in block:
            if not (symbol.is_argument or symbol.is_variable or symbol.addr_class == gdb.SYMBOL_LOC_OPTIMIZED_OUT
                    or (symbol.is_constant and symbol.type.code != gdb.TYPE_CODE_ENUM)):
                continue
            try:
                found = list(leaves(symbol.value(frame), []))
            except (gdb.error, TypeError):
                found = []
            yield {"name": symbol.name, "leaves": found, "registers": registers_used(symbol, pc) if found else []}
        block = None if block.function else block.superblock


def frames():
    frame, stopped = gdb.newest_frame(), True
    while frame:
        line = frame.find_sal()
        kind = KINDS.get(frame.type(), "call")
        yield {
            "pc": str(frame.pc()),
            "kind": kind,
            "function": frame.name(),
            "file": line.symtab.fullname() if line.symtab and line.line else None,
            "line": line.line or None,
            "locals": list(variables(frame, frame.pc() - (not stopped))),
        }
        stopped = kind == "signal" or (stopped and kind == "inlined")
        try:
            frame = frame.older()
        except gdb.error:
            return


threads = []
for thread in gdb.selected_inferior().threads():
    thread.switch()
    threads.append({"id": thread.ptid[1] or thread.ptid[0], "frames": list(frames())})
print("\nFRAMES " + json.dumps(threads))
