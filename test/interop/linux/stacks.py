"""Prints, as JSON, what drgn makes of every task's stack. The arguments are a dump and then its debug files."""
import json
import sys

import drgn
from drgn.helpers.linux import for_each_present_cpu, for_each_task, idle_task

SCALARS = (drgn.TypeKind.INT, drgn.TypeKind.BOOL, drgn.TypeKind.ENUM, drgn.TypeKind.POINTER)

program = drgn.Program()
program.set_core_dump(sys.argv[1])
try:
    program.load_debug_info(sys.argv[2:])
except drgn.MissingDebugInfoError:
    pass


def variables(frame):
    """The frame's integers and pointers that can be read, as decimal text."""
    found = {}
    for name in frame.locals():
        try:
            variable = frame[name]
            if variable.type_.unqualified().kind in SCALARS or variable.type_.kind == drgn.TypeKind.TYPEDEF:
                value = variable.value_()
                if isinstance(value, int):
                    found[name] = str(int(value))
        except Exception:
            pass
    return found


def describe(frame):
    try:
        file, line, _ = frame.source()
    except LookupError:
        file, line = None, None
    name = None if frame.name.startswith("0x") or frame.name == "???" else frame.name
    return {
        "pc": hex(frame.pc),
        "function": name,
        "inlined": frame.is_inline,
        "file": file and file.split("/")[-1],
        "line": line,
        "variables": variables(frame),
    }


def stack(task):
    try:
        return [describe(frame) for frame in program.stack_trace(task)]
    except (ValueError, drgn.FaultError):
        return None


tasks = [idle_task(program, cpu) for cpu in for_each_present_cpu(program)] + list(for_each_task(program))
json.dump(
    [{"id": task.pid.value_(), "name": task.comm.string_().decode(), "frames": stack(task)} for task in tasks],
    sys.stdout,
)
