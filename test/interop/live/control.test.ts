import fs from "node:fs";
import { describe, expect, test } from "vitest";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { compile, eachStop, lineOf, next, runTo, start } from "./subject.js";

const files = scratch();
const plain = compile(files.path("plain"));
const optimised = compile(files.path("optimised"), ["-O2"]);

describe("breakpoints", () => {
  test.each(["gcc -O0", "gcc -O2", "clang -O0", "clang -O2"])("are where gdb puts them, with %s", (build) => {
    const [compiler, level] = build.split(" ");
    const executable = compile(files.path(compiler + level), [level, "-no-pie"], compiler);
    const locations = [
      ...["main", "add", "loop", "triple", "work", "threads", "signals", "spin", "crash", "halve"],
      ...["doubling", "adding", "looping", "calling", "blank", "halving"].map((word) => lineOf(word)),
    ];
    const commands = [
      ...locations.map((location) => `break ${location}`),
      "python [print('AT', *sorted(l.address for l in b.locations)) for b in gdb.breakpoints()]",
    ];
    const output = run("gdb", ["-nx", "-batch", ...commands.flatMap((command) => ["-ex", command]), executable]);
    const theirs = Array.from(output.matchAll(/^AT (.*)$/gm), ([, list], index) => `${locations[index]} ${list}`);
    const target = start(executable);
    expect(locations.map((location) => `${location} ${target.breakAt(location).addresses.join(" ")}`)).toEqual(theirs);
  });

  test.each([false, true])("stop only when the condition holds (hardware: %s)", (hardware) => {
    const target = start(plain);
    target.breakAt("add", { hardware, condition: (frame) => frame.eval("amount % 2").read() });
    expect(eachStop(target, ({ frame }) => frame!.eval("amount").read())).toEqual([1, 3]);
    expect(target.lastStop!.exitStatus).toBe(20);
  });

  test("leave the program stopped and usable when a condition throws", () => {
    const target = start(plain);
    const faulty = target.breakAt("add", (frame) => frame.eval("missing"));
    expect(() => next(target)).toThrow(/missing/);
    expect(target.lastStop!.frame!.eval("amount").read()).toBe(0);
    faulty.remove();
    expect(next(target).exitStatus).toBe(20);
  });

  test.each([
    ["SIGALRM", 70],
    ["SIGWINCH", 20],
  ])("are not hit twice when %s arrives at them", (signal, status) => {
    const target = start(plain, "alarms");
    target.breakAt("add");
    const amounts = eachStop(target, ({ frame, thread }) => {
      process.kill(thread!.id, signal);
      return frame!.eval("amount").read();
    });
    expect(amounts).toEqual([0, 1, 2, 3, 4]);
    expect(target.lastStop!.exitStatus).toBe(status);
  });

  test("can be removed while other threads have hit them too", { repeats: 9 }, () => {
    const target = start(plain, "threads");
    const breakpoint = target.breakAt("visit");
    for (let hit = 0; hit < 6; hit++) next(target);
    breakpoint.remove();
    expect(next(target).exitStatus).toBe(0);
  });

  test("follow libraries as they come and go", () => {
    const [linked, plugged] = ["linked", "plugged"].map((name) =>
      compile(files.path(`lib${name}.so`), ["-shared", "-fPIC", `-DNAME=${name}`], "gcc", "library.c"),
    );
    const target = start(compile(files.path("host"), ["-DPLUGINS", linked]), "plugins", plugged);
    expect(() => target.breakAt("plugged")).toThrow(/pending: true/);
    target.breakAt("linked");
    target.breakAt("triple");
    const pending = target.breakAt("plugged", { pending: true });
    const isOpen = (): boolean =>
      fs.readdirSync("/proc/self/fd").some((descriptor) => {
        const link = `/proc/self/fd/${descriptor}`;
        return fs.existsSync(link) && fs.readlinkSync(link) === plugged;
      });
    expect(
      eachStop(target, ({ frame }) => [frame!.function, frame!.eval("n").read(), pending.addresses.length, isOpen()]),
    ).toEqual([
      ["linked", 1, 0, false],
      ["plugged", 0, 1, true],
      ["triple", 0, 0, false],
      ["plugged", 1, 1, true],
      ["triple", 0, 0, false],
    ]);
    expect(target.lastStop!.exitStatus).toBe(32);
  });
});

