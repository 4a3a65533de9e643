import { expect, test } from "vitest";
import { ArraySource } from "../../src/bytes/source.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { CopyOnWrite } from "../../src/memory/copy-on-write.js";
import { readPrefix } from "../../src/memory/reading.js";
import { SegmentedMemory } from "../../src/memory/segmented-memory.js";
import { MemoryFault } from "../../src/support/errors.js";
import { seeded } from "../support/random.js";

test("unmapped memory faults at its first address and never reads as zero", () => {
  const memory = memoryOf(Uint8Array.of(1, 2), 0xffffffffff600000n);
  expect(() => memory.read(0xffffffffff600001n, 2 ** 31)).toThrow(
    expect.objectContaining({ address: 0xffffffffff600002n }),
  );
  expect(() => memory.write(0xffffffffff600001n, Uint8Array.of(9, 9))).toThrow(MemoryFault);
  expect(readPrefix(memory, 0xffffffffff600000n, 8)).toEqual(Uint8Array.of(1, 2));
});

test("segments under copy-on-write behave like an array with holes", () => {
  const random = seeded(3);
  const file = random.bytes(9000);
  const pristine = file.slice();
  const source = new ArraySource(file, "file");
  const segments = [
    { start: 100n, length: 5000n, source, offset: 7 },
    { start: 5100n, length: 300n, source: null, offset: 0 },
    { start: 5500n, length: 9000n, source, offset: 5000 },
  ];
  const model = new Array(12_000).fill(null);
  for (const { start, length, source, offset } of segments) {
    for (let i = 0; i < length && offset + i < file.length; i++)
      model[Number(start) + i] = source ? file[offset + i] : 0;
  }
  const memory = new CopyOnWrite(new SegmentedMemory(segments));
  for (let round = 0; round < 500; round++) {
    const [address, length] = [random.below(10_000), 1 + random.below(600)];
    const expected = model.slice(address, address + length);
    expect(memory.isMapped(address, length)).toBe(!expected.includes(null));
    const bytes = random.bytes(length);
    if (expected.includes(null)) {
      expect(() => memory.write(address, bytes)).toThrow(MemoryFault);
      continue;
    }
    expect([...memory.read(address, length)]).toEqual(expected);
    memory.write(address, bytes);
    model.splice(address, length, ...bytes);
  }
  expect(file).toEqual(pristine);
});
