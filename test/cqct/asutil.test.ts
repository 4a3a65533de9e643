import fs from "node:fs";
import { expect, test } from "vitest";
import {
  ascopy,
  asload,
  asload_str,
  assave,
  assave_str,
  c32le,
  mkasoff,
  mkdom,
  mkrange,
  mksas,
  mkzas,
} from "../../src/cqct/index.js";
import { findRegex, MemoryFault, saveMemory, SeicentoError } from "../../src/index.js";
import { seeded } from "../support/random.js";
import { scratch } from "../support/scratch.js";
import { l1Fixture } from "../support/weather.js";

const folder = scratch();
const sample = () => new Uint8Array(fs.readFileSync(l1Fixture("sample.as1")));
const text = (bytes) => Buffer.from(bytes).toString("latin1");

/** Three pages, of which the second is listed but cannot be read. */
const holed = {
  ranges: () => [mkrange(0, 0x3000)],
  isMapped: () => false,
  read(address, length) {
    if (address < 0x2000 && Number(address) + length > 0x1000)
      throw new MemoryFault(address > 0x1000 ? address : 0x1000n);
    return new Uint8Array(length).fill(65);
  },
};

test("loads the original's file, and saves it byte for byte", () => {
  const file = folder.write("sample.as1", sample());
  const space = asload(file);
  expect(space.ranges()).toEqual([mkrange(0x1000, 8), mkrange(0x2ffe, 5), mkrange(0x100000010, 6)]);
  expect(text(space.read(0x1000, 8))).toBe("weather!");
  expect(() => space.read(0x1001, 8)).toThrow(MemoryFault);
  expect(assave(mkdom(c32le, space), folder.path("again.as1"))).toBe(1);
  expect(new Uint8Array(fs.readFileSync(folder.path("again.as1")))).toEqual(sample());
  space.write(0x1000, Uint8Array.of(87));
  expect(assave_str(space)).toEqual(sample().with(60, 87));
  expect(new Uint8Array(fs.readFileSync(file))).toEqual(sample());
  space.close();
});

test("keeps the order of ranges, crosses touching ones, and writes into its bytes", () => {
  const file = folder.path("order.as1");
  saveMemory(mksas("abcd"), file, { ranges: [mkrange(2, 2), mkrange(0, 2)] });
  const bytes = new Uint8Array(fs.readFileSync(file));
  const space = asload_str(bytes);
  space.write(1, Buffer.from("XY"));
  expect([text(space.read(0, 4)), text(bytes.subarray(44))]).toEqual(["aXYd", "YdaX"]);
  expect(assave_str(space)).toEqual(bytes);
});

test("refuses a wrong magic, a wild count and every truncation", () => {
  const damaged = [
    sample().with(2, 50),
    sample().with(11, 255),
    ...Array.from(sample(), (_, n) => sample().slice(0, n)),
  ];
  for (const bytes of damaged) expect(() => asload_str(bytes)).toThrow(SeicentoError);
});

test("leaves out what cannot be read", () => {
  const readable = [mkrange(0, 0x1000), mkrange(0x2000, 0x1000)];
  expect(saveMemory(holed, folder.path("holed.as1"))).toEqual([mkrange(0x1000, 0x1000)]);
  expect(asload_str(fs.readFileSync(folder.path("holed.as1"))).ranges()).toEqual(readable);
  expect(ascopy(holed).ranges()).toEqual(readable);
  expect(
    findRegex(holed, "A+")
      .toArray()
      .map((row) => mkrange(row.address, row.length)),
  ).toEqual(readable);
});

test("a huge zero space is usable and copyable, but too big to save", () => {
  const space = mkzas(2n ** 64n);
  space.write(2n ** 64n - 1n, Uint8Array.of(7));
  const copy = ascopy(space);
  space.write(2n ** 64n - 1n, Uint8Array.of(8));
  expect([...copy.read(2n ** 64n - 2n, 2)]).toEqual([0, 7]);
  expect(() => assave(space, folder.path("huge.as1"))).toThrow(/are free/);
  expect(() => assave_str(space)).toThrow(/limit/);
});

test("copies are independent, and shifted spaces are not", () => {
  const space = mksas("abcd");
  const [copy, shifted] = [ascopy(space), mkasoff(space, 2)];
  copy.write(0, Buffer.from("X"));
  shifted.write(0, Buffer.from("Y"));
  expect([text(space.read(0, 4)), text(copy.read(0, 4))]).toEqual(["abYd", "Xbcd"]);
  expect([shifted.ranges(), mkasoff(space, -16).ranges()]).toEqual([[mkrange(0, 2)], [mkrange(16, 4)]]);
  expect(() => shifted.read(0, 3)).toThrow(/at 0x2:/);
  expect(() => mkasoff(space, -16).read(0, 1)).toThrow(MemoryFault);
});

test.each(["ab+c", "^.a", "\\bca+", "[abc]{9,}", "..$"])(
  "a search for %s does not notice the edges of reads",
  (pattern) => {
    const random = seeded(4);
    const content = Array.from({ length: 300_000 }, (_, at) =>
      at % 65536 > 300 && at % 65536 < 65200 ? " " : random.pick([..."aabbcc "]),
    ).join("");
    const wanted = [...content.matchAll(new RegExp(pattern, "g"))].map((match) => [match.index, match[0]]);
    expect(
      findRegex(mksas(content), pattern)
        .toArray()
        .map((row) => [Number(row.address), row.text]),
    ).toEqual(wanted);
  },
);

test("asload_str does not take its argument for a path", () => {
  expect(() => asload_str(l1Fixture("sample.as1") as never)).toThrow(/needs a Uint8Array/);
});
