import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { h, jsonSize, serialise } from "../../src/display/render/html.js";
import { clp64le, Domain, hexdump, memoryOf, SeicentoError, table, Table, toBundle, tree } from "../../src/index.js";
import { LIMITS } from "../../src/support/limits.js";
import { cells, isBalanced, markup, packet, plain } from "./scenes.js";

describe("the HTML builder", () => {
  it("keeps text as text, in content and in attributes", () => {
    const { markup } = serialise(h("span", { title: ['a"><i', "b\0"] }, "vector<int> & \x1b\u202e"));
    expect(markup).toBe('<span title="a&quot;&gt;&lt;i&#10;b\\x00">vector&lt;int&gt; &amp; \\x1b\\u202e</span>');
  });

  it("parts the delimiters of MathJax from the text between them", () => {
    expect(serialise("$LT$ \\(").markup).toBe("<span>$</span>LT<span>$</span> <span>\\</span>(");
  });

  it("closes every element wherever the budget ends", () => {
    const page = h("div", {}, h("b", { title: "é" }, "one", h("i", {}, '"two"')), "three");
    const needed = jsonSize(serialise(page).markup) - 2;
    for (let budget = 0; budget <= needed; budget++) {
      const { markup, complete } = serialise(page, budget);
      expect([isBalanced(markup), jsonSize(markup) - 2 <= budget, complete]).toEqual([true, true, budget === needed]);
    }
  });
});

describe("toBundle", () => {
  it.each([
    [1n],
    ["text"],
    [null],
    [undefined],
    [{ a: [1, NaN] }],
    [new Map([[1, 2]])],
    [Object.create(null)],
    [Table],
    [Table.prototype],
  ])("shows %o as Node does", (subject) => expect(toBundle(subject)).toEqual({ "text/plain": inspect(subject) }));

  it("shows what is nested on one line", () => {
    const item = packet().field("items").index(1);
    const line = "(struct item) {len = 500, tag = 2}";
    expect(plain([item])).toBe(`[ ${line} ]`);
    expect(plain({ a: [item.view] })).toBe(`{ a: [ ${line} ] }`);
    expect(plain([item.type, table([1, 2])])).toBe("[ struct item, [Table: 2 rows] ]");
  });

  it("gives console.log the plain text", () => {
    const value = packet();
    for (const subject of [
      value,
      value.type,
      value.domain,
      value.domain.namespace,
      value.domain.memory,
      table([1]),
      hexdump(value),
    ])
      expect(inspect(subject)).toBe(plain(subject));
  });

  it("uses an object's own bundle", () => {
    const own = { "text/plain": "70%", "text/html": "<meter></meter>" };
    expect(toBundle({ toBundle: () => own })).toEqual(own);
    expect(plain({ level: 7, toBundle: () => ({ "text/html": "7" }) })).toContain("level: 7");
  });

  it.each([
    ["text"],
    [null],
    [{ html: "x" }],
    [{ "text/plain": 1 }],
    [{ "application/json": 1n }],
    [Promise.resolve({})],
  ])("refuses %o as an object's own bundle", (bundle) =>
    expect(() => toBundle({ toBundle: () => bundle })).toThrow(SeicentoError),
  );

  it("summarises types, namespaces, domains and memory", () => {
    const { domain, type } = packet();
    expect(cells(type)[0]).toBe("struct packet {|/* 64 bytes */");
    expect(cells(domain)).toEqual([
      "domain|little-endian, 64-bit pointers, 64-bit long",
      ".memory|256 bytes in 1 range",
      expect.stringMatching(/^\.symbols\|\w+, /),
    ]);
    expect(plain(domain.namespace)).toMatch(/^Namespace +little-endian.*\n +\.types\(\) +\w/);
    expect(cells(domain.memory).at(-1)).toBe("0x1000|0x1100|256 bytes");
    expect(plain(new Domain(clp64le, memoryOf(new Uint8Array(0))))).toContain("0 bytes in 0 ranges");
  });

  it("uses nothing that an untrusted notebook loses", () => {
    const value = packet();
    for (const subject of [tree(value), hexdump(value), value.domain.symbols, value.domain])
      expect(markup(subject)).not.toMatch(/<(style|script|svg)| (id|class|hidden|on\w+)=|var\(|\dch\b|display:none/);
  });
});

describe("the size limit", () => {
  it("cuts a view, leaving whole elements and a note", () => {
    const bundle = toBundle(table(Array.from({ length: 500 }, () => ({ a: "<é".repeat(500), b: '"'.repeat(999) }))));
    expect(jsonSize(bundle)).toBeLessThanOrEqual(LIMITS.bundleBytes);
    expect(jsonSize(bundle)).toBeGreaterThan(LIMITS.bundleBytes * 0.9);
    expect(isBalanced(bundle["text/html"]!)).toBe(true);
    for (const form of [bundle["text/plain"], bundle["text/html"]!])
      expect(form.slice(-200)).toContain("limit of 1 MiB");
  });

  it("cuts plain text, and drops a user's formats that do not fit", () => {
    const huge = "語".repeat(2 ** 20);
    const long = toBundle({ toBundle: () => ({ "text/plain": huge }) });
    expect(jsonSize(long)).toBeLessThanOrEqual(LIMITS.bundleBytes);
    expect(long["text/plain"]).toMatch(/^語+\nCut at/);
    expect(toBundle({ toBundle: () => ({ "text/plain": "a", "text/html": huge, "text/markdown": "b" }) })).toEqual({
      "text/plain": expect.stringMatching(/^a\nCut at/),
      "text/markdown": "b",
    });
  });
});
