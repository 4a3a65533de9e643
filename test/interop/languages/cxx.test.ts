import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { childrenOf } from "../../../src/domain/printers/children.js";
import { readingOf } from "../../../src/domain/printers/registry.js";
import { diff, openRecording, pointerGraph, record, SeicentoError, tree, valueOf } from "../../../src/index.js";
import { classWithVtable } from "../../../src/languages/c++/vtables.js";
import { cells, plain } from "../../display/scenes.js";
import { seeded } from "../../support/random.js";
import { frameIn } from "../crashes/programs.js";
import { copied, line, subjects, type Subject } from "./programs.js";

const { crash, open, folder } = subjects();

const CONTENTS = {
  empty: "",
  brief: "short",
  lengthy: "x".repeat(300),
  nul: "a\0b",
  wide: "Café, and too long to be kept inside",
  utf8: "Café",
  utf16: "𝄞é",
  utf32: "𝄞",
  view: "view",
  wideView: "wide",
  wideArray: "Café",
  widePointer: "𝄞é",
  array: [1, 2, 3],
  noArray: [],
  stringArray: ["a", "b"],
  span: [2, 3],
  fixedSpan: [1, 2, 3],
  stack: [1, 2, 3],
  queue: [4, 5],
  heap: [9, 1],
  pair: { first: 1, second: "one" },
  tuple: [1, 2.5, "t"],
  oddTuple: [{}, [1, 2], 99],
  noTuple: [],
  some: 15,
  none: null,
  someText: "text",
  first: 4,
  second: "variant",
  third: 1.5,
  unique: 8,
  noUnique: null,
  withDeleter: 6,
  noShared: null,
  expired: null,
  atomic: 42,
  flag: 1,
  atomicPointer: null,
  bitset: [0, 1, 1, 0, 0],
  longBitset: Array.from({ length: 70 }, (_, bit) => Number(bit === 68)),
  reference: "short",
};

const EXPRESSIONS = {
  "parts[2]": '"/cart/checkout"',
  "parts.size()": "3",
  "parts.back().size() + numbers[1]": "16",
  "parts[0][1]": "108 'l'",
  "path.empty()": "false",
  "sizeof(parts[9]) == sizeof(std::string)": "1",
  "others->shared->next->id": "2",
  "(*others->shared).next->seen[0]->id": "1",
  "others->pet->tricks + others->animal->tricks": "22",
  "*others->some + others->atomic": "57",
  "others->none.has_value()": "false",
  "!others->noShared && others->unique.get() == &*others->unique": "1",
  "others->uniqueArray[2]": "9",
  "others->tuple[2]": '"t"',
  "others->scores[1] + others->scores.size()": "10",
  "others->brief.c_str()": '0x "short"',
};

const BUILDS = [
  ["g++ -O2"],
  ["g++ -O0 -D_GLIBCXX_USE_CXX11_ABI=0"],
  ["g++ -O0 -nostdinc++ -isystem /usr/include/c++/v1", "-lc++", "-lc++abi"],
  ["clang++ -O0"],
  ["clang++ -O2 -stdlib=libc++"],
];

