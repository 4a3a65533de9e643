import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { c32be, c32le, clp64be, clp64le } from "../../src/ctypes/roots.js";
import { names } from "../../src/domain/names/names.js";
import { Domain } from "../../src/domain/domain.js";
import { decodeFloat, encodeFloat } from "../../src/domain/floats.js";
import { valueOf } from "../../src/domain/value.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { MemoryFault } from "../../src/support/errors.js";
import { weatherDomain } from "../support/weather.js";

describe("Value", () => {
  test("reads numbers up to 32 bits and bigints beyond", () => {
    const domain = weatherDomain();
    const home = domain.variable("home");
    expect(home.field("id").read()).toBe(0xdeadbeef);
    expect(home.field("next").read()).toBe(0x50n);
    expect(home.field("next").field("tag").string()).toBe("SOUTH");
    expect(domain.variable("s64").read()).toBe(-9007199254740993n);
    expect(() => home.read()).toThrow(/not a single number/);
    expect(() => home.field("nxet")).toThrow(/Did you mean next/);
    expect(() => home.field("maker").field("x")).toThrow(/incomplete/);
  });

  test("moves between members and containers", () => {
    const home = weatherDomain().variable("home");
    const hum = home.field("last").field("hum");
    expect(hum.containerOf("struct station", "last.hum").address).toBe(0x10n);
    expect(hum.addressOf().containerOf("struct reading", "hum").read()).toBe(0x28n);
    expect(home.cast("uint16[2]").toJS()).toEqual([0xbeef, 0xdead]);
  });

  test("copies to plain objects and prints on one line", () => {
    const home = weatherDomain().variable("home");
    expect(home.toJS()).toMatchObject({ tag: "NORTH", next: 0x50n, last: { delta: -3, pressure: 1013.25 }, lat: -33 });
    expect(String(home)).toMatch(
      /^\{id = 3735928559, tag = "NORTH", sky = STORM, next = 0x50 <away>, last = \{temp = -123, .*…\}$/,
    );
  });

  test("writes, and changes nothing when a write is refused", () => {
    const home = weatherDomain().variable("home");
    home.write({ tag: "EAST", sky: "HAIL", last: { delta: -1 } });
    expect(home.toJS()).toMatchObject({ tag: "EAST", sky: 11, last: { valid: 1, delta: -1, seq: 2748 } });
    expect(() => home.write({ id: 1, tag: "far too long" })).toThrow(/12 bytes of text/);
    expect(home.field("id").read()).toBe(0xdeadbeef);
  });

  test("counts bits from the top on big-endian roots", () => {
    const read = (root) =>
      new Domain(
        names(root, "struct s { @@0 unsigned a : 3; @@3 unsigned b : 7; @2; };"),
        memoryOf(Uint8Array.of(0xb5, 0x6e)),
      )
        .at(0, "struct s")
        .toJS();
    expect([read(c32le), read(c32be)]).toEqual([
      { a: 5, b: 86 },
      { a: 5, b: 85 },
    ]);
  });

  test.each([
    ["x87", "00000000000000c0ffbf000000000000", -1.5],
    ["binary128", "0000000000000000000000000080ff3f", 1.5],
    ["binary16", "0100", 2 ** -24],
    ["binary16", "007c", Infinity],
  ])("converts %s %s", (format, hex, number) => {
    expect(decodeFloat(Buffer.from(hex, "hex"), format, true)).toBe(number);
    expect(Buffer.from(encodeFloat(number, format, hex.length / 2, true)).toString("hex")).toBe(hex);
  });
});

describe("view", () => {
  test("has exactly the members, as plain JavaScript", () => {
    const domain = weatherDomain();
    const home = domain.variable("home").view;
    const keys = [];
    for (const key in home) keys.push(key);
    expect(keys).toEqual("id tag sky next last word bytes lat lon notify maker".split(" "));
    expect([home.tag, home.next.next.last.delta, home.maker, home.bytes[3]]).toEqual(["NORTH", -3, null, 17]);
    expect(domain.variable("grid").view.map((row) => [...row])).toEqual([
      [1, 2, 3],
      [-4, -5, -6],
    ]);
    expect(domain.variable("journal").view.samples[2]).toBe(30);
    expect(valueOf(home.next).address).toBe(0x50n);
    expect(inspect({ bytes: home.bytes })).toBe("{ bytes: (unsigned char[4]) {68, 51, 34, 17} }");
    expect(inspect(home.last)).toMatch(/^\(struct reading\) \{temp = -123, /);
    home.next.bytes[0] = 7;
    home.id = 1;
    expect([domain.variable("away").view.word & 0xff, home.id]).toEqual([7, 1]);
  });

  test.each([
    [clp64le, 0xffffffffff600001n],
    [clp64be, 2n ** 52n - 20n],
    [c32be, 0xfffff000n],
  ])("walks a list exactly at any address (%#)", (root, base) => {
    const domain = new Domain(
      names(root, "struct node { struct node *next; long long n; };"),
      memoryOf(new Uint8Array(64), base),
    );
    for (let i = 0n; i < 4n; i++)
      domain.at(base + 16n * i, "struct node").write({ next: i < 3n ? base + 16n * (i + 1n) : null, n: i });
    const seen = [];
    for (let node = domain.at(base, "struct node").view; node; node = node.next)
      seen.push([valueOf(node).address - base, node.n]);
    expect(seen).toEqual([0n, 1n, 2n, 3n].map((i) => [16n * i, i]));
    expect(() => domain.at(base + 56n, "struct node").view.n).toThrow(MemoryFault);
  });

  test("member names that mean something to JavaScript are just members", () => {
    const namespace = names(clp64le, "struct s { uint8 constructor, __proto__, toString, bank; };");
    const value = new Domain(namespace, memoryOf(Uint8Array.of(1, 2, 3, 4))).at(0, "struct s");
    expect(["constructor", "__proto__", "toString", "bank"].map((name) => value.view[name])).toEqual([1, 2, 3, 4]);
    expect(Object.keys(value.toJS())).toContain("__proto__");
  });

  test("reads a user's own address space afresh each time", () => {
    let ticks = 0;
    const clock = {
      read: (_, length) => new Uint8Array(length).fill(++ticks),
      write() {},
      ranges: () => [],
      isMapped: () => true,
    };
    const { view } = new Domain(names(clp64le, "struct s { uint8 t; };"), clock).at(0, "struct s");
    expect([view.t, view.t]).toEqual([1, 2]);
  });
});
