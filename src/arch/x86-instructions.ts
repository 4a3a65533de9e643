// Enough of x86's encoding to follow a function's stack: the length of every instruction, and the meaning of a few.

/** What an instruction does to the stack and to the flow of control. */
export interface StackEffect {
  readonly length: number;
  /** How many bytes it moves the stack pointer down by; null if that depends on data. */
  readonly grows?: number | null;
  /** The general register that it pushes or pops, by its number in the encoding. */
  readonly pushes?: number;
  readonly pops?: number;
  /** It copies the stack pointer to the frame pointer. */
  readonly anchors?: boolean;
  /** It first sets the stack pointer to the frame pointer plus this. */
  readonly fromAnchor?: number;
  /** A `branch` may also go on, and nothing follows a `trap`. */
  readonly flow?: "call" | "jump" | "branch" | "return" | "trap";
  /** Where it goes, counted from its own end. */
  readonly target?: number;
  /** Where the word that says where it goes is, counted from its own end. */
  readonly targetSlot?: number;
}

/** Decodes the instruction at the start of `bytes`; null if there is none that a compiler would write. */
export type StackDecoder = (bytes: Uint8Array) => StackEffect | null;

/**
 * What follows each opcode, sixteen to a row. `m` is a ModRM byte; `b`, `w` and `z` are immediates of one, two, and two
 * or four bytes, and `v` may have eight; `B` and `Z` are `m` and then `b` or `z`; `a` is an address; `e` is `w` and `b`;
 * `t` is `m` with an immediate only for `test`; `p` marks a prefix, and `!` what is not decoded.
 */
const ONE_BYTE = [
  "mmmmbz..mmmmbz.!",
  "mmmmbz..mmmmbz..",
  "mmmmbzp.mmmmbzp.",
  "mmmmbzp.mmmmbzp.",
  "................",
  "................",
  "!!!mppppzZbB....",
  "bbbbbbbbbbbbbbbb",
  "BZBBmmmmmmmmmmmm",
  "..........!.....",
  "aaaa....bz......",
  "bbbbbbbbvvvvvvvv",
  "BBw.!!BZe.!!.b.!",
  "mmmmbb!.mmmmmmmm",
  "bbbbbbbbzz!b....",
  "p.pp..tt......mm",
].join("");
const TWO_BYTE = [
  "mmmm!.....!.!m.B",
  "mmmmmmmmmmmmmmmm",
  "mmmm!!!!mmmmmmmm",
  "........!!!!!!!!",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "BBBBmmm.mm!!mmmm",
  "zzzzzzzzzzzzzzzz",
  "mmmmmmmmmmmmmmmm",
  "...mBm!!...mBmmm",
  "mmmmmmmmmmBmmmmm",
  "mmBmBBBm........",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
  "mmmmmmmmmmmmmmmm",
].join("");

const LONGEST_INSTRUCTION = 15;
const [STACK_POINTER, FRAME_POINTER] = [4, 5];
/** The number of bytes after the first in each VEX and EVEX prefix. */
const VECTOR_PREFIXES: Record<number, number> = { 0xc5: 1, 0xc4: 2, 0x62: 3 };

interface Instruction {
  readonly length: number;
  /** The last byte of the opcode, plus 256 times the number of its map. */
  readonly opcode: number;
  readonly rex: number;
  /** The fields of the ModRM byte, with `rex` applied. `mode` is 3 when `base` is a register and not an address. */
  readonly mode: number;
  readonly register: number;
  readonly base: number;
  readonly displacement: number;
  readonly immediate: number;
}

class InstructionReader {
  #at = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly wordSize: number,
  ) {}

  read(): Instruction | null {
    const prefixes: number[] = [];
    while (ONE_BYTE[this.#peek()] === "p" && this.#at < LONGEST_INSTRUCTION) prefixes.push(this.#byte());
    const rex = this.wordSize === 8 && this.#peek() >> 4 === 4 ? this.#byte() : 0;
    const opcode = this.#opcode();
    const form = [ONE_BYTE[opcode], TWO_BYTE[opcode & 0xff], "m", "B"][opcode >> 8] ?? "!";
    const modrm = "mBZt".includes(form) ? this.#byte() : 0xc0;
    const [mode, register, base] = [modrm >> 6, (modrm >> 3) & 7, modrm & 7];
    const lastBase = mode !== 3 && base === 4 ? this.#byte() & 7 : base;
    const displacement = this.#signed([lastBase === 5 ? 4 : 0, 1, 4, 0][mode]);
    const z = prefixes.includes(0x66) && !(rex & 8) ? 2 : 4;
    const t = register > 1 ? 0 : opcode === 0xf6 ? 1 : z;
    const a = prefixes.includes(0x67) ? this.wordSize / 2 : this.wordSize;
    const sizes: Record<string, number> = { b: 1, B: 1, w: 2, e: 3, z, Z: z, v: rex & 8 ? 8 : z, t, a };
    const immediate = this.#signed(sizes[form] ?? 0);
    const length = this.#at;
    if ("!p".includes(form) || length > Math.min(this.bytes.length, LONGEST_INSTRUCTION)) return null;
    const extended = { register: register + 2 * (rex & 4), base: base + 8 * (rex & 1) };
    return { length, opcode, rex, mode, ...extended, displacement, immediate };
  }

  #opcode(): number {
    const first = this.#byte();
    const prefixSize = VECTOR_PREFIXES[first];
    if (prefixSize && (this.wordSize === 8 || this.#peek() >= 0xc0)) {
      const map = prefixSize === 1 ? 1 : this.#peek() & 7;
      this.#at += prefixSize;
      return 256 * map + this.#byte();
    }
    if (first !== 0x0f) return first;
    const second = this.#byte();
    return second === 0x38 ? 0x200 + this.#byte() : second === 0x3a ? 0x300 + this.#byte() : 0x100 + second;
  }

  #peek(): number {
    return this.bytes[this.#at] ?? 0;
  }

  #byte(): number {
    return this.bytes[this.#at++] ?? 0;
  }

  #signed(size: number): number {
    let number = 0;
    for (let index = 0; index < size; index++) number += this.#byte() * 256 ** index;
    return size > 0 && number >= 256 ** size / 2 ? number - 256 ** size : number;
  }
}

