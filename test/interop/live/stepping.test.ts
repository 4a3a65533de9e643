import path from "node:path";
import { describe, expect, test } from "vitest";
import { launch, type GdbTarget, type Stop } from "../../../src/index.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { compile, eachStop, kept, lineOf, next, start } from "./subject.js";

const files = scratch();
/** More can be asked for, as in `WALK_SEEDS=50 npm run test:interop -- stepping`. */
const SEEDS = Number(process.env.WALK_SEEDS ?? 1);
const MOVES = 150;

const built = new Map<string, string>();
function build(source: string, how: string): string {
  const [compiler, ...flags] = how.split(" ");
  const name = `${source} ${how}`.replace(/\W/g, "_");
  if (!built.has(name)) built.set(name, compile(files.path(name), flags, compiler, source));
  return built.get(name)!;
}

const WALKS = [
  ["walk.c", "gcc -O0"],
  ["walk.c", "gcc -O2"],
  ["walk.c", "clang -O2"],
  ["walk.cpp", "g++ -O0"],
  ["walk.cpp", "g++ -O2"],
];

test.each(WALKS)("random steps through %s from %s stop where gdb's do", (source, how) => {
  const executable = build(source, how);
  for (let seed = 1; seed <= SEEDS; seed++) {
    const random = seeded(seed);
    const moves = Array.from({ length: MOVES }, () => random.pick(["step", "step", "step", "next", "next", "finish"]));
    const script = path.join(PROJECT_ROOT, "test/interop/live/gdb-walk.py");
    const output = run("gdb", ["-nx", "-batch", "-x", script, executable], {
      env: { ...process.env, MOVES: moves.join(" ") },
    });
    const theirs = Array.from(output.matchAll(/^STOP (.*)$/gm), ([, stop]) => JSON.parse(stop));
    expect(theirs).toHaveLength(MOVES);
    const target = start(executable);
    let before = String(target.runTo("main").frame);
    for (const [index, [move, ...place]] of theirs.entries()) {
      const { frame, thread } = move === "step" ? target.stepLine() : move === "next" ? target.next() : target.finish();
      let inlined = 0;
      while (thread!.backtrace().at(inlined)!.inlined) inlined++;
      expect(
        [Number(frame!.pc), frame!.line, inlined],
        `seed ${seed}, move ${index}: ${move} from ${before} to ${frame}`,
      ).toEqual(place);
      before = `${frame} 0x${frame!.pc.toString(16)}`;
    }
    target.close();
  }
});

const RESULTS = {
  nothing: undefined,
  small: -5,
  wide: -0x123456789an,
  single: 1.5,
  real: -2.25,
  extended: 3.125,
  ints: { a: 1, b: 2, c: 3 },
  mixed: { d: 0.5, i: 1 },
  floats: { x: 1, y: 2, z: 3 },
  large: { words: [1, 2, 3, 4, 5] },
  bits: { low: 5, high: 300 },
  packed: { c: 1, i: 77 },
  wrapper: { owner: { id: 42 } },
  vector: [1, 2, 3, 4],
};
const asText = (value: unknown) =>
  JSON.stringify(value, (_, part) =>
    typeof part === "bigint" ? Number(part) : ArrayBuffer.isView(part) ? [...(part as never)] : part,
  );

test.each(["g++ -O0", "g++ -O2 -fno-ipa-pure-const", "clang++ -O0"])(
  "finish() gives every kind of result, from %s",
  (how) => {
    const target = start(build("results.cpp", how));
    for (const [name, result] of Object.entries(RESULTS)) {
      target.runTo(name);
      const { frame, returnValue } = target.finish();
      expect([name, frame!.function, asText(returnValue?.toJS())]).toEqual([name, "main", asText(result)]);
    }
  },
);

describe.each([[[]], [["two", "threads"]]])("with the other threads %j", (args) => {
  function inFactorial(n: number): GdbTarget {
    const target = start(build("results.cpp", "g++ -O0"), ...args);
    const main = target.crashedThread!.id;
    const breakpoint = target.breakAt("factorial", (frame) => frame.thread.id === main && frame.eval("n").read() === n);
    next(target);
    breakpoint.remove();
    return target;
  }

  test("next() goes over a recursive call", () => {
    const target = inFactorial(4);
    const { frame, thread } = target.next();
    expect([frame!.eval("result").read(), thread!.id]).toEqual([24, target.threads.at(0)!.id]);
  });

  test("finish() waits for its own frame", () => {
    const target = inFactorial(3);
    expect(target.finish(target.backtrace().at(1)).returnValue!.read()).toBe(24);
    expect(target.finish().returnValue!.read()).toBe(120);
  });
});

