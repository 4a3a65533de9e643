import { expect, it } from "vitest";
import { decompress } from "../../src/bytes/decompress.js";

/** A frame with this header, and one block of three sevens. */
const frame = (...header: number[]): number[] => [0x28, 0xb5, 0x2f, 0xfd, ...header, 0x1b, 0, 0, 7];
const unpack = (bytes: number[]): number[] => [...decompress("zstd", Uint8Array.from(bytes), "The sample")];

it("reads several frames, and passes over skippable ones", () => {
  const skippable = [0x50, 0x2a, 0x4d, 0x18, 1, 0, 0, 0, 9];
  expect(unpack([...frame(0, 0), ...skippable, ...frame(0x20, 3)])).toEqual([7, 7, 7, 7, 7, 7]);
});

it.each([
  ["a window descriptor", frame(0, 20 << 3)],
  ["a content size", frame(0xa0, 0, 0, 0, 0x40)],
  ["a later frame", [...frame(0, 0), ...frame(0, 20 << 3)]],
])("refuses a huge window asked for by %s", (_, bytes) => {
  expect(() => unpack(bytes)).toThrow(/The sample is damaged.*window of 1073741824 bytes/);
});

it("names the data that is cut short", () => {
  expect(() => unpack(frame(0, 0).slice(0, -1))).toThrow("The sample is damaged");
});
