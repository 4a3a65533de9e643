// A memory that lends its bytes is read by shortcuts, and one that does not in the general way. They must agree.
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { c32be, c32le, clp64be, clp64le } from "../../src/ctypes/roots.js";
import { Domain } from "../../src/domain/domain.js";
import { walkList } from "../../src/domain/lists.js";
import { names } from "../../src/domain/names/names.js";
import { addPrinter } from "../../src/domain/printers/registry.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { CopyOnWrite } from "../../src/memory/copy-on-write.js";
import { seeded } from "../support/random.js";

const DECLARATIONS = `
  enum colour { RED, GREEN };
  typedef struct node *link;
  struct node {
    link next; char c; unsigned char uc; short s; unsigned short us; int i; unsigned u; long long ll;
    unsigned long long ull; float f; double d; _Bool b; enum colour e; int low : 3; unsigned high : 17;
    union { int inner; struct { short left; short right; }; };
    short grid[2][3]; void *opaque; struct missing *lost;
  };`;
const MEMBERS = "next c uc s us i u ll ull f d b e low high inner right grid opaque lost nothing".split(" ");
const SIZE = 512;

function outcome(work) {
  try {
    return work();
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

const facts = (value) => [value.type.name, value.address, value.bits, outcome(() => value.read())];

test.each([
  ["c32le", c32le, 0x1000n],
  ["c32be, at the top of memory", c32be, 2n ** 32n - BigInt(SIZE)],
  ["clp64le, across two banks", clp64le, 2n ** 52n - BigInt(SIZE / 2)],
  ["clp64be, at the top of memory", clp64be, 2n ** 64n - BigInt(SIZE)],
])("random walks give the same values and errors both ways: %s", (_, root, base) => {
  const random = seeded(21);
  const namespace = names(root, DECLARATIONS);
  const memory = memoryOf(random.bytes(SIZE), base);
  const quick = new Domain(namespace, memory);
  const general = new Domain(namespace, { read: (address, length) => memory.read(address, length) });
  const somewhere = () => base + BigInt(random.below(SIZE));
  for (let at = 0; at < SIZE; at += 16) quick.at(base + BigInt(at), "link").write(somewhere());
  const types = ["struct node", "link", "short[4]", "int *"];
  for (let round = 0; round < 100; round++) {
    const [start, type] = [base + BigInt(16 * random.below(SIZE / 16)), random.pick(types)];
    let pair = [quick.at(start, type), general.at(start, type)];
    for (let step = 0; step < 4; step++) {
      const [name, index] = [random.pick(MEMBERS), random.pick([0, 1, -1, 70n, -70, 2 ** 52, 2n ** 63n, 0.5])];
      const move = random.pick([
        (value) => value.field(name),
        (value) => value.field("next"),
        (value) => value.index(index),
        (value) => value.deref(),
        (value) => value.addressOf(),
      ]);
      const moved = pair.map((value) => outcome(() => move(value)));
      const [ours, theirs] = moved.map((value) => (typeof value === "string" ? value : facts(value)));
      expect(ours).toEqual(theirs);
      if (typeof ours !== "string") pair = moved;
    }
    const [ours, theirs] = [quick, general].map((domain) => walkList(domain.at(start, "struct node")));
    expect([ours.length, ours.ending]).toEqual([theirs.length, theirs.ending]);
  }
});

test("a shortcut to a member leads where its fields do", () => {
  const node = new Domain(names(clp64be, DECLARATIONS), memoryOf(seeded(1).bytes(SIZE))).at(8, "struct node");
  for (const field of node.type.fields.filter(({ name }) => name))
    expect(facts(node.field(field.name))).toEqual(facts(node.member(field)));
  expect(node.field("right").address).toBe(node.field("inner").address + 2n);
});

test("addresses wrap at the machine's width, and cross from one bank to the next", () => {
  const at = (root, address) => new Domain(root, memoryOf(new Uint8Array(0))).at(address, "int[4]");
  expect(at(c32le, 0xfffffffc).index(2).address).toBe(4n);
  expect(at(c32le, 0).index(-1).address).toBe(0xfffffffcn);
  expect(at(clp64le, 2n ** 52n - 4n).index(2).address).toBe(2n ** 52n + 4n);
  expect(at(clp64le, 2n ** 64n - 4n).index(2).address).toBe(4n);
});

test("a value that was read before sees a write", () => {
  const domain = new Domain(clp64le, new CopyOnWrite(memoryOf(new Uint8Array(8))));
  const value = domain.at(0, "int");
  expect(value.read()).toBe(0);
  domain.memory.write(0n, Uint8Array.of(7));
  expect(value.read()).toBe(7);
});

test("a value is serialised and inspected with its address", () => {
  const value = new Domain(c32le, memoryOf(new Uint8Array(8))).at(4, "int");
  const json = JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item));
  expect(JSON.parse(json).place).toEqual({ kind: "memory", address: "4" });
  expect(inspect({ ...value })).toContain("place: { kind: 'memory', address: 4n }");
});

test("an address space of the user's may have a field called window", () => {
  const memory = { window: 4096, read: (_, length) => new Uint8Array(length).fill(1) };
  expect(new Domain(c32le, memory).at(0, "short").read()).toBe(0x101);
});

test("a value is read through a wrapper's own read", () => {
  const read = (_, length) => new Uint8Array(length).fill(2);
  const memory = new Proxy(memoryOf(new Uint8Array(8)), {
    get: (inner, name) => (name === "read" ? read : inner[name].bind(inner)),
  });
  expect(new Domain(c32le, memory).at(0, "short").read()).toBe(0x202);
});

test("a printer that is added later decides how a pointer is indexed", () => {
  const domain = new Domain(names(c32le, "typedef char *backwards;"), memoryOf(Uint8Array.of(4, 0, 0, 0, 1, 2)));
  const pointer = domain.at(0, "backwards");
  expect(pointer.index(0).read()).toBe(1);
  addPrinter({ type: "backwards", read: () => ({ kind: "sequence", length: 2, at: (n) => domain.at(5 - n, "char") }) });
  expect(pointer.index(0).read()).toBe(2);
});

test("a type name is worked out again if it depends on a variable, or a name in it means something else", () => {
  const namespace = names(c32le, "@0 char count; typedef int item;");
  const domain = new Domain(namespace, memoryOf(Uint8Array.of(2)));
  expect(domain.type("item *")).toBe(domain.type("item *"));
  expect(domain.type("uint16_t *")).toBe(domain.type("uint16_t *"));
  expect(domain.type("item[count]").size).toBe(8);
  domain.variable("count").write(3);
  expect(domain.type("item[count]").size).toBe(12);
  expect(domain.type("item[2]").size).toBe(8);
  const changed = names(c32le, "typedef short item;");
  namespace.typesNamed = (name) => changed.typesNamed(name);
  expect(domain.type("item[2]").size).toBe(4);
});
