import type { Effect, InstructionSet } from "./registers.js";

const ARM_NAMES = "r0 r1 r2 r3 r4 r5 r6 r7 r8 r9 r10 r11 r12 sp lr pc".split(" ");

const bits = (word: number, low: number, count: number): number => (word >>> low) & ((1 << count) - 1);
const rotated = (value: number, by: number): number => ((value >>> by) | (value << (32 - by))) >>> 0;

function push(mask: number): Effect {
  const names = ARM_NAMES.filter((_, number) => mask & (1 << number));
  return { grows: 4 * names.length, saves: names.map((name, index) => [name, 4 * index]) };
}

function pushDoubles(word: number): Effect {
  const [first, count] = [16 * bits(word, 22, 1) + bits(word, 12, 4), bits(word, 1, 7)];
  return { grows: 8 * count, saves: Array.from({ length: count }, (_, index) => [`d${first + index}`, 8 * index]) };
}

function armEffect(word: number): Effect {
  const is = (mask: number, pattern: number): boolean => (word & mask) >>> 0 === pattern;
  const immediate = rotated(word & 0xff, 2 * bits(word, 8, 4));
  if (is(0xffff0000, 0xe92d0000)) return push(word & 0xffff);
  if (is(0xffff0fff, 0xe52d0004)) return push(1 << bits(word, 12, 4));
  if (is(0xffbf0f00, 0xed2d0b00)) return pushDoubles(word);
  if (is(0xfffff000, 0xe24dd000)) return { grows: immediate };
  if (is(0xfffff000, 0xe28db000)) return { anchors: ["r11", immediate] };
  if (word === 0xe1a0b00d) return { anchors: ["r11", 0] };
  if (is(0x0f000000, 0x0b000000) || is(0xfe000000, 0xfa000000) || is(0x0ffffff0, 0x012fff30)) return { flow: "call" };
  const leaves = is(0xff000000, 0xea000000) || is(0xffff0000, 0xe8bd0000) || is(0xfffffff0, 0xe12fff10);
  return leaves ? { flow: "leave" } : {};
}

function narrowThumbEffect(half: number): Effect {
  if (half >> 9 === 0x5a) return push((half & 0xff) | (bits(half, 8, 1) << 14));
  if (half >> 7 === 0x161) return { grows: 4 * (half & 0x7f) };
  if (half >> 8 === 0xaf) return { anchors: ["r7", 4 * (half & 0xff)] };
  if (half === 0x466f) return { anchors: ["r7", 0] };
  if ((half & 0xff87) === 0x4780) return { flow: "call" };
  return half >> 9 === 0x5e || half >> 11 === 0x1c || half >> 7 === 0x8e ? { flow: "leave" } : {};
}

function wideThumbEffect(word: number): Effect {
  const is = (mask: number, pattern: number): boolean => (word & mask) >>> 0 === pattern;
  const immediate = (bits(word, 26, 1) << 11) | (bits(word, 12, 3) << 8) | (word & 0xff);
  if (is(0xffffa000, 0xe92d0000)) return push(word & 0xffff);
  if (is(0xffff0fff, 0xf84d0d04)) return push(1 << bits(word, 12, 4));
  if (is(0xffbf0f00, 0xed2d0b00)) return pushDoubles(word);
  if (is(0xfbff8f00, 0xf2ad0d00)) return { grows: immediate };
  if (is(0xfbff8f00, 0xf1ad0d00))
    return { grows: immediate < 0x100 ? immediate : rotated(0x80 | (immediate & 0x7f), immediate >> 7) };
  if (is(0xf800c000, 0xf000c000)) return { flow: "call" };
  return is(0xffff0000, 0xe8bd0000) || is(0xf800d000, 0xf0009000) ? { flow: "leave" } : {};
}

/** Arm's instructions of four bytes. */
export const ARM_CODE: InstructionSet = {
  alignment: 4,
  decode: (first, second) => ({ length: 4, ...armEffect(((second << 16) | first) >>> 0) }),
};

/** Thumb and Thumb-2. */
export const THUMB_CODE: InstructionSet = {
  alignment: 2,
  decode: (first, second) =>
    first >= 0xe800
      ? { length: 4, ...wideThumbEffect(((first << 16) | second) >>> 0) }
      : { length: 2, ...narrowThumbEffect(first) },
};

const [RA, SP, FP] = [1, 2, 8];

function addition(target: number, source: number, amount: number): Effect {
  if (source !== SP) return {};
  if (target === FP) return { anchors: ["fp", amount] };
  return target !== SP ? {} : amount < 0 ? { grows: -amount } : { flow: "leave" };
}

const jump = (link: number): Effect => ({ flow: link === RA ? "call" : "leave" });

/** Gathers an immediate whose bits, from bit `top` of the instruction downwards, belong at `places`. */
function scattered(half: number, top: number, places: number[]): number {
  return places.reduce((sum, place, index) => sum | (bits(half, top - index, 1) << place), 0);
}

function compressedEffect(half: number, names: Readonly<Record<number, string>>): Effect {
  const [kind, target, sign] = [half & 0xe003, bits(half, 7, 5), -bits(half, 12, 1)];
  const offset = scattered(half, 12, [5, 4, 3, 8, 7, 6]);
  if (kind === 0x0000 && half !== 0)
    return addition(8 + bits(half, 2, 3), SP, scattered(half, 12, [5, 4, 9, 8, 7, 6, 2, 3]));
  if (kind === 0x0001) return addition(target, target, (sign << 5) | bits(half, 2, 5));
  if (kind === 0x6001) return addition(target, target, (sign << 9) | scattered(half, 6, [4, 6, 8, 7, 5]));
  if (kind === 0xe002) return { saves: [[names[bits(half, 2, 5)], offset]] };
  if (kind === 0xa002) return { saves: [[names[32 + bits(half, 2, 5)], offset]] };
  if (kind === 0x8002 && bits(half, 2, 5) === 0 && target !== 0) return jump(bits(half, 12, 1));
  return kind === 0xa001 ? jump(0) : {};
}

function fullEffect(word: number, names: Readonly<Record<number, string>>): Effect {
  const [kind, target, source] = [word & 0x707f, bits(word, 7, 5), bits(word, 15, 5)];
  if (kind === 0x0013) return addition(target, source, word >> 20);
  if ((kind === 0x3023 || kind === 0x3027) && source === SP)
    return { saves: [[names[(kind & 4 ? 32 : 0) + bits(word, 20, 5)], ((word >> 25) << 5) | target]] };
  return kind === 0x0067 || (word & 0x7f) === 0x6f ? jump(target) : {};
}

/** RISC-V 64 with its compressed instructions, given the registers' names by DWARF number. */
export function riscvCode(names: Readonly<Record<number, string>>): InstructionSet {
  return {
    alignment: 2,
    decode: (first, second) =>
      (first & 3) === 3
        ? { length: 4, ...fullEffect((second << 16) | first, names) }
        : { length: 2, ...compressedEffect(first, names) },
  };
}
