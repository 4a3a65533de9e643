import { expect, test, vi } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { CopyOnWrite } from "../../src/memory/copy-on-write.js";
import { bytesPattern, wordPattern } from "../../src/memory/patterns.js";
import { passingReader, scan } from "../../src/memory/scan.js";
import { SegmentedMemory } from "../../src/memory/segmented-memory.js";
import { seeded } from "../support/random.js";

test("a search for words finds what a plain loop does, for any size, order, alignment and span", () => {
  const random = seeded(21);
  for (let round = 0; round < 1000; round++) {
    const bytes = random.bytes(random.below(400)).map((byte) => [0, 0, 0, 1, 0xff, 0xff][byte % 6]);
    const start = BigInt(random.chance(0.5) ? 0 : random.below(9));
    const [size, littleEndian, align] = [
      random.pick([4, 8]),
      random.chance(0.7),
      random.pick([1, 2, 3, 4, 8, 12, 16, 100]),
    ];
    const view = new DataView(bytes.buffer);
    const wordAt = (at) =>
      size === 4 ? BigInt(view.getUint32(at, littleEndian)) : view.getBigUint64(at, littleEndian);
    const offsets = Array.from({ length: bytes.length - size + 1 }, (_, at) => at).filter(
      (at) => (Number(start) + at) % align === 0,
    );
    const lowest = offsets.length > 0 ? wordAt(random.pick(offsets)) : 0n;
    const highest = lowest + random.pick([0n, 1n, 0x100n, 0xffffffffn, 1n << 40n]);
    const source = new ArraySource(bytes, "the bytes");
    const memory = new SegmentedMemory([{ start, length: BigInt(bytes.length), source, offset: 0 }]);
    const pattern = wordPattern(lowest, highest, size, littleEndian);
    const found = [...scan(memory, pattern, { start: 0n, end: 1n << 64n, align }, () => undefined)];
    const right = offsets.filter((at) => wordAt(at) >= lowest && wordAt(at) <= highest);
    expect(found).toEqual(right.map((at) => start + BigInt(at)));
  }
});

const matches = (memory, pattern, align = 1) =>
  scan(memory, pattern, { start: 0n, end: 1n << 64n, align }, () => undefined);

test("a search for bytes finds what a plain loop does, for any length and alignment", () => {
  const random = seeded(22);
  for (let round = 0; round < 600; round++) {
    const alphabet = random.pick([
      [0, 1],
      [0, 7, 0xff],
      [...new Uint8Array(40), 9],
    ]);
    const bytes = Buffer.from(random.bytes(1 + random.below(400)).map(() => random.pick(alphabet)));
    const from = random.below(bytes.length);
    const needle = bytes.subarray(from, from + random.pick([1, 2, 3, 5, 16, 17, 70]));
    const [start, align] = [random.below(9), random.pick([1, 1, 2, 3, 64, 2 ** 40])];
    const right = [...bytes.keys()].filter(
      (at) => (start + at) % align === 0 && needle.equals(bytes.subarray(at, at + needle.length)),
    );
    const found = [...matches(memoryOf(bytes, start), bytesPattern(needle), align)];
    expect(found).toEqual(right.map((at) => BigInt(start + at)));
  }
});

test("searches with many hits can take turns, even with one that needs more room", () => {
  const [ones, twos] = [1, 2].map((byte) =>
    matches(memoryOf(Buffer.alloc(10_000, byte)), bytesPattern(Uint8Array.of(byte))),
  );
  expect([ones.next().value, twos.next().value]).toEqual([0n, 0n]);
  const long = seeded(23).bytes(300_000);
  expect([...matches(memoryOf(Buffer.concat([Buffer.alloc(5), long, long])), bytesPattern(long))]).toEqual([
    5n,
    300_005n,
  ]);
  for (const rest of [[...ones], [...twos]]) expect([rest.length, rest.at(-1)]).toEqual([9999, 9999n]);
});

test("no 32-bit word points above 4 GiB", () => {
  expect([...matches(memoryOf(new Uint8Array(64)), wordPattern(1n << 32n, 1n << 32n, 4, true))]).toEqual([]);
});

test("a match is read from the chunk that was just searched, unless a write or another search has come between", () => {
  const memory = new CopyOnWrite(memoryOf(new Uint8Array(2 ** 16).fill(7)));
  const firstMatch = (space) =>
    scan(space, bytesPattern(Uint8Array.of(7)), { start: 0n, end: 100n, align: 1 }, () => undefined).next();
  const read = () => [...passingReader({ memory })(4n, 2)];
  firstMatch(memory);
  const readInto = vi.spyOn(memory, "readInto");
  expect(read()).toEqual([7, 7]);
  expect(readInto).not.toHaveBeenCalled();
  firstMatch(memoryOf(new Uint8Array(100).fill(9)));
  expect(read()).toEqual([7, 7]);
  firstMatch(memory);
  memory.write(4n, Uint8Array.of(1));
  expect(read()).toEqual([1, 7]);
});
