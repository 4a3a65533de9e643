// A program must behave under the debugger as it does without one.
import fs from "node:fs";
import http from "node:http";
import os from "node:os";
import { describe, expect, onTestFinished, test } from "vitest";
import { launch, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { compile, eachStop, familyOf, isAlive, kept, lineOf, next, start } from "./subject.js";

const files = scratch();
const unruly = compile(files.path("unruly"), ["-w"], "gcc", "unruly.c");
const PATIENCE = { timeout: 30_000 };
const read = (file: string) => (fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "");

describe.each(["fork", "vfork", "posix_spawn"])("a child of %s", (how) => {
  test("runs free of breakpoints and watchpoints", () => {
    const target = start(unruly, "child", how);
    target.runTo("main");
    target.breakAt("work");
    target.breakAt("execve");
    target.breakAt("_exit", { hardware: true, condition: () => false });
    target.watch("total");
    expect(eachStop(target, ({ reason, frame }) => `${reason} ${frame!.eval("n").read()}`)).toEqual([
      "breakpoint 1",
      "watchpoint 1",
    ]);
    expect(target.lastStop!.exitStatus).toBe(7);
  });

  test("can be followed, while the parent runs free", async () => {
    const record = files.path(`parent-${how}`);
    const target = kept(launch(unruly, ["child", how, record], { follow: "child" }));
    const parent = target.crashedThread!.id;
    target.breakAt("work");
    const stops = eachStop(target, ({ reason, frame, thread }) => {
      expect([thread!.id === parent, target.threads.length]).toEqual([false, 1]);
      return reason === "exec" ? reason : frame!.eval("n").read();
    });
    expect(stops).toEqual({ fork: [7], vfork: [3, "exec", 7], posix_spawn: ["exec", 7] }[how]);
    expect(target.lastStop!.exitStatus).toBe(7);
    await expect.poll(() => read(record), PATIENCE).toBe("7\n");
  });
});

test("forks and loads libraries while nobody waits for it", async () => {
  const target = start(unruly, "unwatched", files.path("unwatched"));
  target.breakAt("work");
  target.cont();
  await expect.poll(() => read(files.path("unwatched")), PATIENCE).toBe("14\n");
  expect([target.state, target.stop().reason]).toEqual(["running", "interrupt"]);
});

test("exec is a stop, after which modules and breakpoints are found again", () => {
  const subject = compile(files.path("subject"), ["-no-pie"]);
  const target = kept(launch(unruly, ["exec", subject, "triple"], { executable: unruly }));
  const [main] = [target.breakAt("main"), target.breakAt("triple", { pending: true })];
  target.breakAt(target.breakAt("work").addresses[0] + 1000n);
  const stops = eachStop(target, ({ reason, frame }) => {
    expect(target.warnings).toEqual([]);
    return reason === "exec" ? target.commandLine : `${frame!.module} ${frame!.function}`;
  });
  expect(stops).toEqual(["unruly main", "unruly work", `${subject} triple`, "subject main", "subject triple"]);
  expect([main.hits, target.breakpoints.length]).toEqual([2, 3]);
});

describe("under a fast timer", () => {
  test.each([
    [1000, 0],
    [250, 0],
    [1000, 3],
  ])("of %i µs, with %i more threads, every hit comes once", (period, threads) => {
    const target = start(unruly, "timer", String(period), String(threads));
    const hits: string[] = [];
    target.breakAt("work", (frame) => void hits.push(`${frame.thread.id} ${frame.eval("n").read()}`));
    target.cont();
    // The program fails if a signal that was held back has lost its siginfo.
    expect(target.wait({ timeout: 120_000 }).exitStatus).toBe(0);
    expect([hits.length, new Set(hits).size]).toEqual([100 * (threads + 1), 100 * (threads + 1)]);
  });

  test("stepping makes its way", () => {
    const target = start(unruly, "timer", "1000", "0");
    const first = target.runTo(lineOf("ticking", "unruly.c")).frame!.line!;
    expect(Array.from({ length: 20 }, () => target.next().frame!.line! - first)).toEqual(Array(10).fill([1, 0]).flat());
    const { pc } = target.lastStop!.frame!;
    expect(target.step().frame!.pc - pc).toBeLessThan(16n);
    expect(target.lastStop!.frame!.function).toBe("tick");
  });
});

test("a breakpoint on a system call that blocks is hit once by each thread, and holds up no other", () => {
  const target = start(unruly, "block");
  target.breakAt("at_syscall");
  target.breakAt("work");
  const stops = eachStop(target, ({ breakpoint }) => breakpoint!.location);
  expect(stops.sort()).toEqual([...Array(3).fill("at_syscall"), ...Array(3).fill("work")]);
  expect(target.lastStop!.exitStatus).toBe(3);
});

test("step() gets through a system call that waits for another thread", () => {
  const target = start(unruly, "block");
  const { frame, thread } = target.runTo("at_syscall");
  expect([target.step().frame!.pc - frame!.pc, thread!.registers.rax]).toEqual([2n, 1n]);
});

describe.each(["SIGINT", "SIGTRAP", "SIGSTKFLT"] as const)("a program's own %s", (name) => {
  const number = String(os.constants.signals[name]);
  test("stops it, and then reaches its handler", () => {
    const target = start(unruly, "raise", number, "handled");
    expect(eachStop(target, ({ reason, signal }) => `${reason} ${signal?.name}`)).toEqual([`signal ${name}`]);
    expect(target.lastStop!.exitStatus).toBe(1);
  });

  test("with no handler kills it, unless it is a call for the debugger", () => {
    const target = start(unruly, "raise", number);
    next(target);
    expect(String(next(target))).toBe(name === "SIGTRAP" ? "exited with status 0" : `killed by ${name}`);
  });
});

test("stop() stops a program that blocks every signal, and leaves its children alone", () => {
  const target = start(unruly, "deaf");
  target.runTo("work");
  for (let round = 0; round < 5; round++) {
    target.cont();
    expect(target.stop().reason).toBe("interrupt");
  }
  target.eval("handled = 1");
  expect(next(target).exitStatus).toBe(100 + os.constants.signals.SIGTERM);
});

test("a stop() that is overtaken by a breakpoint is not felt later", () => {
  const target = start(unruly, "timer", "900000", "0");
  const breakpoint = target.breakAt("work");
  for (let round = 0; round < 30; round++) {
    target.cont();
    expect(["interrupt", "breakpoint"]).toContain(target.stop().reason);
  }
  breakpoint.remove();
  expect(next(target).exitStatus).toBe(0);
});

test.each([[[]], [["longjmp"]]])("a watch on a local ends with its frame %j", (args) => {
  const target = start(unruly, "local", ...args);
  target.runTo(lineOf("counting", "unruly.c"));
  target.watch("count");
  expect(eachStop(target, ({ newValue }) => newValue!.read())).toEqual([1, 2]);
  expect(target.breakpoints.length).toBe(0);
});

test("next() follows a longjmp", () => {
  const target = start(unruly, "local", "longjmp");
  const { line } = target.runTo(lineOf("jumping", "unruly.c")).frame!;
  expect([target.next().frame!.line, target.next().frame!.line]).toEqual([line, line! + 1]);
});

test("a breakpoint on an indirect function is in the code that it chose", () => {
  const target = start(unruly, "length", "seven..");
  target.runTo("main");
  target.breakAt("strlen");
  expect(next(target).thread!.backtrace().at(1)!.function).toBe("main");
  expect(target.finish().thread!.registers.rax).toBe(7n);
});

test("launch() takes an ElfFile, and standard input as text, bytes or a file", () => {
  fs.writeFileSync(files.path("input"), "abc");
  const elf = openElf(unruly);
  const sumOf = (stdin?: string | Uint8Array | { file: string }) =>
    next(kept(launch(elf, ["input"], { stdin }))).exitStatus;
  const inputs = ["abc", new Uint8Array(2 ** 20).fill(1), { file: files.path("input") }, undefined];
  expect(inputs.map(sumOf)).toEqual([294 % 251, 2 ** 20 % 251, 294 % 251, 0]);
  expect(() => sumOf({ file: files.path("absent") })).toThrow("no such file");
});

test.each(["stopped", "running"])("a target that is %s counts as closed once gdbserver has died", async (state) => {
  const target = start(unruly, "timer", "0", "0");
  const family = familyOf(target.runTo("main").thread!.id);
  if (state === "running") target.cont();
  process.kill(family[1], "SIGKILL");
  await expect.poll(() => [target.state, ...family.filter(isAlive)], PATIENCE).toEqual(["closed"]);
});

test("nginx loses no request while its master, under breakpoints, replaces its workers", async () => {
  const socketPath = files.path("nginx.sock");
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${files.path(kind)};`,
  );
  fs.writeFileSync(
    files.path("nginx.conf"),
    `daemon off; worker_processes 2; pid ${files.path("nginx.pid")}; events {}
    http { access_log off; ${temporary.join(" ")} server { listen unix:${socketPath}; return 200 "served"; } }`,
  );
  const target = start("/usr/sbin/nginx", "-e", files.path("error.log"), "-c", files.path("nginx.conf"));
  const master = target.crashedThread!.id;
  onTestFinished(async () => {
    target.detach();
    if (isAlive(master)) process.kill(master, "SIGTERM");
    await expect.poll(() => isAlive(master), PATIENCE).toBe(false);
  });
  // Only the workers run the first two, and they inherit the traps.
  for (const name of ["ngx_http_process_request", "writev"]) target.breakAt(name);
  target.breakAt("ngx_spawn_process");
  const get = () =>
    new Promise((resolve) => {
      const request = http.get({ socketPath, agent: false }, (reply) =>
        reply.setEncoding("utf8").once("data", resolve),
      );
      request.on("error", (error) => resolve(error.message));
    });
  const spawnWorkers = () => {
    expect([target.wait(PATIENCE), next(target)].map(({ frame }) => frame!.function)).toEqual(
      Array(2).fill("ngx_spawn_process"),
    );
    target.cont();
  };
  target.cont();
  spawnWorkers();
  const replies = await Promise.all(Array.from({ length: 100 }, get));
  process.kill(master, "SIGHUP");
  expect(target.wait(PATIENCE).signal!.name).toBe("SIGHUP");
  replies.push(...(await Promise.all(Array.from({ length: 100 }, get))));
  target.cont();
  spawnWorkers();
  await expect.poll(() => read(`/proc/${master}/task/${master}/children`).trim().split(" ").length, PATIENCE).toBe(2);
  replies.push(...(await Promise.all(Array.from({ length: 100 }, get))));
  expect(replies).toEqual(Array(300).fill("served"));
  expect(read(files.path("error.log"))).not.toMatch(/exited on signal/);
});
