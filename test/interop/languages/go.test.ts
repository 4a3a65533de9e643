import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { openRecording, record, SeicentoError } from "../../../src/index.js";
import { copied, line, subjects, type Subject } from "./programs.js";

const { crash, open, folder } = subjects();

describe.each([
  ["Swiss tables", "go", "dirPtr"],
  ["buckets", "/usr/lib/go-1.19/bin/go", "oldbuckets"],
])("Go with %s", (_, go, member) => {
  let subject: Subject;
  beforeAll(() => {
    subject = crash(`${go} build`, "containers.go");
  });

  it("reads empty, small, growing and large maps as the program printed them", () => {
    expect(subject.printed).toHaveLength(4);
    expect(subject.core.eval("main.growing.Numbers").field(member).read()).not.toBe(0n);
    for (const [name, maps] of subject.printed) {
      for (const [key, expected] of Object.entries(maps as object)) {
        const map = subject.core.eval(`main.${name}.${key}`).contents;
        expect(Object.fromEntries(copied(map)), `${name}.${key}`).toEqual(expected);
        expect(map.size).toBe(Object.keys(expected).length);
      }
    }
  });

  it("reads channels and interfaces, also from a recording", () => {
    const recorder = record(open(subject.file));
    const { PathErr, Direct, ...rest } = copied(recorder.eval("main.others").contents);
    expect(rest).toEqual({
      NilMap: [],
      Named: [["a", 1]],
      Queue: [3, 4, 5],
      Closed: [],
      Unbuffered: [],
      NilChan: [],
      Shape: { W: 2, H: 3 },
      Err: { s: "disk full" },
      NoErr: null,
      Number: 42,
      Text: "text",
      List: [1, 2],
      Table: [["k", 5]],
      NilPointer: null,
      None: null,
    });
    expect(PathErr).toEqual({ Op: "open", Path: "/x", Err: null });
    expect(subject.core.at(Direct.P, "long").read()).toBe(5n);
    recorder.save(path.join(folder, "others.rec"));
    expect(copied(openRecording(path.join(folder, "others.rec")).eval("main.others").contents)).toMatchObject(rest);
  });

  it("shows them on one line, and takes them in expressions", () => {
    const shown = (expression) => line(subject.core.eval(expression.replace("others", "main.others")));
    expect(["others.Err", "others.Closed", "others.NilMap", "others.NoErr", "others.Number"].map(shown)).toEqual([
      '(*errors.errorString) 0x → {s = "disk full"}',
      "{} (capacity 1, closed)",
      "{} (nil)",
      "nil",
      "(int) 42",
    ]);
    expect(['others.Named["a"]', "others.Shape.H", "others.Err.s", "len(others.Queue)"].map(shown)).toEqual([
      "1",
      "3",
      '"disk full"',
      "3",
    ]);
    expect(subject.core.eval("main.others.Shape").dynamic().type.name).toBe("main.Rect");
  });

  it("says when a map's count is wrong", () => {
    const map = open(subject.file).eval("main.small.Numbers");
    const { size } = map.contents;
    map
      .deref()
      .cast("long")
      .write(size + 1);
    expect(String(map)).toContain(`it counts ${size + 1} elements, but has ${size}`);
    expect(() => [...map.contents]).toThrow(SeicentoError);
  });
});
