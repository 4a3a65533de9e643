import { expect, it } from "vitest";
import { StructType } from "../../../src/ctypes/types.js";
import { dotToSvg } from "../../../src/display/render/graphviz.js";
import { c32le, names, typeGraph } from "../../../src/index.js";
import { markup, plain } from "../scenes.js";

const ns = names(c32le)`
  typedef struct { int n; } leaf;
  struct link { struct link *next, *prev; leaf *leaves[2]; };
  struct top { struct { struct link *first; } list; };`;

it("lists what a type reaches, to a depth", () => {
  expect(plain(typeGraph(ns, { from: "struct top" })).split("\n")).toEqual([
    "Type graph  3 types, 4 pointers",
    "struct top",
    "  list.first -> struct link",
    "struct link",
    "  next, prev -> struct link",
    "  leaves[] -> leaf",
    "leaf",
  ]);
  expect(typeGraph(ns.type("struct top *"), { depth: 1 }).nodes.join()).toBe("struct top,struct link");
});

it("keeps names as text", () => {
  const svg = dotToSvg(typeGraph(new StructType("struct", 'a<b>"\\N&', { size: 0, fields: [] })).dot);
  expect(svg).toContain(">a&lt;b&gt;&quot;\\N&amp;</text>");
});

it("recovers from DOT that Graphviz refuses", () => {
  expect(dotToSvg("digraph {")).toBeNull();
  expect(markup(typeGraph(ns))).toContain('<img src="data:image/svg+xml;base64,');
});

it("caps only the picture", () => {
  const chain = Array.from({ length: 200 }, (_, n) => `struct s${n} { struct s${(n + 1) % 200} *next; };`);
  const graph = typeGraph(names(c32le)(Object.assign([chain.join("")], { raw: [chain.join("")] })));
  expect(markup(graph)).toContain("The picture has the 30 best connected types");
  expect(plain(graph).match(/->/g)).toHaveLength(200);
  expect(graph.dot.match(/ -> /g)).toHaveLength(200);
});

it("explains bad arguments", () => {
  expect(() => typeGraph(null as never)).toThrow("needs a namespace");
  expect(() => typeGraph(ns, { from: "int" })).toThrow("not int");
  expect(() => typeGraph(ns, { depth: 1 })).toThrow("needs a start");
  expect(() => typeGraph(ns, { from: "leaf", depth: -1 })).toThrow("whole number");
});
