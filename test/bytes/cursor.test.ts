import { expect, test } from "vitest";
import { Cursor } from "../../src/bytes/cursor.js";
import { SeicentoError } from "../../src/support/errors.js";

const cursor = (hex, littleEndian = true) => new Cursor(Buffer.from(hex, "hex"), littleEndian, "the sample");

test("reads both byte orders", () => {
  expect(cursor("01020304").u32()).toBe(0x04030201);
  expect(cursor("010203", false).uint(3)).toBe(0x010203);
  expect(cursor("000060ffffffffff").word(8)).toBe(0xffffffffff600000n);
});

test("reads LEB128", () => {
  expect(cursor("b964").uleb()).toBe(12857);
  expect([cursor("7e").sleb(), cursor("817f").sleb(), cursor("ff00").sleb()]).toEqual([-2, -127, 127]);
  expect(cursor("ffffffffffffffffff01").bigLeb(false)).toBe(2n ** 64n - 1n);
  expect(() => cursor("80".repeat(100)).uleb()).toThrow(/does not end/);
});

test("running off the end names the bytes", () => {
  expect(() => cursor("0102").u32()).toThrow(/the sample is truncated/);
  expect(() => cursor("6162").string()).toThrow(SeicentoError);
  expect(cursor("c3a96200").string()).toBe("éb");
});
