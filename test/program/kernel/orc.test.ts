import { describe, expect, test } from "vitest";
import { X86_64_KERNEL } from "../../../src/arch/x86-64-kernel.js";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { orcInMemory } from "../../../src/program/kernel/orc.js";

const entry = (flags, offset = 8, saved = 0) => new DataView(Int16Array.of(offset, saved, flags).buffer);
const decoderFor = (first) => X86_64_KERNEL.orc.decoderFor(first);
const rule = (kind, base, more = {}) => ({ kind, base, offset: 8, load: null, framePointer: null, ...more });

// The flags that each range of versions gives to the same things.
describe.each([
  ["6.1", { call: 0x005, pushed: 0x015, moved: 0x009, aligned: 0x048, all: 0x105, some: 0x205, end: 0x400 }],
  ["6.3", { call: 0x005, pushed: 0x015, moved: 0x009, aligned: 0x048, all: 0x505, some: 0x605, end: 0x800 }],
  ["6.12", { call: 0x205, pushed: 0x215, moved: 0x209, aligned: 0x248, all: 0xb05, some: 0xc05, end: 0x100 }],
  ["7.2", { call: 0x203, pushed: 0x283, moved: 0x209, aligned: 0x24a, all: 0xb03, some: 0xc03, end: 0x100 }],
])("the entries of Linux %s", (_, flags) => {
  const decode = decoderFor(entry(flags.call));

  test("say how to find a caller", () => {
    expect(decode(entry(flags.call))).toEqual(rule("call", "rsp"));
    expect(decode(entry(flags.pushed, 8, -16))).toEqual(
      rule("call", "rsp", { framePointer: { from: "frame address", offset: -16 } }),
    );
    expect(decode(entry(flags.moved))).toEqual(rule("call", "rsp", { load: "base" }));
    expect(decode(entry(flags.aligned, -40))).toEqual(
      rule("call", "rbp", { offset: -40, load: "sum", framePointer: { from: "itself", offset: 0 } }),
    );
  });

  test("mark saved registers, the end of a stack and code that they do not cover", () => {
    expect(decode(entry(flags.all))).toEqual(rule("registers", "rsp"));
    expect(decode(entry(flags.some))).toEqual(rule("partial registers", "rsp"));
    expect(decode(entry(flags.end, 0))).toEqual({ kind: "end" });
    expect(decode(entry(0, 0))).toEqual({ kind: "undefined" });
  });
});

test("a format that is not known is not guessed at", () => {
  expect(decoderFor(entry(0x20b))).toBeNull();
  expect(decoderFor(entry(0x205, 16))).toBeNull();
});

test("a table gives the last entry at or before an address", () => {
  const starts = [0x100, 0x110, 0x110, 0x140];
  const addresses = Int32Array.from(starts, (start, index) => start - 4 * index);
  const entries = Int16Array.from(starts.flatMap((_, index) => [index, 0, 0]));
  const memory = memoryOf(Buffer.concat([addresses, entries].map(({ buffer }) => Buffer.from(buffer))));
  const table = orcInMemory(memory, { addresses: 0n, entries: 16n, count: 4 }, 6);
  const found = [0xffn, 0x100n, 0x10fn, 0x110n, 0x999n].map((address) => table(address)?.getInt16(0, true));
  expect(found).toEqual([undefined, 0, 0, 2, 3]);
});