describe("watchpoints", () => {
  test.each([
    ["write", [6, 12, 20]],
    ["read", [2, 6, 12, 20]],
    ["access", [2, 6, 6, 12, 12, 20, 20]],
  ] as const)("stop for each %s", (kind, values) => {
    const target = start(plain);
    const third = target.breakAt("add", (frame) => frame.eval("amount == 2").read());
    next(target);
    third.remove();
    target.watch("total", kind);
    expect(eachStop(target, (stop) => stop.newValue?.read() ?? String(stop))).toEqual(values);
  });

  test("say when the hardware has too few, and the program still runs", () => {
    const target = start(plain);
    runTo(target, "loop");
    expect(() => target.watch("*(char (*)[64])&order")).toThrow(/hardware has few/);
    expect(next(target).exitStatus).toBe(20);
  });
});

describe("running", () => {
  test("outlasts a timeout, refuses reads, and can be stopped", () => {
    const target = start(plain, "spin");
    runTo(target, "spin");
    for (let round = 0; round < 3; round++) {
      target.cont();
      expect(() => target.wait({ timeout: 20 })).toThrow(/still running/);
      expect(() => target.eval("spinning").read()).toThrow(/is running/);
      const { reason, thread } = target.stop();
      expect(reason).toBe("interrupt");
      expect(Array.from(thread!.backtrace(), (frame) => frame.function)).toContain("spin");
    }
    target.eval("spinning").write(0);
    expect(next(target).exitStatus).toBe(9);
  });

  test("stops at a crash, and then dies of it", () => {
    const target = start(plain, "crash");
    const { signal, frame } = next(target);
    expect([signal!.name, signal!.address, frame!.function]).toEqual(["SIGSEGV", 0n, "crash"]);
    expect(String(next(target))).toBe("killed by SIGSEGV");
    expect(() => target.cont()).toThrow(/has ended/);
  });

  test("goes on past a trap instruction of the program's own", () => {
    const target = start(plain, "trap");
    expect(eachStop(target, ({ signal }) => signal?.name)).toEqual(["SIGTRAP"]);
    expect(target.lastStop!.exitStatus).toBe(5);
  });

  test("steps into a call", () => {
    const target = start(plain);
    runTo(target, lineOf("calling"));
    const functions = Array.from({ length: 8 }, () => target.step().frame!.function);
    expect([...new Set(functions)]).toEqual(["loop", "add"]);
  });

  test("uses a changed register", () => {
    const target = start(optimised, "triple");
    const { thread } = runTo(target, "triple");
    thread!.setRegister("rdi", 11);
    expect(thread!.frame!.eval("n").read()).toBe(11);
    expect(next(target).exitStatus).toBe(33);
  });

  test("uses a changed variable that lives in a register", () => {
    const target = start(optimised, "triple");
    const { frame, thread } = runTo(target, "triple");
    expect(frame!.eval("n").address).toBeNull();
    frame!.eval("n").write(12);
    expect(frame!.eval("n").read()).toBe(12);
    expect(thread!.registers.rdi).toBe(12n);
    expect(next(target).exitStatus).toBe(36);
  });

  test("makes earlier frames stale", () => {
    const target = start(optimised);
    target.breakAt("add");
    const { frame } = next(target);
    const amount = frame!.eval("amount");
    next(target);
    expect(() => frame!.eval("amount")).toThrow(/has run since/);
    expect(() => frame!.locals()).toThrow(/has run since/);
    expect(() => amount.write(9)).toThrow(/has run since/);
  });
});
