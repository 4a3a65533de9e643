import { beforeAll, describe, expect, it } from "vitest";
import { clp64le, Domain, names, SeicentoError, toNames } from "../../../src/index.js";
import { plain } from "../../display/scenes.js";
import { frameIn } from "../crashes/programs.js";
import { copied, line, subjects, type Subject } from "./programs.js";

const { crash, open } = subjects();

const CONTENTS = {
  string: "Café",
  boxed_str: "boxed",
  shared_str: "shared",
  path: "/etc/x",
  path_ref: "/tmp",
  os: "os",
  os_ref: "ref",
  c_string: "c",
  slice: ["a", "b"],
  boxed_slice: [1, 2],
  shared_slice: [3, 4],
  boxed: 8,
  reference: 9,
  rc: 4,
  weak: 4,
  dangling: null,
  expired: null,
  arc: [1, 2],
  guard: 3,
  lock: "rw",
  cell: 5,
  once: 6,
  borrowed: 2,
  atomic: 3,
  flag: 1,
  some: "yes",
  none: null,
  some_box: 7,
  result: { Err: { __0: "bad" } },
  command: { Put: { __0: "k", __1: [1] } },
  tuple: [1, "two"],
  units: [0, 0],
  unit_set: [[0, 1]],
  non_zero: 12,
  shape: { side: 3 },
  shape_ref: { side: 4 },
  shared_shape: { text: "hi" },
  locked_shape: { side: 5 },
  any: "payload",
};

describe.each([0, 2])("rustc at opt-level %i", (level) => {
  let subject: Subject;
  const value = (expression, core = subject.core) => frameIn(core, "containers::crash").eval(`all.${expression}`);
  const PLACES = { empty: 0, small: 1, large: 2, others: 3 };
  const of = (expression, core?) =>
    value(
      expression.replace(/^\w+/, (name) => PLACES[name]),
      core,
    );
  beforeAll(() => {
    subject = crash(`rustc -g -C opt-level=${level}`, "containers.rs");
  });

  it("reads empty, small and large collections as the program printed them", () => {
    expect(subject.printed).toHaveLength(30);
    for (const [expression, expected] of subject.printed)
      expect(copied(of(expression).contents), expression).toEqual(expected);
  });

  it("reads strings, pointers, cells and trait objects", () => {
    expect(copied(of("others").contents)).toEqual(CONTENTS);
    expect(of("others.shape").dynamic().deref().type.name).toBe("containers::Square");
    expect(["arc", "some", "shape", "weak"].map((name) => line(of(`others.${name}`)))).toEqual([
      "0x → {1, 2} (strong count 1)",
      'Some("yes")',
      "0x → (containers::Square) {side = 3}",
      "0x → 4 (strong count 1, weak count 1)",
    ]);
    expect(line(of("others.guard.lock"))).toBe("0x → 3 (locked)");
  });

  it("takes them in expressions, and their types by their usual names", () => {
    const [[key, count]] = subject.printed.find(([name]) => name === "large.hash_map")![1] as [string, number][];
    expect(of(`large.hash_map["${key}"]`).read()).toBe(count);
    expect(["others.arc[1]", "others.arc.len()", "others.shape.side"].map((text) => Number(of(text)))).toEqual([
      2, 2, 3,
    ]);
    expect(plain(of("small.hash_map"))).toMatch(/^\(HashMap<String, u32>\) \{\["/);
    expect(subject.core.type("BTreeMap<u32, String>").name).toBe(of("small.tree_map").type.name);
    expect(of("small.vector").view.len).toBeTypeOf("bigint");
  });

  it("says what is wrong with a collection", () => {
    const core = open(subject.file);
    for (const { name } of of("small").deref().type.fields) {
      const collection = of(`small.${name}`, core);
      collection.write(collection.bytes().map((_, at) => 0xa5 ^ (at * 37)));
      expect(String(collection), name!).toMatch(/^<(corrupt or unconstructed: |unreadable at )/);
      expect(() => copied(collection.contents), name!).toThrow(SeicentoError);
    }
  });

  if (level === 0)
    it("reads slices whose types come from a names file", () => {
      const slice = of("others.any").dynamic().deref();
      const described = new Domain(
        names(clp64le, `typedef unsigned char u8; typedef unsigned long usize; ${toNames(slice.type)};`),
        subject.core.memory,
      );
      expect(described.at(slice.address!, "struct $26_str").view).toBe("payload");
    });
});
