// Makes rows of call frame information from the frame sizes that a stripped Go program keeps.
import type { RegisterRule } from "../../../dwarf/cfi-rules.js";
import type { FrameRow } from "../../../dwarf/cfi.js";
import { askGoTable } from "../../../elf/go-table.js";
import type { ElfReader } from "../../../elf/reader.js";

const OUTERMOST = /^runtime\.(goexit|mstart|rt0_go)$/;

/** The row for an address in a file; null if no Go function is there. */
export function goRowAt(elf: ElfReader, address: bigint): FrameRow | null {
  const facts = elf.architecture.registers;
  const size = askGoTable(elf, (table) => table.frameSizeAt(address));
  if (!facts || size === null) return null;
  const column = (name: string): number => Number(Object.keys(facts.dwarf).find((key) => facts.dwarf[+key] === name));
  // A call either pushes its return address, or leaves it in a register that Go saves at the bottom of the new frame.
  const pushed = facts.link ? 0 : facts.wordSize;
  const saved: RegisterRule = { kind: "offset", offset: -(pushed || size), saved: true };
  const name = askGoTable(elf, (table) => table.callsAt(address)?.at(-1)?.function);
  const rule: RegisterRule = OUTERMOST.test(name ?? "")
    ? { kind: "undefined" }
    : pushed || size
      ? saved
      : { kind: "same" };
  const returnColumn = column(facts.link ?? facts.pc);
  return {
    frameAddress: { register: column(facts.sp), offset: size + pushed + (facts.frameAddressBias ?? 0) },
    registers: new Map([[returnColumn, rule]]),
    returnColumn,
    isSignal: false,
    isSigned: false,
  };
}
