import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { openArchive, openElf, toBundle } from "../../src/index.js";
import { scratch } from "../support/scratch.js";
import { packRecord } from "../support/system-records.js";

const files = scratch();
const LIBRARY = "notebooks/samples/libweather.a";
let serial = 0;
const open = (...parts) => openArchive(files.write(`a${serial++}`, Buffer.concat(parts.map((p) => Buffer.from(p)))));
const text = (bytes) => Buffer.from(bytes).toString();

function tarMember(name, flag, body, size = body.length.toString(8)) {
  const fields = Object.entries({ 0: name, 124: size, 148: " ".repeat(8), 156: flag, 257: "ustar" });
  const header = packRecord(
    512,
    true,
    fields.map(([at, content]) => [Number(at), content]),
  );
  header.write(`${header.reduce((sum, byte) => sum + byte).toString(8)}\0`, 148);
  return Buffer.concat([header, Buffer.from(body), Buffer.alloc(-body.length & 511)]);
}

function binaryCpio(littleEndian, name, body) {
  const halves = [0o70707, 1, 2, 0o100640, 7, 8, 1, 0, 1, 2, name.length + 1, 0, body.length];
  const start = 26 + ((name.length + 2) & ~1);
  const fields = [...halves.map((half, index) => [2 * index, 2, half]), [26, name], [start, body]];
  return packRecord(start + ((body.length + 1) & ~1), littleEndian, fields);
}

const cpio = (order) => Buffer.concat([binaryCpio(order, "note", "hello"), binaryCpio(order, "TRAILER!!!", "")]);
const TAR = Buffer.concat([
  tarMember("pax", "x", "13 path=long\n9 size=5\n"),
  tarMember("short", "0", "hello", "0"),
  tarMember("wide", "0", "abc", [0x80, ...Array(10).fill(0), 3]),
  Buffer.alloc(1024),
]);

test("a member opens as an ELF file, and its header as a value", () => {
  const archive = openArchive(LIBRARY);
  const { member } = archive.symbols.at(0);
  expect(member.header.view.ar_name.trim()).toBe("weather.o/");
  expect(archive.elf(member).path).toBe(`${LIBRARY}(weather.o)`);
  expect(archive.elf("weather.o").symbols.toCSV()).toBe(openElf("notebooks/samples/weather.o").symbols.toCSV());
  expect(() => archive.elf("wether.o")).toThrow(/no member "wether.o".*weather\.o/);
  expect(() => archive.bytes(1)).toThrow(/an index below 1/);
});

test.each([true, false])("binary cpio, little-endian: %s", (littleEndian) => {
  const archive = open(cpio(littleEndian));
  const member = { name: "note", mode: 0o640, uid: 7, gid: 8, modified: new Date(65_538_000) };
  expect(archive.members.toArray()).toMatchObject([member]);
  expect(archive.members.at(0).header.view.h_magic).toBe(0o70707);
  expect([text(archive.bytes(0)), archive.warnings]).toEqual(["hello", []]);
});

test("pax and base-256 sizes, plain or compressed", () => {
  for (const archive of [open(TAR), open(gzipSync(TAR))]) {
    expect([text(archive.bytes("long")), text(archive.bytes("wide")), archive.warnings]).toEqual(["hello", "abc", []]);
    expect(archive.members.at(1).header.type.size).toBe(512);
  }
});

test("a cut-off archive gives its whole members and a warning", () => {
  for (const end of [2048, 2100, 2561]) {
    const archive = open(TAR.subarray(0, end));
    expect(archive.members.map((member) => member.name).toArray()).toEqual(["long"]);
    expect(toBundle(archive)["text/plain"]).toMatch(/1 member\nWarning: The archive is cut off/);
  }
  expect(open(fs.readFileSync(LIBRARY).subarray(0, -9)).warnings).toEqual([
    expect.stringMatching(/cut off.*weather\.o/),
    expect.stringMatching(/members that are not there/),
  ]);
});

test("empty archives open, and other files and closed ones are refused", () => {
  expect([open("!<arch>\n").members.length, open(Buffer.alloc(10240)).members.length]).toEqual([0, 0]);
  expect(() => openArchive("LICENSE")).toThrow(/not an ar, tar or cpio archive/);
  const archive = open(TAR);
  archive.close();
  expect(() => archive.members.length).toThrow(/closed/);
});
