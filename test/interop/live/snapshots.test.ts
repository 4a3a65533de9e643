// Stopping a process that is already running, and saving a stopped one as a core.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { attach, openCore, type Process } from "../../../src/index.js";
import { saveCore } from "../../../src/targets/core/save-core.js";
import { scratch } from "../../support/scratch.js";
import { MACHINES } from "../architectures/machines.js";
import { run } from "../support/tools.js";
import { tcpSocketsOf } from "./relay.js";
import { compile, kept, next, start } from "./subject.js";

const files = scratch();
const vectors = compile(files.path("vectors"), ["-w"], "gcc", "vectors.c");
const stacksOf = ({ threads }: Process) =>
  Array.from(threads, (thread) => [thread.id, ...Array.from(thread.backtrace(), String)]);
const statusOf = (pid: number, name: string) =>
  new RegExp(`^${name}:\\s+(\\S+)`, "m").exec(fs.readFileSync(`/proc/${pid}/status`, "utf8"))![1];

const patternOf = (length: number) => Array.from({ length }, (_, index) => index + 1);
const asRegister = (bytes: number[]) => BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);

test("a core from the kernel has whole vector registers", () => {
  const folder = files.path("dumped");
  fs.mkdirSync(folder);
  run("bash", ["-c", 'ulimit -c unlimited; "$0"; true', vectors], { cwd: folder });
  const core = openCore(`${folder}/${fs.readdirSync(folder)[0]}`);
  onTestFinished(() => core.close());
  const { ymm3, zmm3 } = core.crashedThread!.registers;
  const hasWidest = fs.readFileSync("/proc/cpuinfo", "utf8").includes("avx512f");
  expect([ymm3, zmm3]).toEqual([asRegister(patternOf(32)), hasWidest ? asRegister(patternOf(64)) : undefined]);
});

describe("attach with stop", () => {
  async function waiting() {
    const child = spawn(vectors, ["wait"], { stdio: ["pipe", "pipe", "ignore"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    await once(child.stdout, "data");
    return child;
  }

  test.each(["stopped", "running", "interrupted"])(
    "gives every stack, and lets it run on when closed while %s",
    async (state) => {
      const child = await waiting();
      const pid = child.pid!;
      const target = kept(attach(pid, { stop: true }));
      const [first, second] = stacksOf(target).map(String);
      expect([first.includes("main at"), second.includes("waiter at")]).toEqual([true, true]);
      expect(tcpSocketsOf(Number(statusOf(pid, "TracerPid")))).toEqual([]);
      expect(() => attach(pid, { stop: true })).toThrow("already being traced");
      target.breakAt("exit");
      if (state !== "stopped") target.cont();
      if (state === "interrupted") target.stop();
      target.close();
      expect(statusOf(pid, "TracerPid")).toBe("0");
      child.stdin.end("A");
      expect(await once(child, "exit")).toEqual([65, null]);
    },
  );

  test("is what plain attach points to, and is refused for this process", async () => {
    const pid = (await waiting()).pid!;
    const plain = attach(pid);
    onTestFinished(() => plain.close());
    expect(() => plain.backtrace()).toThrow(`attach(${pid}, { stop: true })`);
    expect(() => saveCore(plain, files.path("none"))).toThrow("stop: true");
    expect(() => attach(process.pid, { stop: true })).toThrow("cannot stop itself");
  });
});

describe.each(["x86-64", "i386"])("a core of %s from saveCore", (machine) => {
  test("holds what the process did, for openCore, gdb and readelf", () => {
    const executable =
      machine === "i386"
        ? compile(files.path("narrow"), [`--target=${MACHINES.i386.triple}`, "-w", "-static"], "clang", "vectors.c")
        : vectors;
    const target = start(executable);
    const { addresses } = target.breakAt("loaded");
    next(target);
    expect(next(target).signal!.name).toBe("SIGSEGV");
    const file = files.path(`${machine}.core`);
    saveCore(target, file);
    const { mode, blocks } = fs.statSync(file);
    expect([mode & 0o777, blocks * 512 < 2 ** 24]).toEqual([0o600, true]);

    const core = openCore(file);
    onTestFinished(() => core.close());
    expect([core.warnings, core.signal, core.commandLine]).toEqual([[], target.signal, target.commandLine]);
    expect(stacksOf(core)).toEqual(stacksOf(target));
    expect([core.eval("message").string(), core.eval("reserved[1 << 27]").read()]).toEqual(["kept on the heap", 9]);
    expect(core.memory.read(addresses[0], 4)).toEqual(target.memory.read(addresses[0], 4));
    if (machine === "x86-64") expect(Array.from(core.threads, (thread) => thread.eval("own").read())).toEqual([5, 6]);
    const { registers } = core.crashedThread!;
    expect(target.crashedThread!.registers).toMatchObject(registers);
    const [widest, size] = "zmm3" in registers ? ["zmm3", 64] : ["ymm3", 32];
    const pattern = patternOf(size);
    expect(registers[widest]).toBe(asRegister(pattern));

    const commands = [
      "bt",
      "info threads",
      "p message",
      "p $st0",
      `p $${widest}.v${size}_int8`,
      "p $_siginfo._sifields._sigfault.si_addr",
    ];
    const output = run("gdb", ["-nx", "-batch", executable, file, ...commands.flatMap((command) => ["-ex", command])]);
    expect(output).toMatch(
      /signal SIGSEGV[^]*#0 .*main \(argc=1[^]*\n +2 +(Thread|LWP)[^]*"kept on the heap"\n\$2 = 1\n/,
    );
    expect(output).toContain(`{${pattern.join(", ")}}\n$4 = (void *) 0x8`);
    expect(run("sh", ["-c", 'readelf -W -l -n "$0" 2>&1', file])).toSatisfy(
      (text: string) => /NT_FILE/.test(text) && !/warning|error|corrupt/i.test(text),
    );
  });
});
