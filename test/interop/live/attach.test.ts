import { spawn, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { attach, findString, hex, MemoryFault, toBundle, whatIs, type Process } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { PROJECT_ROOT, run } from "../support/tools.js";

const NOBODY = 65534;
const SOURCE = fileURLToPath(new URL("attach-subject.c", import.meta.url));
const files = scratch();
const [program, other, narrow, library] = ["subject", "other", "narrow", "libplug.so"].map(files.path);
const isRoot = process.getuid!() === 0;

function buildLibrary(file: string, value: number): void {
  const input = `struct plug { int level; } plug = {${value}};`;
  run("gcc", ["-g", "-shared", "-fPIC", "-Wl,--build-id=none", "-xc", "-", "-o", file], { input });
}

beforeAll(() => {
  fs.chmodSync(files.folder, 0o755);
  const build = (...flags: string[]): string => run("gcc", ["-g", "-pthread", SOURCE, "-ldl", ...flags]);
  build("-DSTART=10", "-o", program);
  build("-DSTART=500", "-o", other);
  build("-DSTART=32", "-m32", "-o", narrow);
  buildLibrary(library, 7);
});

async function start(file = program, args: string[] = [], options: SpawnOptions = {}) {
  const child = spawn(file, args, { ...options, stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = createInterface(child.stdout!)[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe("ready");
  const tell = async (command: string): Promise<number> => {
    child.stdin!.write(`${command}\n`);
    return Number((await lines.next()).value);
  };
  const open = (): Process => {
    const live = attach(child.pid!);
    onTestFinished(() => live.close());
    return live;
  };
  return { child, pid: child.pid!, tell, open };
}

const number = (live: Process, expression: string): number => Number(live.eval(expression).scalar());
const names = (live: Process): string[] => [...live.modules].map(({ name }) => name);
const text = (subject: unknown): string => String(toBundle(subject)["text/plain"]);

test.each([
  [program, 10, 8],
  [narrow, 32, 4],
])("globals and the heap are read afresh (%#)", async (file, first, wordSize) => {
  const { tell, open, pid } = await start(file, ["a b", ""]);
  const live = open();
  const counter = live.variable("counter");
  expect(Number(counter.scalar())).toBe(first);
  await tell("push");
  await tell("push");
  expect(Number(counter.scalar())).toBe(first + 2);
  expect(number(live, "head->next->value")).toBe(first + 1);
  expect(number(live, "sizeof head")).toBe(wordSize);
  expect(whatIs(live, live.eval("head")).kind).toBe("heap");
  expect(live.commandLine).toBe(`${file} 'a b' ''`);
  expect(live.modules.at(0)).toMatchObject({ file, status: "matched" });
  expect(live.warnings).toEqual([]);
  expect(fs.readFileSync(`/proc/${pid}/status`, "utf8")).toMatch(/State:\s+[RS][^]*TracerPid:\s+0\n/);
});

test("mappings follow mmap, and what is not mapped faults", async () => {
  const { tell, open } = await start();
  const live = open();
  const before = live.mappings.length;
  await tell("map");
  const region = live.eval("(unsigned long)region").scalar() as bigint;
  expect([...findString(live, "needle 10")].map(({ address }) => address)).toContain(region);
  expect(live.memory.read(region, 2 << 20)).toHaveLength(2 << 20);
  expect(live.memory.isMapped(region, 2 << 20)).toBe(true);
  expect(() => live.memory.read(region, 2 ** 29)).toThrow(`${hex(region + (2n << 20n))}: nothing is mapped`);
  // Each of these would land on the region if its high bits were lost.
  for (const address of [0n, region + 2n ** 53n, 2n ** 63n - 1n, region + 2n ** 63n, 2n ** 64n - 1n]) {
    expect(() => live.memory.read(address, 8)).toThrow(`${hex(address)}: nothing is mapped`);
    expect(live.memory.isMapped(address)).toBe(false);
  }
  expect(whatIs(live, region).kind).toBe("mapping");
  await tell("unmap");
  expect(() => live.memory.read(region, 1)).toThrow(MemoryFault);
  expect(live.mappings.length).toBe(before);
});

test.each(["push", "crowd"])("modules follow dlopen and dlclose, and the rest are kept (after %s)", async (first) => {
  const { tell, open } = await start();
  await tell(first);
  const live = open();
  const [executable, type] = [live.modules.at(0), live.type("struct node")];
  await tell(`open ${library}`);
  expect(number(live, "plug.level")).toBe(7);
  expect(live.modules.at(0)).toBe(executable);
  expect(live.type("struct node")).toBe(type);
  await tell("close");
  expect(names(live)).not.toContain("libplug.so");
  expect(() => live.variable("plug")).toThrow("plug");
});

test("a library that is rebuilt and loaded at the same place is a new module", async () => {
  const { tell, open } = await start();
  const [live, file] = [open(), files.path("libagain.so")];
  const loaded = () => [...live.modules].find(({ name }) => name === "libagain.so")!;
  buildLibrary(file, 1);
  await tell(`open ${file}`);
  const old = loaded();
  expect(old.status).toBe("matched");
  await tell("close");
  buildLibrary(file, 2);
  await tell(`open ${file}`);
  expect(loaded().start).toBe(old.start);
  expect(loaded()).not.toBe(old);
});

test("exec is followed, unless the architecture changes", async () => {
  const { tell, open } = await start();
  const live = open();
  expect(number(live, "counter")).toBe(10);
  await tell(`exec ${other}`);
  expect(number(live, "counter")).toBe(500);
  expect([names(live)[0], live.commandLine]).toEqual(["other", other]);
  await tell(`exec ${narrow}`);
  expect(() => live.eval("counter")).toThrow(/32-bit.*attach to it again/);
});

test("threads come and go, even the main one", async () => {
  const { tell, open, pid } = await start();
  const live = open();
  await tell("thread a) b");
  expect([...live.threads].map(({ name }) => name)).toEqual(["subject", "a) b"]);
  expect(() => attach(live.threads.at(1)!.id)).toThrow(`use attach(${pid})`);
  await tell("leave");
  await expect.poll(() => [...live.threads].map(({ id }) => id)).not.toContain(pid);
  await tell("push");
  expect([number(live, "counter"), number(open(), "head->value")]).toEqual([11, 11]);
});

test("what needs a stop points to connectGdb", async () => {
  const { open, pid } = await start();
  const live = open();
  const thread = live.threads.at(0)!;
  for (const action of [
    () => thread.registers,
    () => thread.backtrace(),
    () => live.eval("counter = 1"),
    () => number(live, "own"),
  ])
    expect(action).toThrow("connectGdb");
  expect(number(live, "counter")).toBe(10);
  expect(text(live)).toMatch(new RegExp(`pid ${pid}[^]*1 thread[^]*${pid} +"?subject[^]*connectGdb`));
  expect(text(thread)).toContain("connectGdb");
});

test("deleted files are read through /proc", async () => {
  const [copy, plug] = [files.path("doomed"), files.path("libdoomed.so")];
  fs.copyFileSync(program, copy);
  fs.copyFileSync(library, plug);
  const { tell, open, pid } = await start(copy);
  await tell(`open ${plug}`);
  const early = open();
  for (const file of [copy, plug]) fs.rmSync(file);
  fs.copyFileSync(other, copy);
  for (const live of [early, open()]) {
    expect(live.modules.at(0)!.file).toBe(`/proc/${pid}/exe`);
    expect(number(live, "counter")).toBe(10);
    expect([...live.modules].find(({ name }) => name === "libdoomed.so")!.status).toBe(isRoot ? "matched" : "deleted");
  }
});

test("files in another mount namespace are read through its root", async () => {
  const folder = files.path("private");
  fs.mkdirSync(folder);
  const script = 'mount -t tmpfs none "$1" && cp "$2" "$1/app" && exec "$1/app"';
  const { open, pid } = await start("unshare", [isRoot ? "-m" : "-rm", "sh", "-c", script, "sh", folder, program]);
  const live = open();
  expect(live.modules.at(0)!.file).toBe(`/proc/${pid}/root${folder}/app`);
  expect(number(live, "counter")).toBe(10);
});

test("an exit is reported, and types remain", async () => {
  const { child, open, pid } = await start();
  const live = open();
  const counter = live.variable("counter");
  child.kill("SIGKILL");
  await once(child, "exit");
  for (const action of [() => counter.scalar(), () => live.threads, () => live.mappings, () => live.commandLine])
    expect(action).toThrow(`rocess ${pid} has exited`);
  expect(live.type("struct node").size).toBe(16);
  expect(text(live).match(/has exited/g)).toHaveLength(1);
  expect(() => attach(pid)).toThrow(`There is no process ${pid}`);
});

test("a process that takes over the pid is not mistaken for the first", () => {
  const script = `
    import { spawn } from "node:child_process";
    import { once } from "node:events";
    import fs from "node:fs";
    const { attach } = await import(process.argv[1]);
    async function start() {
      fs.writeFileSync("/proc/sys/kernel/ns_last_pid", "999");
      const child = spawn(process.argv[2]);
      await once(child.stdout, "data");
      return child;
    }
    const first = await start();
    const live = attach(first.pid);
    first.kill();
    await once(first, "exit");
    const second = await start();
    try { live.eval("counter").scalar(); } catch (error) { console.log(second.pid, error.message); }
    second.kill();`;
  // In a pid namespace of its own, the next pid can be chosen without affecting anything else.
  const node = [process.execPath, "--input-type=module", "-e", script, entryPoint(), program];
  expect(run("unshare", [isRoot ? "-pf" : "-rpf", "--mount-proc", ...node])).toMatch(/^1000 .*process 1000 has exited/);
});

test("a zombie is called one", async () => {
  const { tell } = await start();
  const pid = await tell("zombie");
  expect(() => attach(pid)).toThrow(/has exited, and is a zombie/);
  await tell("reap");
});

test("closing releases every descriptor", async () => {
  const { open, pid } = await start();
  const count = (): number => fs.readdirSync("/proc/self/fd").length;
  const before = count();
  const live = open();
  const counter = live.variable("counter");
  expect(live.warnings).toEqual([]);
  live.close();
  expect(count()).toBeLessThanOrEqual(before);
  expect(() => counter.scalar()).toThrow(`process ${pid} was closed`);
});

function entryPoint(): string {
  return pathToFileURL(`${PROJECT_ROOT}/dist/index.js`).href;
}

test("a user who is refused hears about ownership and ptrace_scope", async () => {
  const [foreign, hidden] = [await start(), await start(program, [], isRoot ? { uid: NOBODY, gid: NOBODY } : {})];
  for (const { tell } of [foreign, hidden]) await tell("hide");
  const script = `
    const { attach } = await import(process.argv[1]);
    if (process.getuid() === 0) process.setgid(${NOBODY}), process.setuid(${NOBODY});
    for (const pid of [${foreign.pid}, ${hidden.pid}])
      try { attach(pid); } catch (error) { console.log(error.name, error.message); }`;
  const lines = run(process.execPath, ["--input-type=module", "-e", script, entryPoint()]).trim().split("\n");
  expect(lines).toHaveLength(2);
  for (const line of lines) expect(line).toMatch(/^SeicentoError Permission to read .* refused.*ptrace_scope/);
  expect(lines[0]).toContain(isRoot ? `owned by user 0 and you are user ${NOBODY}` : "You own it");
  expect(lines[1]).toContain("You own it");
});