type Meaning = Omit<StackEffect, "length">;

function flowOf({ opcode, mode, register, base, displacement, immediate }: Instruction, word: number): Meaning | null {
  const isBranch = opcode >> 4 === 0x7 || opcode >> 4 === 0x18 || opcode >> 2 === 0xe0 >> 2;
  if (isBranch) return { flow: "branch", target: immediate };
  if (opcode === 0xe9 || opcode === 0xeb) return { flow: "jump", target: immediate };
  // 32-bit code learns its own address by calling the next instruction.
  if (opcode === 0xe8) return immediate === 0 && word === 4 ? { grows: word } : { flow: "call", target: immediate };
  if (opcode === 0xc2 || opcode === 0xc3) return { flow: "return" };
  if ([0xcc, 0xf4, 0x10b].includes(opcode)) return { flow: "trap" };
  if (opcode !== 0xff || (register !== 2 && register !== 4)) return null;
  const isRelative = word === 8 && mode === 0 && base === 5;
  return { flow: register === 2 ? "call" : "jump", targetSlot: isRelative ? displacement : undefined };
}

function stackChangeOf(instruction: Instruction, word: number): Meaning {
  const { opcode, rex, mode, register, base, displacement, immediate } = instruction;
  const inOpcode = (opcode & 7) + 8 * (rex & 1);
  if (opcode >> 3 === 0x50 >> 3) return { grows: word, pushes: inOpcode };
  if (opcode >> 3 === 0x58 >> 3) return { grows: inOpcode === STACK_POINTER ? null : -word, pops: inOpcode };
  if ([0x68, 0x6a, 0x9c].includes(opcode) || (opcode === 0xff && register === 6)) return { grows: word };
  if (opcode === 0x8f || opcode === 0x9d) return { grows: -word };
  if (opcode === 0xc9) return { fromAnchor: 0, grows: -word, pops: FRAME_POINTER };
  if (opcode === 0xc8) return { grows: null };
  const inModrm = mode === 3 ? base : null;
  if ((opcode === 0x81 || opcode === 0x83) && inModrm === STACK_POINTER && register !== 7)
    return { grows: register === 5 ? immediate : register === 0 ? -immediate : null };
  if (opcode === 0x8d && register === STACK_POINTER) {
    if (base === FRAME_POINTER && mode !== 0) return { fromAnchor: displacement };
    return { grows: null };
  }
  // These are add, or, and, sub, xor and mov. Bit 1 of the opcode says which operand is written.
  if (![0x01, 0x09, 0x21, 0x29, 0x31, 0x89].includes(opcode & ~2)) return {};
  const [written, read] = opcode & 2 ? [register, inModrm] : [inModrm, register];
  const isMove = opcode >= 0x89;
  if (isMove && written === FRAME_POINTER && read === STACK_POINTER) return { anchors: true };
  if (written !== STACK_POINTER) return {};
  return isMove && read === FRAME_POINTER ? { fromAnchor: 0 } : { grows: null };
}

/** The decoder for x86 code whose registers have `wordSize` bytes. */
function x86Decoder(wordSize: number): StackDecoder {
  return (bytes) => {
    const instruction = new InstructionReader(bytes, wordSize).read();
    if (!instruction) return null;
    return { length: instruction.length, ...(flowOf(instruction, wordSize) ?? stackChangeOf(instruction, wordSize)) };
  };
}

/** Code whose paths can be followed to learn how deep its stack is. */
export interface TraceableCode {
  readonly decode: StackDecoder;
  readonly longestInstruction: number;
  /** The general registers, by their numbers in the encoding. */
  readonly names: readonly string[];
  readonly framePointer: string;
}

/** The code of x86-64 or of i386, by the size of a register. */
export function x86Code(wordSize: 4 | 8): TraceableCode {
  const first = "ax cx dx bx sp bp si di".split(" ").map((stem) => (wordSize === 8 ? "r" : "e") + stem);
  const names = [...first, ...first.map((_, index) => `r${8 + index}`)];
  return {
    decode: x86Decoder(wordSize),
    longestInstruction: LONGEST_INSTRUCTION,
    names,
    framePointer: names[FRAME_POINTER],
  };
}
