// What names mean to a thread, or to a frame beyond its debug info: registers, and then the symbols of the process.
import { decodeUnsigned, encodeInteger } from "../../bytes/integers.js";
import { baseTypes, intType, pointerSizedInt, VOID } from "../../ctypes/base-types.js";
import type { CSymbol } from "../../ctypes/namespace.js";
import { ArrayType, PointerType, type CType } from "../../ctypes/types.js";
import { recogniseUntyped } from "../../ctypes/untyped.js";
import { withoutGlobalMark, type Scope } from "../../domain/c/scope.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { journalledSymbol } from "../journal/journalled-namespace.js";
import { keys } from "../journal/keys.js";
import { labelOf } from "../modules/module-labels.js";
import type { Module } from "../modules/module.js";
import { importedSymbol, inEffect, symbolSeenFrom } from "../modules/symbol-binding.js";
import { TASK } from "../kernel/tasks.js";
import type { Process } from "../process.js";
import type { Thread } from "../thread.js";
import type { Registers } from "./unwind/step.js";

/** Where in a thread an expression is evaluated. */
export interface Viewpoint {
  /** The registers that are known there. */
  registers(): Registers;
  /** The module whose code is running; null outside a frame. */
  readonly module: Module | null;
  /** Gives a way to change one of `registers`, if they can be changed. */
  storeFor(registers: Registers): ((name: string, value: bigint) => void) | null;
}

function typeOfRegister(thread: Thread, name: string): CType {
  const { abi, target } = thread.process;
  const facts = target.architecture.registers;
  if (name === facts?.pc || name === facts?.sp) return new PointerType(VOID, abi.pointerSize);
  // A vector register that no integer can hold is an array of words.
  const halfBits = facts?.wholes?.find((whole) => whole.name === name)?.halfBits ?? 0n;
  const bits = Math.max(2 * Number(halfBits), thread.registers[name].toString(2).length);
  if (bits > 128) return new ArrayType(intType(abi, "unsigned long long"), 2 ** Math.ceil(Math.log2(bits / 64)));
  const isWide = thread.registers[name] >> BigInt(8 * abi.pointerSize) !== 0n;
  return isWide ? intType(abi, "unsigned __int128") : pointerSizedInt(abi, false);
}

/** A register or part of one, by its name without the `$`; null if the thread has none of that name. */
function registerValue(thread: Thread, written: string, viewpoint: Viewpoint): Value | null {
  const { process } = thread;
  const { littleEndian } = process.abi;
  const facts = process.target.architecture.registers;
  const whole = (written === "pc" ? facts?.pc : written === "sp" ? facts?.sp : null) ?? written;
  const part = Object.hasOwn(thread.registers, whole) ? { of: whole } : facts?.parts?.(written);
  if (!part || !Object.hasOwn(thread.registers, part.of)) return null;
  const type = part.type ? baseTypes(process.abi).get(part.type)! : typeOfRegister(thread, part.of);
  const registers = viewpoint.registers();
  if (registers[part.of] === undefined) return process.unavailable(type, "not saved in this frame");
  const shift = BigInt(8 * (part.offset ?? 0));
  const bytes = encodeInteger(registers[part.of] >> shift, type.size, littleEndian);
  const setRegister = viewpoint.storeFor(registers);
  if (!setRegister) return process.held(type, bytes);
  return process.held(type, bytes, (offset, changed) => {
    const updated = bytes.slice();
    updated.set(changed, offset);
    const rest = thread.registers[part.of] & ~(BigInt.asUintN(8 * type.size, -1n) << shift);
    setRegister(part.of, rest | (decodeUnsigned(updated, littleEndian) << shift));
  });
}

/** What a name means to `module`'s code, where that may differ from what it means in the process as a whole. */
function symbolOfModule(process: Process, module: Module, name: string, file?: string): CSymbol | null {
  const ask = (): CSymbol | null => {
    if (module.isExecutable) return importedSymbol(module, name);
    if (file === undefined) return symbolSeenFrom(module, name);
    const own = module.namespace?.findSymbol(name, { file });
    return own ? inEffect(own, module) : null;
  };
  if (module.isExecutable && file !== undefined) return null;
  const key = keys.symbolSeenFrom(name, file ?? labelOf(module, process.target.modules()));
  // Recordings need not have this answer for the executable.
  return attempt(
    () => journalledSymbol(process.journal, key, ask),
    (error) => {
      if (!module.isExecutable) throw error;
      return null;
    },
  );
}

/** The registers of a viewpoint, and the symbols of the process as they are seen from there. */
export function threadScope(thread: Thread, viewpoint: Viewpoint): Scope {
  const { process } = thread;
  const { module } = viewpoint;
  return {
    ...process.globals,
    findValue(written, file) {
      const register = written.startsWith("$") ? registerValue(thread, written.slice(1), viewpoint) : null;
      if (register) return register;
      // The kernel's own `current` is a macro, which debug info does not have.
      if (written === "current" && thread.task) return process.at(thread.task.address, TASK).addressOf();
      const name = withoutGlobalMark(written);
      const symbol =
        (module && symbolOfModule(process, module, name, file)) ?? process.namespace.findSymbol(name, { file });
      const value = symbol && thread.valueOfSymbol(symbol);
      if (value && symbol.threadOffset !== undefined) recogniseUntyped(value.type);
      return value;
    },
  };
}
