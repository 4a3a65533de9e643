import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { toAddress } from "../../src/support/arguments.js";
import { readTextFile, writeAtomically } from "../../src/support/files.js";
import { didYouMean, resemblance } from "../../src/support/suggest.js";
import { decodeText, encodeText, quote } from "../../src/support/text.js";
import { seeded } from "./random.js";
import { scratch } from "./scratch.js";

const files = scratch();

test("any bytes survive decoding and encoding", () => {
  const random = seeded(1);
  for (let round = 0; round < 300; round++) {
    const bytes = Uint8Array.from([
      ...random.bytes(random.below(8)),
      ...Buffer.from("é𐂀"),
      ...random.bytes(random.below(8)),
    ]);
    expect(encodeText(decodeText(bytes))).toEqual(bytes);
  }
});

test("control characters and bad bytes are spelt out", () => {
  expect(quote(decodeText(Uint8Array.of(0x1b, 0x22, 0xff, 0x0a, 0xc3, 0xa9)))).toBe('"\\x1b\\"\\xff\\né"');
});

test("a rounded address is refused", () => {
  expect(() => toAddress(2 ** 63)).toThrow(/bigint/);
  expect(() => toAddress(-1)).toThrow(/64 bits/);
});

test("suggestions are near names only", () => {
  expect(didYouMean("wieght", ["weight", "next", "w"])).toBe(" Did you mean weight?");
  expect(didYouMean("node", ["struct node"])).toBe(" Did you mean struct node?");
  expect(didYouMean("zebra", ["weight"])).toBe("");
});

test("a long name is suggested after any three typing errors, by both filters", () => {
  const random = seeded(2);
  const letter = () => String.fromCharCode(97 + random.below(26));
  for (let round = 0; round < 500; round++) {
    const parts = Array.from({ length: 3 }, () => Array.from({ length: 6 }, letter).join(""));
    const slips = [(a, b) => b + a, (a, b) => b, (a, b) => letter() + b, (a, b) => a + letter() + b];
    const typed = parts.map((part) => slips[random.below(4)](part[0], part[1]) + part.slice(2)).join("");
    const name = parts.join("");
    expect(didYouMean(typed, [name])).toBe(` Did you mean ${name}?`);
    expect(resemblance(typed)(Buffer.from(`${name}\0`), 0)).toBe(true);
  }
});

describe("files", () => {
  test("a write that fails half-way leaves the old content and no litter", () => {
    const file = files.write("atomic/kept.txt", "old");
    function* chunks() {
      yield Buffer.from("new");
      throw new Error("stop");
    }
    expect(() => writeAtomically(file, chunks())).toThrow("stop");
    expect(fs.readFileSync(file, "utf8")).toBe("old");
    expect(fs.readdirSync(files.path("atomic"))).toEqual(["kept.txt"]);
  });

  test("text in a legacy code page is refused with its line", () => {
    expect(() => readTextFile(files.write("latin.txt", Buffer.from("a\ncaf\xe9", "latin1")))).toThrow(
      /latin.txt:2: .*UTF-8/,
    );
  });
});
