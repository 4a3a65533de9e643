import { expect, test, vi } from "vitest";
import { readWithHoles, valueSource } from "../../../src/display/values/hexdump.js";
import { clp64le, diff, Domain, memoryOf, Value } from "../../../src/index.js";

test("a long hole is crossed in few reads, and the bytes within it are still found", () => {
  const memory = memoryOf(Uint8Array.of(1, 2, 3), 500_001);
  const read = vi.spyOn(memory, "read");
  const bytes = readWithHoles(memory, 0n, 2 ** 20);
  expect(bytes).toHaveLength(2 ** 20);
  expect(bytes.flatMap((byte, at) => (byte === null ? [] : [at, byte]))).toEqual([500_001, 1, 500_002, 2, 500_003, 3]);
  expect(read.mock.calls.length).toBeLessThan(1000);
});

test("diff() gives up on a vast range that is nearly all holes", () => {
  const stretch = { memory: memoryOf(Uint8Array.of(1)), start: 0, length: 2 ** 28 };
  expect(() => diff(stretch, stretch)).toThrow("More than 4 MiB cannot be read by offset 0x410000");
});

test("a value that is nowhere is all holes, with no error made for each byte", () => {
  const domain = new Domain(clp64le, memoryOf(new Uint8Array(0)));
  const reason = vi.fn(() => "optimised out");
  const place = Object.defineProperty({ kind: "missing" }, "reason", { get: reason });
  const source = valueSource(new Value(domain, domain.type("char[1000]"), place));
  expect(source.read(0, 1000)).toEqual(Array(1000).fill(null));
  expect(reason.mock.calls.length).toBeLessThan(10);
});
