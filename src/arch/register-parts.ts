// The names that gdb gives to parts of registers, and its other names for whole ones.

/** Some or all of a register. Without a `type` it is the whole register under another name. */
export interface RegisterPart {
  readonly of: string;
  /** The C type that it is read as, which also gives its size. */
  readonly type?: string;
  /** How many bytes lie below it. */
  readonly offset?: number;
}

/** Finds what a name that is not a register's own stands for. */
export type RegisterParts = (name: string) => RegisterPart | undefined;

type Rule = readonly [pattern: RegExp, part: (...groups: string[]) => RegisterPart];

function partsBy(rules: readonly Rule[]): RegisterParts {
  return (name) => {
    const [pattern, part] = rules.find(([candidate]) => candidate.test(name)) ?? [];
    return part?.(...pattern!.exec(name)!.slice(1));
  };
}

const X86_SUFFIXES: Record<string, string> = { d: "int", w: "short", l: "signed char", b: "signed char" };

/** `prefix` is the letter that starts the name of a whole register. */
function x86Rules(prefix: string): Rule[] {
  return [
    [/^([abcd]x|[sd]i|bp)$/, (stem) => ({ of: prefix + stem, type: "short" })],
    [/^([abcd])l$/, (letter) => ({ of: `${prefix}${letter}x`, type: "signed char" })],
    [/^([abcd])h$/, (letter) => ({ of: `${prefix}${letter}x`, type: "signed char", offset: 1 })],
    [/^ps$/, () => ({ of: "eflags" })],
  ];
}

/** `$ax`, `$al` and `$ah`. */
export const I386_PARTS: RegisterParts = partsBy(x86Rules("e"));

/** Those of i386, with `$eax`, `$sil`, `$r8d` and their like. */
export const X86_64_PARTS: RegisterParts = partsBy([
  ...x86Rules("r"),
  [/^e([abcd]x|[sd]i|[sb]p)$/, (stem) => ({ of: `r${stem}`, type: "int" })],
  [/^([sd]i|[sb]p)l$/, (stem) => ({ of: `r${stem}`, type: "signed char" })],
  [/^(r\d+)([dwlb])$/, (whole, suffix) => ({ of: whole, type: X86_SUFFIXES[suffix] })],
]);

const AARCH64_PREFIXES: Record<string, string> = {
  q: "unsigned __int128",
  d: "double",
  s: "float",
  h: "unsigned short",
  b: "unsigned char",
};

/** `$w0`, the scalar views of the vector registers, `$fp` and `$lr`. */
export const AARCH64_PARTS: RegisterParts = partsBy([
  [/^w(\d+)$/, (number) => ({ of: `x${number}`, type: "unsigned int" })],
  [/^([qdshb])(\d+)$/, (prefix, number) => ({ of: `v${number}`, type: AARCH64_PREFIXES[prefix] })],
  [/^fp$/, () => ({ of: "x29" })],
  [/^lr$/, () => ({ of: "x30" })],
]);

const ARM_NAMES: Record<string, string> = {
  sb: "r9",
  sl: "r10",
  fp: "r11",
  ip: "r12",
  r13: "sp",
  r14: "lr",
  r15: "pc",
};

/** `$s0`, and the names that the calling convention gives to registers. */
export const ARM_PARTS: RegisterParts = partsBy([
  [/^s(\d+)$/, (number) => ({ of: `d${Number(number) >> 1}`, type: "float", offset: 4 * (Number(number) & 1) })],
  [/^a([1-4])$/, (number) => ({ of: `r${Number(number) - 1}` })],
  [/^v([1-8])$/, (number) => ({ of: `r${Number(number) + 3}` })],
  [/^(sb|sl|fp|ip|r1[345])$/, (name) => ({ of: ARM_NAMES[name] })],
]);

/** `$x10` and `$f10`, given the usual names by DWARF number, and `$s0`. */
export function riscvParts(names: Readonly<Record<number, string>>): RegisterParts {
  return partsBy([
    [/^([xf])([12]?\d|3[01])$/, (file, number) => ({ of: names[Number(number) + (file === "f" ? 32 : 0)] })],
    [/^s0$/, () => ({ of: "fp" })],
  ]);
}
