import { expect, it } from "vitest";
import { hexdump, memoryOf, SeicentoError } from "../../../src/index.js";
import { cells, domainOf, markup, packet, plain } from "../scenes.js";

it("shows addresses, bytes and text", () => {
  expect(plain(hexdump(Buffer.from("Seicento\0\x7f\xff <b>!ab", "latin1"))).split("\n")).toEqual([
    "address     0  1  2  3  4  5  6  7   8  9  a  b  c  d  e  f   text",
    "00000000   53 65 69 63 65 6e 74 6f  00 7f ff 20 3c 62 3e 21   Seicento... <b>!",
    "00000010   61 62                                              ab",
  ]);
});

it("takes a width, an offset and a length", () => {
  const bytes = Buffer.from("abcdefgh");
  const expected = ["00000001|62 63|bc", "00000003|64|d"];
  expect(cells(hexdump(bytes, { width: 2, offset: 1, length: 3 })).slice(1)).toEqual(expected);
  expect(cells(hexdump(memoryOf(bytes), 1, 3, { width: 2 })).slice(1)).toEqual(expected);
  expect(plain(hexdump(bytes, { offset: 99 }))).toBe("No bytes");
});

it("tells unreadable bytes from zeros, up to the last address", () => {
  const memory = memoryOf(new Uint8Array(2), 0xffff_ffff_ffff_fffdn);
  expect(cells(hexdump(memory, 0xffff_ffff_ffff_fffcn, 4)).slice(1)).toEqual([
    "fffffffffffffffc|?? 00 00 ??|?..?",
    "?? marks a byte that cannot be read.",
  ]);
});

it("lists fields and padding in the legend", () => {
  expect(cells(hexdump(packet().field("items").view)).slice(4)).toEqual([
    "field|offset|value",
    "[0].len|+0x0|3",
    "[0].tag|+0x2|1",
    "(padding)|+0x3|1 byte",
    "[1].len|+0x4|500",
    "[1].tag|+0x6|2",
    "(padding)|+0x7|1 byte",
  ]);
});

it("gives each byte the full path of every field it is in", () => {
  const html = markup(hexdump(packet()));
  expect(html).toContain('title="first.items[1].len = 500">f4 01<');
  expect(html).toContain('title="first.word = 12648430&#10;first.octets[2] = 192">c0<');
  expect(html).toContain('title="first.urgent : 1 = 1&#10;first.delta : 5 = -3">3b<');
  expect(html).not.toContain("<b>&");
});

it("gives neighbouring fields different colours", () => {
  const html = markup(hexdump(packet()));
  const colourOf = (field: string): string =>
    new RegExp(`color:(rgba[^;]+);[^>]*title="first.${field} `).exec(html)![1];
  expect(new Set(["kind", "access", "name", "urgent", "where"].map(colourOf)).size).toBe(5);
});

it("shows a value that is not in memory", () => {
  const { domain } = packet();
  expect(cells(hexdump(domain.scalar(domain.type("short"), 0x4142)))[2]).toBe("00000000|42 41|BA");
});

it("reads only the part of a huge value that it shows", () => {
  const huge = domainOf("struct p { int x; int y; };").at(0x1000, "struct p[1000000000]");
  expect(cells(hexdump(huge)).at(-1)).toMatch(/^The first 1,024 bytes of 8,000,000,000 bytes\. .*offset: 0x400/);
  expect(cells(hexdump(huge, { offset: 4_000_000_004, length: 4 }))).toContain(
    "[500000000].y|+0xee6b2804|<unreadable at 0xee6b3804>",
  );
  expect(cells(hexdump(huge.domain, 0, 2 ** 40)).at(-1)).toMatch(/^The first 16,384 bytes/);
});

it("refuses bad arguments", () => {
  const bytes = new Uint8Array(4);
  const calls = [
    [null],
    ["text"],
    [bytes, 1],
    [bytes, { width: 0 }],
    [bytes, { size: 1 }],
    [memoryOf(bytes), -1],
    [memoryOf(bytes), 0, -1],
  ];
  for (const call of calls) expect(() => Reflect.apply(hexdump, null, call)).toThrow(SeicentoError);
});

it("stops at the end of a small address space unless a length is given", () => {
  const memory = memoryOf(Uint8Array.of(1, 2, 3), 0x10);
  expect(plain(hexdump(memory))).toEqual(plain(hexdump(memory, 0x10, 3)));
  expect(plain(hexdump(memory, { length: 4 }))).toContain("01 02 03 ??");
});
