import fs from "node:fs";
import { expect, it } from "vitest";
import { decompress } from "../../../src/bytes/decompress.js";
import { openElf } from "../../../src/index.js";
import { WEATHER } from "../../elf/fixtures.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const temporary = scratch();

/** A section as `readelf --relocated-dump` shows it. */
function relocatedByReadelf(file: string, section: string): string {
  const dump = run("readelf", [`--relocated-dump=${section}`, file]);
  return Array.from(dump.matchAll(/^ {2}0x\w+ (.{35})/gm), ([, digits]) => digits.replaceAll(" ", "")).join("");
}

it.each([
  "x86_64",
  "i386",
  "aarch64",
  "aarch64_be",
  "armv7",
  "riscv32",
  "riscv64",
  "powerpc",
  "powerpc64",
  "powerpc64le",
  "s390x",
  "mips",
  "mips64el",
])("relocates the debug sections of an object for %s as readelf does", (machine) => {
  const object = temporary.path(`${machine}.o`);
  run("clang", [`--target=${machine}-linux-gnu`, "-gdwarf-4", "-O1", "-w", "-c", `${WEATHER}.c`, "-o", object]);
  const file = openElf(object);
  const placed = file.reader.sections.filter(({ loadAddress }) => loadAddress > 0n);
  expect(new Set(placed.map(({ loadAddress }) => loadAddress)).size).toBe(placed.length);
  // readelf leaves every section at address 0.
  for (const section of placed) Object.assign(section, { loadAddress: 0n });
  for (const name of [".debug_info", ".debug_line", ".debug_loc"]) {
    expect(Buffer.from(file.sectionBytes(name)).toString("hex"), name).toBe(relocatedByReadelf(object, name));
  }
  expect(file.warnings).toEqual([]);
});

it("finds symbols in an object with more than 65,535 sections", () => {
  const source = Array.from(
    { length: 66_000 },
    (_, n) => `.section .data.v${n},"aw"\n.globl v${n}\nv${n}: .long ${n}\n`,
  );
  const object = temporary.path("many.o");
  run("clang", ["--target=x86_64-linux-gnu", "-c", temporary.write("many.s", source.join("")), "-o", object]);
  const { symbols, domain } = openElf(object);
  expect(symbols.find({ name: "v65999" })!.section).toBe(".data.v65999");
  expect(domain.at(domain.variable("v65999").address!, "int").read()).toBe(65_999);
});

it.each(["xz", "zstd"] as const)("decompresses a megabyte from %s, and refuses it cut short", (format) => {
  const original = fs.readFileSync("/usr/aarch64-linux-gnu/lib/libc.so.6");
  const path = temporary.write(`for-${format}`, original);
  run(format, ["-1", path]);
  const packed = fs.readFileSync(`${path}.${format === "xz" ? "xz" : "zst"}`);
  expect(original.equals(decompress(format, packed, "The sample"))).toBe(true);
  for (const length of [0, 5, 5000, packed.length >> 1]) {
    expect(() => decompress(format, packed.subarray(0, length), "The sample", original.length)).toThrow(
      "The sample is damaged",
    );
  }
});
