import { expect, test } from "vitest";
import type { Frame } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { compile, next, start } from "./subject.js";

const files = scratch();
const FOR_THE_STUB = [
  ...[
    "i == 7",
    "i % 4 == -1",
    "i > u",
    "u / 3 < 20",
    "c >= 100 || c < -100",
    "-c * 3 > i + 90",
    "!(i & 3) && total > 0",
  ],
  ...["colour == BLUE", "node->weights[1] > 60000", "node->weights[colour] <= 3000", "(*node).next == 0"],
  ...["node->next && node->next->tag == 'z' && i != -18", "u - 1 > 4000000000", "(i ^ 5 | 8) == 9L"],
];
const FOR_US = ["node->flag", "own == 3", "i * 0.5 > 8", "(unsigned char)c > 200"];

test.each(["gcc -O0", "gcc -O2", "clang -O0"])(
  "conditions in C choose the same hits in gdbserver as here, with %s",
  (how) => {
    const [compiler, level] = how.split(" ");
    const executable = compile(files.path(compiler + level), [level, "-w"], compiler, "conditions.c");
    const conditions = [...FOR_THE_STUB, ...FOR_US];
    const target = start(executable);
    const boundary = target.breakAt("round_of_calls");
    next(target);
    /** What `look` makes of each hit in one round of calls. */
    function inRound<T>(look: (frame: Frame) => T): T[] {
      const seen = [];
      for (let stop = next(target); stop.breakpoint !== boundary; stop = next(target)) seen.push(look(stop.frame!));
      return seen;
    }
    const everyCall = target.breakAt("visit");
    const truths = inRound((frame) => conditions.map((text) => frame.eval(`!!(${text})`).scalar()));
    everyCall.remove();
    for (const [index, text] of conditions.entries()) {
      const { parts } = target.breakAt("visit", text);
      const expected = truths.flatMap((row, call) => (Number(row[index]) ? [call - 20] : []));
      expect(expected.length, text).toBeGreaterThan(0);
      expect(
        inRound((frame) => frame.eval("i").read()),
        text,
      ).toEqual(expected);
      parts.remove();
      expect(Boolean(parts.traps[0].filter), text).toBe(FOR_THE_STUB.includes(text));
    }
  },
);

test("a null pointer in a condition is an error, and a second breakpoint there is not filtered", () => {
  const executable = compile(files.path("plain"), [], "gcc", "conditions.c");
  const target = start(executable);
  target.breakAt("visit", "i > -20 && node->next->tag == 0");
  expect(() => next(target)).toThrow("Cannot access memory at 0x0");
  expect(target.lastStop!.frame!.eval("i").read()).toBe(-15);
  const second = target.breakAt("visit");
  expect([next(target).breakpoint, target.lastStop!.frame!.eval("i").read()]).toEqual([second, -14]);
});
