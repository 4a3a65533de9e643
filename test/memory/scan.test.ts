import { expect, test } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { scan, wordPattern } from "../../src/memory/scan.js";
import { SegmentedMemory } from "../../src/memory/segmented-memory.js";
import { seeded } from "../support/random.js";

test("a search for words finds what a plain loop does, for any size, order, alignment and span", () => {
  const random = seeded(21);
  for (let round = 0; round < 1000; round++) {
    const bytes = random.bytes(random.below(400)).map((byte) => [0, 0, 0, 1, 0xff, 0xff][byte % 6]);
    const start = BigInt(random.chance(0.5) ? 0 : random.below(9));
    const [size, littleEndian, align] = [random.pick([4, 8]), random.chance(0.7), random.pick([1, 2, 4, 8, 12, 16])];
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
