import { expect, it } from "vitest";
import { decompress } from "../../src/bytes/decompress.js";

/** A frame with this header, and one block of three sevens. */
const frame = (...header: number[]): number[] => [0x28, 0xb5, 0x2f, 0xfd, ...header, 0x1b, 0, 0, 7];
const unpack = (bytes: number[]): number[] => [...decompress("zstd", Uint8Array.from(bytes), "The sample")];

it("reads several frames, and passes over skippable ones", () => {
  const skippable = [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 9];
  expect(unpack([...frame(0, 0), ...skippable, ...frame(0x20, 3)])).toEqual([7, 7, 7, 7, 7, 7]);
});

it.each([27, 28, 30, 31])("takes a window of 2^%i bytes", (bits) => {
  expect(unpack(frame(0, (bits - 10) << 3))).toEqual([7, 7, 7]);
});

it.each([
  ["is cut short", frame(0, 0).slice(0, -1), /ends early/],
  ["has the wrong checksum", [...frame(4, 0), 1, 2, 3, 4], /match its checksum/],
  ["holds less than it says", frame(0xa0, 0, 0, 0, 0x40), /corrupt/],
  ["needs a dictionary", frame(1, 0, 5), /needs a dictionary/],
])("refuses a frame that %s", (_, bytes, reason) => {
  expect(() => unpack(bytes)).toThrow("The sample is damaged");
  expect(() => unpack(bytes)).toThrow(reason);
});

it("reserves no window that is wider than the declared content", () => {
  const before = process.memoryUsage().external;
  expect([...decompress("zstd", Uint8Array.from(frame(0, 20 << 3)), "The sample", 3)]).toEqual([7, 7, 7]);
  expect(process.memoryUsage().external - before).toBeLessThan(2 ** 26);
});
