import { describe, expect, test } from "vitest";
import * as cqct from "../../src/cqct/dynamictypes.js";
import { c32le, Domain, hexdump, memoryOf, names, refine, toBundle } from "../../src/index.js";

const over = (namespace, ...bytes) => new Domain(namespace, memoryOf(Uint8Array.from(bytes)));
const text = (subject) => toBundle(subject)["text/plain"];

describe("a refine function", () => {
  const vectors = names(c32le)`
    struct Vector {
      @0 unsigned int size;
      @@32 unsigned int flag : 1;
      @["offset": 8, "unit": "m", "refine": ${(p) => [8, `short[${p.view.size}]`]}] short data[];
      @8;
    };
    struct padded { @0 char c; @8; };
    union either { @0 int a; @["offset": 0, "refine": ${() => [0, "char"]}] int b; @4; };
    struct outer { @0 struct Vector inner; @8; };`;
  const fresh = () => over(vectors, 2, 0, 0, 0, 1, 0, 0, 0, 5, 0, 6, 0, 7, 0);

  test("gives the same tag and attributes, ending at the furthest member", () => {
    const pointer = fresh().eval("(struct Vector *)0");
    const refined = cqct.refine(pointer);
    expect([String(refined.type), refined.deref().type.size]).toEqual(["struct Vector *", 12]);
    expect(refined.deref().toJS()).toEqual({ size: 2, flag: 1, data: [5, 6] });
    expect(refined.deref().type.fields[2].attributes.unit).toBe("m");
    pointer.field("size").write(3);
    expect(cqct.refine(refined).field("data").toJS()).toEqual([5, 6, 7]);
  });

  test("leaves alone what it cannot or need not refine", () => {
    const domain = fresh();
    for (const expression of [
      "3",
      "*(struct Vector *)0",
      "(struct padded *)0",
      "(union either *)0",
      "(struct outer *)0",
      "(struct Vector *)8",
    ]) {
      const value = domain.eval(expression);
      expect(cqct.refine(value)).toBe(value);
    }
    const pointer = domain.eval("((struct Vector *)0)->size = 4, (struct Vector *)0");
    expect(cqct.refine(pointer)).toBe(pointer);
  });

  test("shows in trees and hex views", () => {
    const vector = fresh().at(0, "struct Vector");
    expect(text(vector)).toMatch(/data +short\[2\] +\+0x8 +\{5, 6\}/);
    expect(text(hexdump(vector))).toContain("05 00 06 00");
  });

  test("must return an offset and a type", () => {
    const faulty = names(c32le)`struct s { @["refine": ${() => 3}] char c; };`;
    expect(() => refine(over(faulty, 0).at(0, "struct s"))).toThrow(/refine function of c must return/);
  });
});

describe("a length given by members", () => {
  const format = names(c32le)`
    enum { EXTRA = 1 };
    struct text { uint8 size; char letters[size]; };
    struct record { struct text title; uint8 count; uint16 samples[count + EXTRA]; uint8 low : 4, high : 4; };
    struct placed { @0 uint8 n; @2 uint8 data[n]; @2; };`;
  const bytes = [2, 104, 105, 0, 5, 0, 0x21, 0];

  test("moves the members after it, nested or not", () => {
    const record = over(format, ...bytes).at(0, "struct record");
    expect(record.toJS()).toEqual({ title: { size: 2, letters: "hi" }, count: 0, samples: [5], low: 1, high: 2 });
    expect([record.view.title.letters, record.view.samples.length, record.view.high]).toEqual(["hi", 1, 2]);
    expect(refine(record).type.fields.map((field) => field.offset)).toEqual([0, 3, 4, 6, 6]);
    expect(refine(record).type.size).toBe(8);
    expect(text(hexdump(record))).toMatch(/samples +\+0x4 +\{5\}/);
  });

  test("follows a write, and keeps explicit offsets", () => {
    const placed = over(format, 1, 0, 8, 9).at(0, "struct placed");
    placed.view.n = 2;
    expect([[...placed.view.data], refine(placed).type.size]).toEqual([[8, 9], 4]);
  });

  test("a length that runs off the end is marked, not believed", () => {
    const record = over(format, 200, 104, 0, 0, 0, 0, 0, 0).at(0, "struct record");
    expect(refine(record)).toBe(record);
    expect(text(record)).toMatch(/samples.*unreadable/);
  });

  test("cannot be the element of an array", () => {
    expect(() => names(format, "struct all { uint8 n; struct text items[n]; };")).toThrow(/varies in size/);
  });
});
