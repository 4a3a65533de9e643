import { describe, expect, it } from "vitest";
import { Cursor } from "../../src/bytes/cursor.js";
import { runFrameProgram, type FrameRules } from "../../src/dwarf/cfi-rules.js";
import { CallFrameTable } from "../../src/dwarf/cfi.js";
import { attempt, SeicentoError } from "../../src/support/errors.js";

const START = 0x1000n;
/** def_cfa r7 + 8; r16 is saved at -8. */
const INITIAL = [0x0c, 7, 8, 0x90, 1];
const saved = (offset: number): object => ({ kind: "offset", offset, saved: true });
const cursorOf = (bytes: number[]): Cursor => new Cursor(Uint8Array.from(bytes), true, "The table");
const u32 = (number: number): number[] => [0, 8, 16, 24].map((shift) => (number >> shift) & 0xff);

function rulesAt(offset: number, body: number[], codeAlignment = 1): FrameRules {
  const cursor = cursorOf([...INITIAL, ...body]);
  const ranges = { initial: [0, INITIAL.length], body: [INITIAL.length, cursor.bytes.length] } as const;
  const program = { cursor, ...ranges, start: START, codeAlignment, dataAlignment: -8 };
  return runFrameProgram({ ...program, readAddress: (at) => at.word(4) }, START + BigInt(offset));
}

describe("frame instructions", () => {
  it.each<[string, number[], number]>([
    ["advance_loc", [0x43], 12],
    ["advance_loc1", [0x02, 200], 800],
    ["advance_loc2", [0x03, 0, 1], 1024],
    ["advance_loc4", [0x04, 0, 0, 1, 0], 0x40000],
    ["set_loc", [0x01, ...u32(0x1007)], 7],
  ])("start a row exactly where %s says", (_, advance, at) => {
    const offsets = [at - 1, at].map((offset) => rulesAt(offset, [...advance, 0x0e, 16], 4).frameAddress.offset);
    expect(offsets).toEqual([8, 16]);
  });

  it.each<[string, number[], object]>([
    ["def_cfa", [0x0c, 6, 0x80, 1], { register: 6, offset: 128 }],
    ["def_cfa_sf", [0x12, 6, 0x7e], { register: 6, offset: 16 }],
    ["def_cfa_register", [0x0d, 6], { register: 6, offset: 8 }],
    ["def_cfa_offset_sf", [0x13, 0x7d], { register: 7, offset: 24 }],
    ["def_cfa_expression", [0x0f, 1, 0x30], { register: 7, offset: 8, expression: Uint8Array.of(0x30) }],
    ["def_cfa_register after an expression", [0x0f, 1, 0x30, 0x0d, 6], { register: 6, offset: 8 }],
    ["GNU_args_size and nop", [0x2e, 0x0e, 0], { register: 7, offset: 8 }],
  ])("set the frame address with %s", (_, body, expected) => {
    expect(rulesAt(0, body).frameAddress).toEqual(expected);
  });

  it.each<[string, number[], object | undefined]>([
    ["offset", [0x83, 2], saved(-16)],
    ["offset_extended", [0x05, 3, 2], saved(-16)],
    ["offset_extended_sf", [0x11, 3, 0x7e], saved(16)],
    ["GNU_negative_offset_extended", [0x2f, 3, 2], saved(16)],
    ["val_offset", [0x14, 3, 2], { kind: "offset", offset: -16, saved: false }],
    ["val_offset_sf", [0x15, 3, 0x7e], { kind: "offset", offset: 16, saved: false }],
    ["undefined", [0x07, 3], { kind: "undefined" }],
    ["same_value", [0x08, 3], { kind: "same" }],
    ["register", [0x09, 3, 12], { kind: "register", register: 12 }],
    ["expression", [0x10, 3, 1, 0x30], { kind: "expression", expression: Uint8Array.of(0x30), saved: true }],
    ["val_expression", [0x16, 3, 1, 0x30], { kind: "expression", expression: Uint8Array.of(0x30), saved: false }],
    ["restore", [0x83, 2, 0xc3], undefined],
  ])("set a register's rule with %s", (_, body, expected) => {
    expect(rulesAt(0, body).registers.get(3)).toEqual(expected);
  });

  it("restore the common entry's rule", () => {
    expect(rulesAt(0, [0x90, 5, 0x06, 16]).registers.get(16)).toEqual(saved(-8));
  });

  it("remember the frame address, the registers and the signing together", () => {
    const body = [0x2d, 0x0e, 32, 0x83, 2, 0x0a, 0x41, 0x2d, 0x0e, 8, 0xc3, 0x41, 0x0b];
    expect(rulesAt(1, body)).toEqual(rulesAt(0, []));
    expect(rulesAt(2, body)).toEqual(rulesAt(0, body));
    expect(rulesAt(2, body).isSigned).toBe(true);
  });

  it("are refused if unknown, cut short or nested without end", () => {
    expect(() => rulesAt(0, [0x3f, 0])).toThrow(/unknown frame instruction 0x3f/);
    expect(() => rulesAt(0, [0x0f, 9])).toThrow(SeicentoError);
    expect(() => rulesAt(0, Array<number>(300).fill(0x0a))).toThrow(/limit of 256/);
  });
});

describe.each([true, false])("a frame table (.eh_frame: %s)", (isEhFrame) => {
  const SECTION = 0x3000;
  const entry = (bytes: number[]): number[] => [...u32(bytes.length), ...bytes];
  const common = isEhFrame
    ? entry([...u32(0), 1, ...Buffer.from("zRS\0"), 1, 0x78, 16, 1, 0x1b, ...INITIAL])
    : entry([...u32(-1), 4, 0, 4, 0, 1, 0x78, 16, ...INITIAL]);
  const head = isEhFrame
    ? [...u32(common.length + 4), ...u32(0x1000 - SECTION - common.length - 8), ...u32(16), 0]
    : [...u32(0), ...u32(0x1000), ...u32(16)];
  const bytes = [...common, ...entry([...head, 0x41, 0x0e, 16])];
  const tableOf = (content: number[]): CallFrameTable =>
    new CallFrameTable({ cursor: cursorOf(content), address: BigInt(SECTION), isEhFrame, addressSize: 4 });

  it("has rows for exactly a function's addresses", () => {
    const rows = [-1n, 0n, 15n, 16n].map((offset) => tableOf(bytes).rowAt(START + offset));
    expect(rows.map((row) => row?.frameAddress.offset)).toEqual([undefined, 8, 16, undefined]);
    expect(rows[1]).toMatchObject({ returnColumn: 16, isSignal: isEhFrame });
  });

  it("meets any one damaged byte with nothing worse than an error of ours", () => {
    for (const index of bytes.keys()) {
      for (const byte of [0, 1, 0x7f, 0x80, 0xff]) {
        const read = (): unknown => tableOf(bytes.with(index, byte)).rowAt(START + 2n);
        expect(() => attempt(read, () => null)).not.toThrow();
      }
    }
  });
});