test("a breakpoint ends a step early, and leaves nothing of it behind", () => {
  const target = start(build("results.cpp", "g++ -O0"));
  target.runTo("factorial");
  const breakpoint = target.breakAt("factorial");
  expect(target.next().breakpoint).toBe(breakpoint);
  breakpoint.remove();
  expect(next(target).exitStatus).toBe(0);
});

test.each(["g++ -O0", "g++ -O0 -static"])("steps follow exceptions, from %s", (how) => {
  const target = start(build("results.cpp", how));
  const lineNumber = (word: string) => Number(lineOf(word, "results.cpp").split(":")[1]);
  target.runTo(lineOf("swallowing", "results.cpp"));
  expect(target.next().frame!.line).toBe(lineNumber("throwing"));
  expect([target.next().frame!.line, target.next().frame!.line]).toEqual([
    lineNumber("caught") - 1,
    lineNumber("caught"),
  ]);
  const again = start(build("results.cpp", how));
  again.runTo("thrower");
  expect(again.finish()).toMatchObject({ frame: { function: "swallower" }, returnValue: null });
});

describe("breakpoints", () => {
  const SPELLINGS = [
    ...["add", "Cart::add", "shop::Cart::add(int)", "'shop::Cart::add(int)'", "walk.cpp:add", "price"],
    ...["shop::Cart::add(std::string const&, int)", "shop::Cart::total(shop::Pricer const&) const", "Cart::operator[]"],
    ...["twice", "shop::twice<double>", "shop::Cart::~Cart", "Cart::Cart", "std::make_shared", "walk.cpp:33", "*main"],
  ];

  test.each(["g++ -O0", "g++ -O2"])("take gdb's spellings, with %s", (how) => {
    const executable = build("walk.cpp", how);
    // No code is left of the operator once it has been optimised.
    const spellings = SPELLINGS.filter((spelling) => how.endsWith("0") || !spelling.includes("operator"));
    const commands = [
      ...spellings.map((spelling) => `break ${spelling}`),
      "python [print('AT', *sorted(l.address for l in b.locations)) for b in gdb.breakpoints()]",
    ];
    const output = run("gdb", ["-nx", "-batch", ...commands.flatMap((command) => ["-ex", command]), executable]);
    const theirs = Array.from(output.matchAll(/^AT (.*)$/gm), ([, list], index) => `${spellings[index]} ${list}`);
    const target = start(executable);
    const { bias } = target.modules.at(0)!;
    const ours = spellings.map((spelling) =>
      [spelling, ...target.breakAt(spelling).addresses.map((address) => address - bias)].join(" "),
    );
    expect(ours).toEqual(theirs);
    expect(target.breakAt("add(const std::string &, int)").addresses).toHaveLength(1);
    expect(() => target.breakAt("Cart::add(double)")).toThrow("pending: true");
  });

  test("stop in the function that was asked for, though others begin there too", () => {
    const target = start(build("walk.cpp", "g++ -O2"));
    target.breakAt("Cart::~Cart");
    const stops = [next(target), next(target)].map(({ frame }: Stop) => frame!.function);
    expect(stops).toEqual(["shop::Cart::~Cart", "shop::Cart::~Cart"]);
    expect(target.runTo("std::make_shared").frame!.function).toMatch(/^std::make_shared</);
  });

  test("bind in every module", () => {
    const target = start(build("walk.cpp", "g++ -O0"));
    target.breakAt("operator new");
    target.runTo("main");
    const modules = Array.from({ length: 4 }, () => next(target).frame!.module!.slice(0, 4));
    expect(new Set(modules)).toEqual(new Set(["libs", "walk"]));
  });

  test("take Rust's names", () => {
    const executable = files.path("traits");
    run("rustc", ["-g", "-o", executable, path.join(PROJECT_ROOT, "test/interop/live/traits.rs")]);
    const target = kept(launch(executable));
    const spellings = ["<traits::Mem as traits::Store>::get", "traits::Mem::size", "live/traits.rs:get"];
    const [first, , last] = spellings.map((spelling) => target.breakAt(spelling));
    expect(last.addresses).toEqual(first.addresses);
    expect(eachStop(target, ({ frame }) => [frame!.line, target.finish().returnValue!.read()])).toEqual([
      [8, 12],
      [13, 5],
    ]);
  });
});
