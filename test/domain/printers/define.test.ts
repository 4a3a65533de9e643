import { expect, it } from "vitest";
import { definePrinter, diff, SeicentoError, tree, valueOf } from "../../../src/index.js";
import { cells, domainOf } from "../../display/scenes.js";

function shop() {
  const domain = domainOf(`
    struct ring { int head; int count; int slots[4]; };
    struct text { int length; char bytes[8]; };
    struct entry { struct text key; int value; };
    typedef struct { struct entry entries[2]; } table_t;
    struct handle { struct ring *ring; };
    struct shop { struct ring ring; table_t table; struct handle handle; };
    @0x1000 struct shop shop;
  `);
  const entry = (bytes, value) => ({ key: { length: 2, bytes }, value });
  domain.variable("shop").write({
    ring: { head: 3, count: 3, slots: [20, 30, 0, 10] },
    table: { entries: [entry("abX", 1), entry("cdX", 2)] },
    handle: { ring: 0x1000 },
  });
  definePrinter({
    type: "struct ring",
    read: (ring) => ({
      kind: "sequence",
      length: () => ring.view.count,
      at: (index) => ring.field("slots").index((ring.view.head + index) % 4),
    }),
  });
  definePrinter({ type: /text$/, read: ({ view }) => ({ kind: "text", text: view.bytes.slice(0, view.length) }) });
  definePrinter({
    type: "table_t",
    read: ({ view }) => ({
      kind: "map",
      entries: () => view.entries.map((own) => [own.key, valueOf(own).field("value")]),
    }),
  });
  definePrinter({
    type: (type) => type.name === "struct handle",
    read: ({ view }) => ({ kind: "pointer", held: view.ring, note: "shared" }),
  });
  return domain;
}

it("serves lines, trees, contents and expressions, and leaves views alone", () => {
  const domain = shop();
  const value = domain.variable("shop");
  expect(String(value)).toBe(
    '{ring = {10, 20, 30}, table = {["ab"] = 1, ["cd"] = 2}, handle = 0x1000 → {10, 20, 30} (shared)}',
  );
  expect(cells(value.field("table")).slice(2)).toEqual(['["ab"]|int|1', '["cd"]|int|2']);
  expect(cells(tree(value.field("ring"), { raw: true }))).toContain("head|int|+0x0|3");
  const { ring, table, handle } = value.contents;
  expect([ring, table, handle]).toEqual([[10, 20, 30], new Map(Object.entries({ ab: 1, cd: 2 })), [10, 20, 30]]);
  expect([table instanceof Map, table.size, table.get("cd"), valueOf(table).address]).toEqual([true, 2, 2, 0x1018n]);
  expect(() => table.set("ef", 3)).toThrow("cannot be changed");
  expect(domain.eval('shop.ring[1] + shop.table["cd"] + shop.handle->head + shop.ring.size()').read()).toBe(28n);
  expect([value.view.ring.head, value.toJS().ring.count]).toEqual([3, 3]);
  ring[0] = 11;
  expect(diff(shop().variable("shop"), value).fields).toEqual([{ path: "ring[0]", before: "10", after: "11" }]);
});

it("reads only what it shows of a vast or endless container", () => {
  const value = shop().variable("shop").field("ring");
  let reads = 0;
  function* elements() {
    for (;;) yield (reads++, value.field("head"));
  }
  definePrinter({ type: "struct ring", read: () => ({ kind: "sequence", elements }) });
  expect(cells(value).at(-1)).toBe("…|more elements; raise { items }, or use .contents");
  expect(value.contents[5]).toBe(3);
  expect(reads).toBeLessThan(100);
});

it("replaces a printer of the same type, and shows the members if it declines", () => {
  const value = shop().variable("shop");
  expect(value.contents.ring).toHaveLength(3);
  definePrinter({ type: "struct ring", read: () => null });
  expect([String(value.field("ring")), value.contents.ring.head]).toEqual([
    "{head = 3, count = 3, slots = {20, 30, 0, 10}}",
    3,
  ]);
});

it.each([
  [() => JSON.parse("{"), /Its printer failed: .*JSON/],
  [() => ({ kind: "list" }), /must give a kind, one of text, sequence/],
  [() => ({ kind: "sequence", length: 1 }), /must give length and at, or elements/],
  [() => ({ kind: "sequence", length: 1, at: () => 7 }), /gave 7 where a Value or a view is needed/],
  [() => ({ kind: "sequence", length: 2, elements: () => [] }), /it counts 2 elements, but has 0/],
])("shows the members, and what went wrong, for the faulty printer %#", (read, message) => {
  const value = shop().variable("shop").field("ring");
  definePrinter({ type: "struct ring", read });
  expect(cells(value)[0]).toMatch(message);
  expect(cells(value)).toContain("head|int|+0x0|3");
  expect(() => [...value.contents]).toThrow(message);
});

it("ends a holder that holds itself", () => {
  const value = shop().variable("shop").field("ring");
  definePrinter({ type: "struct ring", read: (held) => ({ kind: "wrapper", held }) });
  expect(cells(value)[0]).toBe("(struct ring) …");
  expect(() => value.contents).toThrow(SeicentoError);
});

it("refuses what is not a printer", () => {
  for (const printer of [undefined, {}, { type: 3, read() {} }, { type: "x" }])
    expect(() => definePrinter(printer)).toThrow("definePrinter() needs");
});
