// What explains a stopped thread on each machine: the memory that an instruction touches, the system call that the
// thread is in, and where the kernel left the details of a signal.
import { signedOperand, type WrittenInstruction } from "./disassembly.js";

type Registers = Readonly<Record<string, bigint>>;

/** A place in memory that an instruction uses: `base + index * scale + displacement`. */
export interface MemoryOperand {
  /** The name of the register that holds the base, and its value. Null for an absolute address. */
  readonly base: { readonly register: string; readonly value: bigint } | null;
  /** What the index register adds, already scaled. */
  readonly index: bigint;
  readonly displacement: bigint;
  readonly isWrite: boolean;
}

/** The facts that a diagnosis needs. Instructions are as Capstone writes them, in AT&T syntax on x86. */
export interface FaultFacts {
  /** What an instruction reads and writes. An operand that needs a register which is not known is left out. */
  memoryOperands(instruction: WrittenInstruction, registers: Registers): MemoryOperand[];
  /** For a division that can trap: its divisor, or the size of the operand in memory that holds it. */
  divisor?(instruction: WrittenInstruction, registers: Registers): { value: bigint } | { size: number } | null;
  /** Matches the mnemonics of instructions that are there only to stop the program. */
  readonly traps: RegExp;
  /** Matches the mnemonic that returns through the stack, on a machine that has one. */
  readonly returns?: RegExp;
  /** Matches the mnemonics that jump to an address in a register or in memory, where that can itself fault. */
  readonly indirectJumps?: RegExp;
  /** The registers with a system call's first four arguments while it waits. Of each list, the first that is not 0 is used. */
  readonly systemCallArguments: readonly (readonly string[])[];
  /** The registers that may hold its number, and the numbers of `futex`. Absent if the number is not kept. */
  readonly futex?: { readonly registers: readonly string[]; readonly numbers: readonly bigint[] };
  /** From the stack pointer at a signal trampoline to where `siginfo_t` may be. */
  readonly signalInfoAt: readonly number[];
}

const NUMBER = String.raw`(-?)(0x[\da-f]+|\d+)`;

interface Parts {
  readonly base?: string;
  /** Undefined if the register that it needs is not known. */
  readonly index: bigint | undefined;
  readonly displacement: bigint;
  readonly isWrite: boolean;
}

function operand({ base, index, displacement, isWrite }: Parts, registers: Registers): MemoryOperand[] {
  if (index === undefined || (base && registers[base] === undefined)) return [];
  return [{ base: base ? { register: base, value: registers[base] } : null, index, displacement, isWrite }];
}

function scaled(value: bigint | undefined, scale: bigint): bigint | undefined {
  return value === undefined ? undefined : value * scale;
}

const X86_MEMORY = new RegExp(
  String.raw`(?<=^|, |\*)(?:%(\w\w):)?(?:${NUMBER})?(?:\((?:%(\w+))?(?:, ?%(\w+)(?:, ?(\d))?)?\))?(?=, |$| ?\{)`,
  "g",
);
const X86_NO_ACCESS = /^(lea|nop|prefetch|loop)/;
const X86_BRANCH = /^(j|call)/;
/** These only read their last operand. */
const X86_READS_LAST = /^(cmp(?!xchg)|test|push|call|jmp|i?div|i?mul|bt[wlq]?$|f(?!i?st|n?st|x?save)|v?ldmxcsr)/;
const X86_PREFIX = /^((rep\w*|lock|bnd|notrack) )+/;

function x86Operands(sp: string, wordSize: bigint): FaultFacts["memoryOperands"] {
  return ({ address, bytes, mnemonic, operands }, given) => {
    const name = mnemonic.replace(X86_PREFIX, "");
    const registers: Registers = { ...given, rip: address + BigInt(bytes.length) };
    const isDirect = X86_BRANCH.test(name) && !operands.startsWith("*");
    const written = X86_NO_ACCESS.test(name) || isDirect ? [] : [...operands.matchAll(X86_MEMORY)];
    const found = written.flatMap((match) => {
      const [text, segment, sign, digits, base, index, scale = "1"] = match;
      const start = segment === "fs" || segment === "gs" ? registers[`${segment}_base`] : 0n;
      if (!text || start === undefined) return [];
      const isWrite = !operands.slice(match.index + text.length).includes(",") && !X86_READS_LAST.test(name);
      const displacement = start + signedOperand(sign, digits);
      return operand(
        { base, index: index ? scaled(registers[index], BigInt(scale)) : 0n, displacement, isWrite },
        registers,
      );
    });
    const onStack = (displacement: bigint, isWrite: boolean): MemoryOperand[] =>
      operand({ base: sp, index: 0n, displacement, isWrite }, registers);
    if (/^(push|call)/.test(name)) return [...found, ...onStack(-wordSize, true)];
    if (/^(pop(?!cnt)|ret)/.test(name)) return [...found, ...onStack(0n, false)];
    return found;
  };
}

