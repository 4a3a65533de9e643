import { expect, it } from "vitest";
import { c32be, Domain, memoryOf, names, SeicentoError, toBundle, valueOf, walkList } from "../../src/index.js";
import { ordersCore } from "../support/orders.js";

const ids = (list) => list.map((order) => order.id).toArray();

it("walks a plain list from a pointer, a struct or a view", () => {
  const core = ordersCore();
  const head = core.eval("queue->head");
  for (const start of [head, head.deref(), head.view]) {
    expect(ids(walkList(start))).toEqual([1001, 1002, 1004, 1005, 1006]);
  }
  expect(walkList(head).ending.reason).toBe("null");
  expect(valueOf(walkList(head).at(1)).address).toBe(core.eval("queue->head->next").read());
  expect(walkList(head).sortBy("weight", "desc").at(0).item).toBe("copper kettle");
});

it("gives no nodes for a null pointer", () => {
  const end = ordersCore().eval("queue->tail->next");
  expect([walkList(end).length, walkList(end.view).length]).toEqual([0, 0]);
  expect(toBundle(walkList(end.view))["text/plain"]).toContain("No nodes");
});

it("walks an intrusive list either way, leaving out its head", () => {
  const core = ordersCore();
  const head = core.variable("customers");
  const walk = (next?) => walkList(head, "link", { type: "struct customer", next });
  expect([...walk()].map(({ name }) => name)).toEqual(["bakery", "school", "observatory"]);
  expect([...walk("prev")].map(({ name }) => name)).toEqual(["observatory", "school", "bakery"]);
  expect(walk().ending.reason).toBe("head");
  core.eval("customers.next = &customers");
  expect(walk().length).toBe(0);
});

it.each([
  ["queue->head", "head", "is a ring"],
  ["queue->head->next", "cycle", "Stopped at a cycle"],
  ["queue->tail", "cycle", "Stopped at a cycle"],
  ["(struct order *)0xdead0000", "unreadable", "the last node leads to 0xdead0000"],
])("gives each node once when the last points to %s", (target, reason, words) => {
  const core = ordersCore();
  core.eval(`queue->tail->next = ${target}`);
  const list = walkList(core.eval("queue->head"));
  expect(ids(list)).toEqual([1001, 1002, 1004, 1005, 1006]);
  expect(list.ending.reason).toBe(reason);
  expect(toBundle(list)["text/plain"]).toContain(words);
});

it("walks BSD queues and lists with a one-pointer head, big-endian", () => {
  const types = names(c32be)`
    struct hnode { struct hnode *next; };
    struct hhead { struct hnode *first; };
    struct item { int id; struct { struct item *next; } entries; struct hnode hash; };`;
  const words = Buffer.alloc(28);
  [0x10c, 7, 0x110, 0x118, 8, 0, 0].forEach((word, index) => words.writeUInt32BE(word, index * 4));
  const domain = new Domain(types, memoryOf(words, 0x100));
  const first = domain.at(0x104, "struct item");
  expect(ids(walkList(first, "entries.next"))).toEqual([7, 8]);
  expect(ids(walkList(domain.at(0x100, "struct hhead"), "hash", { type: "struct item" }))).toEqual([7, 8]);
  expect(() => walkList(first, "hash.next")).toThrow("points to a link and not to a node");
});

it("shows each node's address and members", () => {
  const text = toBundle(walkList(ordersCore().eval("queue->head")))["text/plain"];
  expect(text).toMatch(/^ +at +next +id +weight +customer +item\n0x\w+ +0x\w+ +1001 +350 +0x\w+ +flour sieve\n/);
});

it("explains what it cannot walk", () => {
  const core = ordersCore();
  const head = core.eval("queue->head");
  expect(() => walkList(head, "nxet")).toThrow("Did you mean next");
  expect(() => walkList(head, "weight")).toThrow("is not a pointer");
  expect(() => walkList(core.eval("queue->head->customer"), "link")).toThrow("intrusive");
  expect(() => walkList(core.eval("queue->length"))).toThrow("of type int");
  expect(() => walkList(undefined)).toThrow(SeicentoError);
  expect(() => walkList(head, "next", { next: "prev" })).toThrow("need a type");
});
