import type { Architecture } from "../../arch/architecture.js";
import { registerNames, registerRun as run, type RegisterRun } from "../../arch/registers.js";
import { Cursor } from "../../bytes/cursor.js";
import { EM } from "../../elf/constants.js";
import type { Header } from "../../elf/header.js";
import { SeicentoError } from "../../support/errors.js";

/** The types of the notes that hold one thread's state. */
export const THREAD_NOTE = {
  PRSTATUS: 1,
  FPREGSET: 2,
  I386_TLS: 0x200,
  X86_XSTATE: 0x202,
  ARM_VFP: 0x400,
  ARM_TLS: 0x401,
  ARM_SVE: 0x405,
  ARM_PAC_MASK: 0x406,
  PRXFPREG: 0x46e62b7f,
  SIGINFO: 0x53494749,
} as const;

type Registers = Record<string, bigint>;
type Reader = (cursor: Cursor, registers: Registers) => void;

const skip = (size: number): RegisterRun => run(size, "_");

/** Reads runs of registers, as far as the note goes. */
function layout(...runs: RegisterRun[]): Reader {
  return (cursor, registers) => {
    for (const { names, size } of runs) {
      for (const name of names) {
        if (cursor.remaining < size) return;
        if (name.startsWith("_")) cursor.skip(size);
        else registers[name] = cursor.word(size);
      }
    }
  };
}

const fxsave = (vectors: string): Reader =>
  layout(
    skip(24),
    run(4, "mxcsr _"),
    ...registerNames("st0-7").flatMap((name) => [run(10, name), skip(6)]),
    run(16, vectors),
  );

/** The base of the segment that `gs` selects, from an array of `user_desc`. */
const readSegmentBases: Reader = (cursor, registers) => {
  for (; cursor.remaining >= 16; cursor.skip(8)) {
    const [entry, base] = [cursor.word(4), cursor.word(4)];
    if (entry === (registers.gs & 0xffffn) >> 3n) registers.gs_base = base;
  }
};

const readVfp: Reader = (cursor, registers) => {
  layout(run(8, "d0-31"), run(4, "fpscr"))(cursor, registers);
  for (let index = 0; index < 32 && `d${index >> 1}` in registers; index++)
    registers[`s${index}`] = BigInt.asUintN(32, registers[`d${index >> 1}`] >> BigInt(32 * (index & 1)));
};

const readVectorLength: Reader = (cursor, registers) => {
  if (cursor.remaining >= 10) registers.vg = BigInt(cursor.at(8).u16() >> 3);
};

const { FPREGSET, X86_XSTATE, PRXFPREG, ARM_TLS } = THREAD_NOTE;

/** For each machine, how to read the notes that follow `NT_PRSTATUS`. */
const READERS: Readonly<Record<number, Readonly<Record<number, Reader>>>> = {
  [EM.X86_64]: { [FPREGSET]: fxsave("xmm0-15"), [X86_XSTATE]: fxsave("xmm0-15") },
  [EM.I386]: {
    [FPREGSET]: layout(skip(28), run(10, "st0-7")),
    [PRXFPREG]: fxsave("xmm0-7"),
    [X86_XSTATE]: fxsave("xmm0-7"),
    [THREAD_NOTE.I386_TLS]: readSegmentBases,
  },
  [EM.AARCH64]: {
    [FPREGSET]: layout(run(16, "v0-31"), run(4, "fpsr fpcr")),
    [ARM_TLS]: layout(run(8, "tpidr")),
    [THREAD_NOTE.ARM_SVE]: readVectorLength,
  },
  [EM.ARM]: { [THREAD_NOTE.ARM_VFP]: readVfp, [ARM_TLS]: layout(run(4, "tpidruro")) },
  [EM.RISCV]: { [FPREGSET]: layout(run(8, "ft0-7 fs0-1 fa0-7 fs2-11 ft8-11"), run(4, "fcsr")) },
  [EM.PPC64]: { [FPREGSET]: layout(run(8, "f0-31 fpscr")) },
  [EM.S390]: { [FPREGSET]: layout(run(4, "fpc _"), run(8, "f0-15")) },
};

/** One thread's registers by name, from its notes by type. */
export function readRegisters(
  notes: ReadonlyMap<number, Uint8Array>,
  { wordSize, littleEndian, machine }: Header,
  { name, registers: facts }: Architecture,
): Registers {
  if (facts?.wordSize !== wordSize)
    throw new SeicentoError(`The registers of ${wordSize * 8}-bit ${name} cannot be read, though its memory can`);
  const registers: Registers = {};
  const general = new Cursor(notes.get(THREAD_NOTE.PRSTATUS)!, littleEndian, "NT_PRSTATUS", wordSize === 8 ? 112 : 72);
  layout(...facts.coreLayout)(general, registers);
  if (!(facts.pc in registers && facts.sp in registers))
    throw new SeicentoError("The thread's NT_PRSTATUS note is damaged: it is too short to hold the registers");
  for (const [type, data] of notes) READERS[machine]?.[type]?.(new Cursor(data, littleEndian, "A note"), registers);
  return registers;
}