const X86_SIZES: Readonly<Record<string, number>> = { b: 1, w: 2, l: 4, q: 8 };

function x86Divisor(
  { mnemonic, operands }: WrittenInstruction,
  registers: Registers,
): { value: bigint } | { size: number } | null {
  const size = X86_SIZES[/^i?div([bwlq])$/.exec(mnemonic)?.[1] ?? ""];
  if (!size) return null;
  const part = /^%(?:(r\d+)[dwb]?|[er]?([abcd])([xlh])|[er]?([sd]i|[sb]p)l?)$/.exec(operands);
  if (!part) return { size };
  const [, numbered, letter, half, pointer] = part;
  const stem = pointer ?? `${letter}x`;
  const whole = numbered ? registers[numbered] : (registers[`r${stem}`] ?? registers[`e${stem}`]);
  return whole === undefined ? null : { value: BigInt.asIntN(size * 8, half === "h" ? whole >> 8n : whole) };
}

const X86 = {
  divisor: x86Divisor,
  traps: /^(ud[012]|hlt|int3)/,
  returns: /^((rep\w*|bnd) )?ret/,
  indirectJumps: /^((bnd|notrack) )?(call|jmp)/,
};

/** x86-64. */
export const X86_64_FAULTS: FaultFacts = {
  ...X86,
  memoryOperands: x86Operands("rsp", 8n),
  systemCallArguments: [["rdi"], ["rsi"], ["rdx"], ["r10"]],
  // A wait with a timeout that was once interrupted goes on as `restart_syscall`.
  futex: { registers: ["orig_rax"], numbers: [202n, 219n] },
  signalInfoAt: [304],
};

/** i386. */
export const I386_FAULTS: FaultFacts = {
  ...X86,
  memoryOperands: x86Operands("esp", 4n),
  systemCallArguments: [["ebx"], ["ecx"], ["edx"], ["esi"]],
  futex: { registers: ["orig_eax"], numbers: [240n, 422n, 0n] },
  signalInfoAt: [12],
};

const ARM_MEMORY = new RegExp(String.raw`\[([a-z]\w+)(?::\w+)?(?:, #${NUMBER}|, (-?)(\w+)(?:, (\w+)(?: #(\d+))?)?)?\]`);
const ARM_ALIASES: Readonly<Record<string, string>> = { sb: "r9", sl: "r10", fp: "r11", ip: "r12" };

/** The operands in square brackets that both kinds of Arm have. `named` gives our name for one of Capstone's. */
function bracketed(
  { mnemonic, operands }: WrittenInstruction,
  registers: Registers,
  named: (name: string) => string,
): MemoryOperand[] {
  const match = /^(prfm|pld)/.test(mnemonic) ? null : ARM_MEMORY.exec(operands);
  if (!match || match[1] === "pc") return [];
  const [, base, sign, digits, indexSign, index, extension, shift = "0"] = match;
  let value = index ? registers[named(index)] : 0n;
  if (value !== undefined && index?.startsWith("w"))
    value = extension === "sxtw" ? BigInt.asIntN(32, value) : BigInt.asUintN(32, value);
  const scale = (indexSign ? -1n : 1n) << BigInt(shift);
  const isWrite = /^(v?st|swp|cas)/.test(mnemonic);
  return operand(
    { base: named(base), index: scaled(value, scale), displacement: signedOperand(sign, digits), isWrite },
    registers,
  );
}

/** AArch64. */
export const AARCH64_FAULTS: FaultFacts = {
  memoryOperands: (instruction, registers) => bracketed(instruction, registers, (name) => name.replace(/^w/, "x")),
  traps: /^(brk|udf)/,
  systemCallArguments: [["x0"], ["x1"], ["x2"], ["x3"]],
  futex: { registers: ["x8"], numbers: [98n, 128n] },
  signalInfoAt: [0],
};

