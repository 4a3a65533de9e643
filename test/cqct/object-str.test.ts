import { expect, it } from "vitest";
import { c32le, mkdom, objectStr, objectstr } from "../../src/cqct/index.js";
import { memoryOf, names } from "../../src/index.js";

const ns = names(c32le)`
  typedef int count;
  enum sky { CLEAR };
  struct place { short lat; short lon; };
  struct flags { unsigned low : 6; unsigned high : 12; };
  struct ring { struct ring *next; };`;
const bytes = new Uint8Array(0xa0);
bytes.set([104, 105, 0, 65], 2);
bytes.set([0x40, 2], 0x2c);
Object.assign(bytes, { 0x18: 2, 0x20: 0x20, 0x24: 0xf0, 0x3c: 3 });
const domain = mkdom(ns, memoryOf(bytes));

it.each([
  ["(count *)0x98", "@0x98 int = 0 (0x0)"],
  ["(char *)5", "@0x5 char = 65 'A' (0x41)"],
  ["(enum sky *)0x98", "@0x98 enum sky = CLEAR (0)"],
  ["(char (*)[3])2", '@0x2 char[3] = "hi"'],
  ["(short (*)[2])0x3c", "@0x3c [@0x3c short = 3 (0x3),\n @0x3e short = 0 (0x0)]"],
  ["(char **)0x18", '@0x18 -> @0x2 char * = "hi"'],
  ["(int **)0x98", "@0x98 -> NULL"],
  ["(int **)0x24", /^@0x24 -> @0xf0 <.*>$/],
  ["(struct flags *)0x2c", /@0x2c bitfield:\[0x6:0xc\] = 9 \[0x9\]/],
  ["(struct ring *)0x20", /@0x20 -> @0x20 <shown above>;/],
])("shows %s", (expression, expected) => {
  const text = objectStr(domain.eval(expression));
  if (typeof expected === "string") expect(text).toBe(expected);
  else expect(text).toMatch(expected);
});

it("shows a struct, under either spelling", () => {
  expect(objectstr(domain.eval("(struct place *)0x3c")).split("\n")).toEqual([
    "@0x3c struct place {",
    "  @0x0  short lat => @0x3c short = 3 (0x3);",
    "  @0x2  short lon => @0x3e short = 0 (0x0);",
    "  @0x4; // ends at 0x40",
    "}",
  ]);
  expect(() => objectStr(null as never)).toThrow("needs a pointer");
});