describe.each(BUILDS)("%s", (command, ...libraries) => {
  let subject: Subject;
  beforeAll(() => {
    subject = crash(`${command} -std=c++20 -g`, "containers.cpp", libraries);
  });
  const printed = (expression) => subject.printed.find(([own]) => own === expression)![1] as never[];

  it("reads empty, small and large containers as the program printed them", () => {
    expect(subject.printed).toHaveLength(60);
    for (const [expression, expected] of subject.printed) {
      const { contents } = subject.core.eval(expression);
      expect(Symbol.iterator in contents, expression).toBe(true);
      expect(copied(contents), expression).toEqual(expected);
      expect(contents.length ?? contents.size, expression).toBe((expected as []).length);
    }
  });

  it("finds elements by index and by key", () => {
    const large = subject.core.eval("large").contents;
    for (const name of ["deque", "list", "forward", "bits"])
      expect(large[name].map(copied), name).toEqual(printed(`large.${name}`));
    for (const name of ["map", "descending", "hashMap"])
      for (const [key, value] of printed(`large.${name}`).filter((_, at) => at % 9 === 0) as [][])
        expect(large[name].get(key)).toBe(value);
    expect(printed("large.set").every((key) => large.set.has(key))).toBe(true);
    expect([large.map.get("absent"), large.set.has(1e9), large.hashSet.has(3)]).toEqual([undefined, false, false]);
    const pairs = printed("large.multimap") as number[][];
    expect(large.multimap.get(7)).toBe(pairs.find(([key]) => key === 7)![1]);
    expect(Number(subject.core.eval("large.multimap.count(7)"))).toBe(pairs.filter(([key]) => key === 7).length);
    const [key, value] = printed("large.map")[5] as [string, number];
    expect(subject.core.eval(`large.map["${key}"]`).read()).toBe(value);
    expect(valueOf(large.map).index(key).read()).toBe(value);
    expect(() => subject.core.eval('large.map["absent"]')).toThrow('std::map<std::string, int> has no key "absent"');
    expect(() => subject.core.eval("empty.vector[0]")).toThrow("has 0 elements, so it has no element 0");
  });

  it("reads strings, holders and adaptors", () => {
    const others = subject.core.eval("others");
    for (const [name, expected] of Object.entries(CONTENTS)) {
      expect(copied(others.contents[name]), name).toEqual(expected);
      if (typeof expected === "string") expect(others.field(name).string(), name).toBe(expected);
    }
    expect(others.contents.weak.next.next.id).toBe(1);
    expect(["utf16", "none", "second", "unique", "expired", "bitset"].map((name) => line(others.field(name)))).toEqual([
      'u"𝄞é"',
      "nullopt",
      '"variant" (index 1)',
      "0x → 8",
      "nullptr (expired)",
      "0b00110",
    ]);
    expect(line(others.field("shared"))).toMatch(/^0x → \{id = 1, .*\(use count 2, weak count 1\)$/);
  });

  it("finds run-time types", () => {
    const others = subject.core.eval("others");
    expect(["animal", "herd", "hidden", "local"].map((name) => line(others.field(name)))).toEqual([
      "0x (zoo::Dog *)",
      "0x (zoo::Herd<std::string, 2> *)",
      "0x ((anonymous namespace)::Hidden *)",
      "0x (main::Local *)",
    ]);
    expect(others.field("animal").dynamic().contents.name).toBe("rex");
    expect(others.field("pet").deref().dynamic().type.name).toBe("zoo::Dog");
    expect([others.contents.herd.leader, others.contents.herd.age, others.contents.hidden.secret]).toEqual(["", 3, 5]);
    const classAt = ({ address }) => classWithVtable(subject.core, subject.core.at(address, "unsigned long").read());
    const animal = others.field("animal").deref();
    expect([classAt(animal), classAt(animal.dynamic())?.type?.name]).toEqual([null, "zoo::Dog"]);
    expect(() => others.cast("zoo::Animal *").dynamic()).toThrow("is no class's vtable");
  });

  it("takes containers in expressions, locals and arguments", () => {
    const frame = frameIn(subject.core, "crash");
    for (const [expression, expected] of Object.entries(EXPRESSIONS))
      expect(line(frame.eval(expression)), expression).toBe(expected);
    expect(cells(frame.locals())).toContain('parts|local|std::vector<std::string>|{"alpha", "beta", "/cart/checkout"}');
    expect(frame.arguments).toMatch(/path=@\w+: "\/cart\/checkout", numbers=\{1, 2, 3\}/);
    expect(() => frame.eval("parts.clear()")).toThrow("clear() cannot be called");
  });

  it("looks types up as they are shown", () => {
    for (const holder of ["small", "*others"]) {
      for (const { name, type } of subject.core
        .eval(holder)
        .type.fields.filter(({ type }) => type.name.includes("<"))) {
        const [shown] = /std::.*>/.exec(plain(subject.core.eval(`(${holder}).${name}`)).split(/\) | {2}at/)[0]) ?? [];
        if (shown && type.kind === "struct") expect(subject.core.type(shown).name, shown).toBe(type.name);
      }
    }
    expect(subject.core.type("std::map<int,std::vector<int>>").name).toBe(subject.core.eval("small.nested").type.name);
  });

  it("shows them in trees, graphs and pages", () => {
    const { core } = subject;
    const rows = cells(tree(core.eval("large.vector"), { items: 2 }));
    const [first, second] = printed("large.vector");
    const more = (printed("large.vector").length - 2).toLocaleString("en");
    expect(rows.slice(2)).toEqual([`[0]|int|${first}`, `[1]|int|${second}`, expect.stringContaining(`${more} more`)]);
    expect(plain(tree(core.eval("small.vector"), { raw: true }))).toMatch(/_M_start|__begin_/);
    expect(plain(pointerGraph(core.eval("others->shared")))).toMatch(/2 nodes, 2 cycles[^]*seen\[0\] = \w+ -> #1/);
    for (const expression of ["large.map", "large.list", "others->pet", "others->tuple"]) {
      const parent = core.eval(expression);
      const { children } = childrenOf(parent, { start: 1, count: 3 });
      const named = children.filter(({ isLabel }) => !isLabel);
      expect(named.length).toBeGreaterThan(0);
      for (const { step, value } of named)
        expect(new Function("parent", `return parent${step}`)(parent).address).toBe(value.address);
    }
  });

  it("reports blocks that hold the elements", () => {
    for (const name of ["vector", "deque", "list", "forward", "map", "hashSet"]) {
      const container = subject.core.eval(`small.${name}`);
      const blocks = [...readingOf(container)!.blocks!()];
      for (const { value } of childrenOf(container, { start: 0, count: 100 }).children) {
        const holders = blocks.filter(
          ({ address, type }) => value.address! - address! < type.size && value.address! >= address!,
        );
        expect(holders, name).toHaveLength(1);
      }
    }
  });

  it("marks a pointer into a freed block", () => {
    expect(cells(subject.core.eval("freed"))[0]).toMatch(/^\(.*Node \*\) 0x\w+ <freed block>$/);
    expect(plain(subject.core.eval("others->animal"))).not.toContain("freed");
  });

  it("compares what two cores hold, and replays it from a recording", () => {
    const changed = open(subject.file);
    const [key, value] = printed("small.map")[0] as [string, number];
    changed.eval(`small.map["${key}"] = 99; small.strings[0][0] = '!'`);
    const before = printed("small.strings")[0] as string;
    expect(diff(subject.core.eval("small"), changed.eval("small")).fields).toEqual([
      { path: "strings[0]", before: `"${before}"`, after: `"!${before.slice(1)}"` },
      { path: `map["${key}"]`, before: String(value), after: "99" },
    ]);
    const look = (process) => [plain(process.eval("*others")), copied(process.eval("small").contents)];
    const recorder = record(open(subject.file));
    const seen = look(recorder);
    recorder.save(path.join(folder, "containers.rec"));
    expect(look(openRecording(path.join(folder, "containers.rec")))).toEqual(seen);
  });

  it("says what is wrong with a container, and invents no elements", () => {
    const core = open(subject.file);
    const names = core.eval("small").type.fields.map(({ name }) => name);
    for (const name of names) {
      const container = core.eval(`small.${name}`);
      const bytes = container.bytes();
      container.write(bytes.map((_, at) => 0xa5 ^ (at * 37)));
      expect(String(container), name).toMatch(/^<(corrupt or unconstructed: |unreadable at )/);
      expect(() => copied(container.contents), name).toThrow(SeicentoError);
      expect(plain(container), name).toMatch(/_M_|__/);
      container.write(bytes.map(() => 0));
      expect(String(container), name).toMatch(/^(\{\}|<corrupt or unconstructed: .*>)$/);
      container.write(bytes);
    }
    // Each link in turn is pointed at another node, which makes cycles and short cuts.
    const random = seeded(14);
    for (const name of ["list", "forward", "map", "hashSet"]) {
      const container = core.eval(`large.${name}`);
      const addresses = () =>
        childrenOf(container, { start: 0, count: Infinity }).children.map(({ value }) => value.address);
      const real = new Set(addresses());
      const nodes = [...readingOf(container)!.blocks!()].slice(1);
      for (let round = 0; round < 4; round++) {
        const link = core.at(random.pick(nodes).address! + BigInt(name === "map" ? 16 : 0), "unsigned long");
        const saved = link.read();
        link.write(random.pick(nodes).address);
        const found = addresses();
        expect(new Set(found).size, name).toBe(found.length);
        expect(
          found.every((address) => real.has(address)),
          name,
        ).toBe(true);
        link.write(saved);
      }
    }
  });
});

it("reads the strings that clang only declares", () => {
  const value = crash("clang++ -std=c++17 -g", "declared.cpp").core.eval("record");
  const { brief, wide, parts, names } = value.contents;
  expect(copied([brief, wide, parts, names])).toEqual([
    "hello",
    "a wide string",
    ["", "a rather longer piece of text"],
    [[1, "one"]],
  ]);
  expect(line(value.field("error"))).toBe("0x (std::out_of_range *)");
});
