import { expect, test } from "vitest";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { GuardedMemory } from "../../../src/program/kernel/guarded-memory.js";
import { overlay } from "../../../src/program/kernel/spans.js";

const span = (start, end, name) => ({ start: BigInt(start), end: BigInt(end), name });

test("spans that are laid over others cut them", () => {
  const lower = [span(20, 30, "b"), span(0, 10, "a"), span(40, 44, "c")];
  const upper = [span(8, 22, "x"), span(2, 4, "y"), span(38, 50, "z"), span(60, 60, "empty")];
  expect(overlay(lower, upper)).toEqual([
    span(0, 2, "a"),
    span(2, 4, "y"),
    span(4, 8, "a"),
    span(8, 22, "x"),
    span(22, 30, "b"),
    span(38, 50, "z"),
  ]);
});

test("no way of reading or writing reaches guarded memory", () => {
  const memory = new GuardedMemory(memoryOf(new Uint8Array(64).fill(7)), () => [{ ...span(16, 32), reason: "stale" }]);
  expect(memory.read(8, 8)).toEqual(new Uint8Array(8).fill(7));
  expect(() => memory.read(8, 9)).toThrow("at 0x10: stale");
  expect(() => memory.read(0, 64)).toThrow("at 0x10: stale");
  expect(() => memory.write(31, Uint8Array.of(1, 2))).toThrow("at 0x1f: stale");
  expect(() => memory.readInto(new Uint8Array(4), 14n)).toThrow("at 0x10: stale");
  expect([memory.isMapped(15), memory.isMapped(15, 2), memory.isMapped(32)]).toEqual([true, false, true]);
  const windows = [0n, 40n].map((address) => memory.window(address));
  expect(windows.map(({ start, bytes }) => [start, bytes.length])).toEqual([
    [0n, 16],
    [32n, 32],
  ]);
});
