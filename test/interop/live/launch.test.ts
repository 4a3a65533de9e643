import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import vm from "node:vm";
import { expect, onTestFinished, test, vi } from "vitest";
import { launch } from "../../../src/index.js";
import { noteInterrupt } from "../../../src/support/interrupts.js";
import { scratch } from "../../support/scratch.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { compile, familyOf, isAlive, next, runTo, start } from "./subject.js";

const files = scratch();
const executable = compile(files.path("subject"));
const PATIENCE = { timeout: 10_000 };

/** What a script prints, which has `launch` and the subject's path as `executable`. */
function script(body: string): string {
  const index = pathToFileURL(path.join(PROJECT_ROOT, "dist/index.js"));
  const head = `import fs from "node:fs"; import { launch } from "${index}"; const executable = process.argv[1];`;
  return run(process.execPath, ["--expose-gc", "--input-type=module", "-e", head + body, executable], {
    timeout: 30_000,
  });
}

test("passes arguments and the environment as they are, and shows only the program's output", () => {
  const args = ["two words", "", "it's", '"quoted"', "$HOME", "*", "a\\b", "a;b", "line\nbreak", "~", "é", "--help"];
  const output = script(`
    const target = launch(executable, ${JSON.stringify(["echo", ...args])}, { env: { GREETING: "good day" } });
    target.cont();
    target.wait();`);
  expect(output).toBe(`${args.map((arg) => `[${arg}]`).join("")}<good day>\n`);
});

test.each(["my program", "it's $HOME (1)"])("runs a program called %s", (name) => {
  fs.copyFileSync(executable, files.path(name));
  const target = start(files.path(name));
  expect(runTo(target, "add").frame!.function).toBe("add");
  expect(next(target).exitStatus).toBe(20);
});

test("says what is missing", () => {
  expect(() => launch(executable, [], { gdbserver: files.path("gdbserver") })).toThrow(/apt install gdbserver/);
  expect(() => launch(files.path("absent"))).toThrow(/no such executable/);
});

/** The processes that have `word` among their arguments. */
function processesWith(word: string): number[] {
  const argumentsOf = (pid: number) => {
    try {
      return fs.readFileSync(`/proc/${pid}/cmdline`, "utf8");
    } catch {
      return "";
    }
  };
  return fs
    .readdirSync("/proc")
    .map(Number)
    .filter((pid) => pid && argumentsOf(pid).includes(word) && isAlive(pid));
}

test("passes over a folder on PATH that cannot be searched", () => {
  fs.symlinkSync(files.path("loop"), files.path("loop"));
  vi.stubEnv("PATH", `${files.path("loop")}:${executable}:${process.env.PATH}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(next(start("true")).exitStatus).toBe(0);
});

test("leaves no process where ptrace is denied", async () => {
  const gdbserver = compile(files.path("denied"), [], "gcc", "no-ptrace.c");
  const mark = files.path("denied-mark");
  expect(() => launch(executable, [mark], { gdbserver, timeout: 5000 })).toThrow(/Cannot launch .*not permitted/);
  await expect.poll(() => processesWith(mark), PATIENCE).toEqual([]);
});

test("leaves no process wherever it is interrupted", async () => {
  const mark = files.path("interrupted-mark");
  const launchAndSpin = () => {
    launch(executable, ["spin", mark]).close();
    for (;;);
  };
  for (const timeout of [20, 60, 120, 200, 400]) {
    expect(() => vm.runInNewContext("launchAndSpin()", { launchAndSpin }, { timeout })).toThrow("timed out");
    noteInterrupt();
  }
  await expect.poll(() => processesWith(mark), PATIENCE).toEqual([]);
});

test.each(["stopped", "running", "ended"])("leaves no process when closed while %s", async (state) => {
  const target = start(executable, state === "ended" ? "loop" : "spin");
  const family = familyOf(runTo(target, "main").thread!.id);
  expect(family.filter(isAlive)).toHaveLength(2);
  if (state === "running") target.cont();
  if (state === "ended") next(target);
  else target.close();
  await expect.poll(() => family.filter(isAlive), PATIENCE).toEqual([]);
});

const FORGET = `
  const family = (() => {
    const target = launch(executable, ["spin"]);
    const { id } = target.crashedThread;
    target.cont();
    return [id, Number(/PPid:\\s+(\\d+)/.exec(fs.readFileSync("/proc/" + id + "/status", "utf8"))[1])];
  })();
  console.log(JSON.stringify(family));`;

test("leaves no process when Node exits", async () => {
  const family = JSON.parse(script(FORGET)) as number[];
  expect(family).toHaveLength(2);
  await expect.poll(() => family.filter(isAlive), PATIENCE).toEqual([]);
});

test("leaves no process when the target is collected", () => {
  const output = script(`${FORGET}
    for (let tries = 0; tries < 100 && fs.existsSync("/proc/" + family[0]); tries++) {
      await new Promise((resolve) => setTimeout(resolve, 30));
      gc();
    }
    console.log(fs.existsSync("/proc/" + family[0]) ? "alive" : "gone");`);
  expect(output).toMatch(/gone\n$/);
});

test("lets a detached program finish, even one that prints", async () => {
  const record = files.path("record");
  const target = start(executable, "record", record);
  target.breakAt("add");
  next(target);
  target.eval("bonus").write(1);
  target.detach();
  await expect.poll(() => fs.readFileSync(record, "utf8"), PATIENCE).toBe("21\n");
});
