import { describe, expect, it } from "vitest";
import { diff, libraryInterface, missingSymbols, openElf, toBundle } from "../../src/index.js";
import { edited } from "../elf/fixtures.js";

const [OLD, NEW, PROGRAM] = ["libtide-1.so", "libtide-2.so", "forecast"].map(
  (name) => `notebooks/samples/tide/${name}`,
);
const [old, current, program] = [OLD, NEW, PROGRAM].map((path) => openElf(path));
const text = (subject: unknown) => toBundle(subject)["text/plain"];

describe("libraryInterface", () => {
  it("lists exports by version, with aliases and indirect functions under their exported names", () => {
    expect([...libraryInterface(current).map((row) => [row.version, row.scope, row.size, row.prototype])]).toEqual([
      ["TIDE_1.0", "public", null, "int tide_close(struct station *at)"],
      ["TIDE_1.0", "public", null, "int tide_count(const int area)"],
      ["TIDE_1.0", "public", 64, "double tide_harmonics[8]"],
      ["TIDE_1.0", "public", null, "double tide_level(const struct station *, long)"],
      ["TIDE_1.0", "public", null, "int tide_open(struct station *at, int id, unsigned int flags)"],
      ["TIDE_1.0", "public", null, "void tide_trace(void)"],
      ["TIDE_2.0", "public", 4, "int tide_error"],
      ["TIDE_2.0", "public", null, "long tide_next_high(const struct station *at, long after)"],
      ["TIDE_PRIVATE", "private", null, "void tide_reset_cache(void)"],
    ]);
  });

  it("needs no section headers, and takes the loss of debug info for no change", () => {
    const bare = libraryInterface(edited(NEW, (bytes) => bytes.fill(0, 0x28, 0x30).fill(0, 0x3c, 0x40)));
    expect(bare.filter({ prototype: null }).length).toBe(9);
    expect(text(bare)).toContain("Prototypes need debug info");
    expect(text(diff(libraryInterface(current), bare))).toContain("No exported symbols differ");
  });

  it("refuses what has no interface", () => {
    expect(() => libraryInterface(openElf("notebooks/samples/weather.o"))).toThrow("has no dynamic section");
    expect(() => libraryInterface(OLD as never)).toThrow("openElf");
  });
});

it("diffs two interfaces, ignoring parameter names and the length of code", () => {
  const changes = diff(libraryInterface(old), libraryInterface(current));
  expect(changes.added.map(({ name }) => name)).toEqual(["tide_trace", "tide_next_high"]);
  expect(changes.removed.map(({ name }) => name)).toEqual(["tide_dump"]);
  expect(changes.changed.map(({ name, what }) => [name, ...what])).toEqual([
    ["tide_harmonics", "size", "prototype"],
    ["tide_open", "prototype"],
    ["tide_error", "version"],
  ]);
  expect(text(changes)).toContain("32 bytes → 64 bytes");
  const [a, b] = [old, current].map((file) => libraryInterface(file).filter({ kind: "variable" }));
  expect(diff(a, b)).toMatchObject({ added: [], removed: [], changed: [{ name: "tide_harmonics" }] });
});

it("finds what a library lacks, but not weak references", () => {
  expect(missingSymbols(program, old).toArray()).toEqual([
    { kind: "version", name: null, version: "TIDE_2.0", library: "libtide.so.1" },
    { kind: "symbol", name: "tide_next_high", version: "TIDE_2.0", library: "libtide.so.1" },
  ]);
  expect(missingSymbols(program, [current]).length).toBe(0);
  expect(() => missingSymbols(program, [])).toThrow("Give some of libtide.so.1");
  const foreign = edited(NEW, (bytes) => bytes.writeUInt16LE(183, 18));
  expect(() => missingSymbols(program, foreign)).toThrow("own machine");
});

describe("Solaris's names", () => {
  const withComment = (change: (bytes: Buffer) => unknown) =>
    edited(NEW, (bytes, { sections }) => {
      const at = Number(bytes.readBigUInt64LE(0x28)) + 64 * sections.find({ name: ".comment" })!.index;
      bytes.writeUInt32LE(0x6ffffff5, at + 4);
      change(bytes);
    });
  const dynamicAt = Number(current.sections.find({ name: ".dynamic" })!.offset);

  it.each<[string, (bytes: Buffer) => unknown, string]>([
    ["no evidence", () => null, "GNU_ATTRIBUTES"],
    ["EI_OSABI", (bytes) => bytes.writeUInt8(6, 7), "SUNW_cap"],
    [
      "a section's name",
      (bytes) => bytes.fill(0, 7, 8).write(".SUNW_version\0", bytes.indexOf(".gnu.version_d")),
      "SUNW_cap",
    ],
    ["a dynamic tag", (bytes) => bytes.fill(0, 7, 8).writeUInt32LE(0x6000001b, dynamicAt), "SUNW_cap"],
  ])("with %s", (_, change, type) => {
    const file = withComment(change);
    const section = file.sections.find({ name: ".comment" })!;
    expect(section.type).toBe(type);
    expect(text(file.structure.eval(`shdrs[${section.index}].sh_type`))).toContain(`SHT_${type}`);
    expect(file.sections.find({ name: ".gnu.hash" })!.type).toBe("GNU_HASH");
  });

  it("counts SUNWprivate as private", () => {
    const file = edited(NEW, (bytes) => bytes.write("SUNWprivate\0", bytes.indexOf("TIDE_PRIVATE")));
    expect(libraryInterface(file).at(-1)).toMatchObject({ version: "SUNWprivate", scope: "private" });
  });
});