function armOperands(instruction: WrittenInstruction, registers: Registers): MemoryOperand[] {
  const { mnemonic, operands } = instruction;
  const named = (name: string): string => ARM_ALIASES[name] ?? name;
  const listed = /^(?:(\w+)!?, )?\{([^}]*)\}$/.exec(operands);
  if (!listed) return bracketed(instruction, registers, named);
  const isDownwards = /^(v?push|...db)/.test(mnemonic);
  const displacement = isDownwards ? BigInt(-4 * listed[2].split(",").length) : 0n;
  const isWrite = /^v?(push|st)/.test(mnemonic);
  return operand({ base: named(listed[1] ?? "sp"), index: 0n, displacement, isWrite }, registers);
}

/** 32-bit Arm. */
export const ARM_FAULTS: FaultFacts = {
  memoryOperands: armOperands,
  traps: /^(udf|trap|bkpt)/,
  systemCallArguments: [["r0"], ["r1"], ["r2"], ["r3"]],
  futex: { registers: ["r7"], numbers: [240n, 422n, 0n] },
  signalInfoAt: [0],
};

const OFFSET_AND_BASE = new RegExp(String.raw`(?:${NUMBER})?\((\w+)\)`);

/** RISC-V. */
export const RISCV_FAULTS: FaultFacts = {
  memoryOperands({ mnemonic, operands }, registers) {
    const match = mnemonic.includes("jalr") ? null : OFFSET_AND_BASE.exec(operands);
    if (!match) return [];
    const [, sign, digits, base] = match;
    const isWrite = /^(c\.)?(f?s|amo)/.test(mnemonic);
    const parts = { base: base === "s0" ? "fp" : base, index: 0n, displacement: signedOperand(sign, digits), isWrite };
    return operand(parts, { ...registers, zero: 0n });
  },
  traps: /^(c\.)?(unimp|ebreak)/,
  systemCallArguments: [["a0"], ["a1"], ["a2"], ["a3"]],
  futex: { registers: ["a7"], numbers: [98n, 128n] },
  signalInfoAt: [0],
};

/** 64-bit PowerPC, on which a base of 0 means no register. */
export const PPC64_FAULTS: FaultFacts = {
  memoryOperands({ mnemonic, operands }, registers) {
    if (!/^(l(?!is?$|wsync)|st)/.test(mnemonic)) return [];
    const named = (name: string): string | undefined => (/^r?0$/.test(name) ? undefined : name.replace(/^r?/, "r"));
    const isWrite = mnemonic.startsWith("st");
    const [, sign, digits, base] = OFFSET_AND_BASE.exec(operands) ?? [];
    if (base)
      return operand({ base: named(base), index: 0n, displacement: signedOperand(sign, digits), isWrite }, registers);
    const [, first, second] = operands.split(", ");
    if (!second) return [];
    const last = second.replace(/^r?/, "r");
    const parts = named(first) ? { base: named(first), index: registers[last] } : { base: last, index: 0n };
    return operand({ ...parts, displacement: 0n, isWrite }, registers);
  },
  traps: /^(trap|tw|td)/,
  systemCallArguments: [["orig_r3", "r3"], ["r4"], ["r5"], ["r6"]],
  futex: { registers: ["r0"], numbers: [221n, 0n] },
  signalInfoAt: [],
};

const S390_MEMORY = new RegExp(String.raw`(?<=^|, )${NUMBER}\((?:(?:%(r\d+)|\w+), ?)?%(r\d+)\)`, "g");

/** IBM Z, whose instructions name their destination first. */
export const S390X_FAULTS: FaultFacts = {
  memoryOperands({ mnemonic, operands }, registers) {
    if (/^(lay?$|s[lr][la]|rll|b|pfd)/.test(mnemonic)) return [];
    return [...operands.matchAll(S390_MEMORY)].flatMap((match) => {
      const [, sign, digits, index, base] = match;
      const isWrite = /^v?st/.test(mnemonic) || (match.index === 0 && !/^(c|tm)/.test(mnemonic));
      return operand(
        { base, index: index ? registers[index] : 0n, displacement: signedOperand(sign, digits), isWrite },
        registers,
      );
    });
  },
  traps: /^trap/,
  systemCallArguments: [["orig_r2", "r2"], ["r3"], ["r4"], ["r5"]],
  signalInfoAt: [168],
};
