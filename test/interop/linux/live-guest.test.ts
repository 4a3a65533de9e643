// connectGdb to running guests, compared with what they say of themselves and with a dump of the same moment.
import fs from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { connectGdb, openCore, openRecording, record } from "../../../src/index.js";
import { dmesg, kernelModules, tasks, userMemory } from "../../../src/linux/index.js";
import { cellsOf, faultsOf } from "../../docs/examples.js";
import { scratch } from "../../support/scratch.js";
import { bootGuest } from "./guest.js";
import { debianKernel } from "./packages.js";

const WAIT = { timeout: 120_000 };
const files = scratch();
const { vmlinux, debugDir } = debianKernel();
const options = { executable: vmlinux, debugDirs: [debugDir] };
const functionsOf = (thread) => Array.from(thread.backtrace(), (frame) => frame.function);

describe("a guest with KASLR, and a CPU in user mode on isolated page tables", () => {
  let guest, kernel;
  const named = (name) => kernel.threads.find((thread) => thread.name === name);

  /** Has the guest's shell run a line, until the kernel stops. */
  function stopDuring(line) {
    kernel.cont();
    guest.send(line);
    return kernel.wait(WAIT);
  }

  /** Lets that line finish, and gives what it printed. */
  async function rest() {
    for (const breakpoint of kernel.breakpoints) breakpoint.remove();
    kernel.cont();
    const output = await guest.output();
    kernel.stop();
    return output;
  }

  function shell(line) {
    guest.send(line);
    return rest();
  }

  beforeAll(async () => {
    guest = await bootGuest({ append: "pti=on", vmcoreinfo: false });
    await guest.shell("echo -n $(tenant spin &)");
    kernel = connectGdb(await guest.gdbStub(), options);
  });
  afterAll(async () => {
    kernel?.close();
    await guest?.close();
  });

  test("is the same kernel as its dump", async () => {
    await guest.dump(files.path("vmcore"));
    const dump = openCore(files.path("vmcore"), options);
    onTestFinished(() => dump.close());
    const factsOf = (process) => ({
      stacks: Array.from(process.threads, (thread) => [thread.id, thread.name, ...thread.backtrace().map(String)]),
      modules: Array.from(kernelModules(process), ({ name }) => name),
      log: Array.from(dmesg(process), ({ text }) => text),
      tasks: tasks(process).length,
    });
    expect(factsOf(kernel)).toEqual(factsOf(dump));
    expect(factsOf(kernel).modules).toEqual(["loop", "dummy", "tun", "qemu_fw_cfg"]);
    expect(functionsOf(named("tun-reader"))).toContain("tun_do_read");
    expect(userMemory(kernel, named("holder")).eval("((unsigned long *)0x10000000)[5]").scalar()).toBe(
      0x5e1ce00000000005n,
    );
    expect([kernel.warnings, kernel.diagnosis]).toEqual([[], null]);
  });

  test("has its symbols where /proc/kallsyms does", async () => {
    const [digits] = (await shell("grep ' init_task$' /proc/kallsyms")).split(" ");
    expect(kernel.eval("init_task").address).toBe(BigInt(`0x${digits}`));
  });

  test("takes writes", async () => {
    kernel.eval("init_uts_ns.name.nodename[0] = 'X'");
    expect(await shell("hostname")).toBe("Xnone)\n");
  });

  test("does not read its devices", () => {
    // The local APIC is among the fixed mappings.
    const { start } = [...kernel.mappings].findLast(({ dumped }) => dumped === 0n);
    expect(() => kernel.memory.read(start, 4)).toThrow(/not RAM/);
  });

  test("stops at a breakpoint whose condition holds, in the task that met it", async () => {
    kernel.breakAt("__sys_socket", "family == 77");
    kernel.breakAt("do_mkdirat", (frame) => frame.eval("name->name").string() === "/two");
    const { reason, thread, frame } = stopDuring("mkdir /one /two");
    expect([reason, thread.name, frame.function]).toEqual(["breakpoint", "mkdir", "do_mkdirat"]);
    expect(kernel.finish().returnValue.scalar()).toBe(0n);
    await rest();
  });

  test("steps over a sleep in one task, while others pass the same places", async () => {
    const breakpoint = kernel.breakAt("do_nanosleep", (frame) => frame.thread.name === "sleep");
    const { thread } = stopDuring("(for i in $(seq 200); do usleep 1000; done) & sleep 0.3; wait");
    breakpoint.remove();
    const switches = () => kernel.at(thread.task.address, "struct task_struct").field("nvcsw").scalar();
    const before = switches();
    const lines = [];
    for (let stop = kernel.next(); stop.frame.function === "do_nanosleep"; stop = kernel.next()) {
      expect(stop.thread).toBe(thread);
      lines.push(stop.frame.line);
    }
    expect(lines.length).toBeGreaterThan(3);
    expect(switches()).toBeGreaterThan(before);
    expect([kernel.lastStop.thread, kernel.lastStop.frame.function]).toEqual([thread, "hrtimer_nanosleep"]);
    await rest();
  });

  test("finishes a frame of a sleeping task, in a module", async () => {
    const reader = named("tun-reader");
    const frame = reader.backtrace().find((one) => one.function === "tun_do_read");
    guest.send(`kill ${reader.id}`);
    const { thread, returnValue } = kernel.finish(frame);
    const ERESTARTSYS = 512n;
    expect([thread, returnValue.scalar()]).toEqual([reader, -ERESTARTSYS]);
    await rest();
  });

  test("watches a variable", async () => {
    kernel.watch("total_forks");
    const { reason, oldValue, newValue, thread } = stopDuring("/bin/true");
    expect([reason, newValue.scalar() - oldValue.scalar()]).toEqual(["watchpoint", 1n]);
    expect(functionsOf(thread)).toContain("copy_process");
    await rest();
  });

  test("watches a local variable until its function returns", async () => {
    const breakpoint = kernel.breakAt("do_mkdirat");
    const { frame, thread } = stopDuring("mkdir /three /four");
    const watch = kernel.watch(frame.eval("path.mnt"));
    const stops = [];
    do {
      kernel.cont();
      stops.push(kernel.wait(WAIT));
    } while (stops.at(-1).breakpoint === watch);
    expect(stops.length).toBeGreaterThan(1);
    expect(stops.filter((stop) => stop.thread !== thread)).toEqual([]);
    expect([...kernel.breakpoints]).toEqual([breakpoint]);
    await rest();
  });

  test("takes a write to a register, and is recorded as it stands", async () => {
    kernel.breakAt("do_mkdirat");
    const { thread } = stopDuring("mkdir /five 2>&1");
    const recorder = record(kernel);
    const functions = functionsOf(thread);
    expect(kernel.diagnosis).toBe(null);
    recorder.save(files.path("guest.recording"));
    const replayed = openRecording(files.path("guest.recording"));
    expect([functionsOf(replayed.crashedThread), replayed.diagnosis]).toEqual([functions, null]);

    const EROFS = 30n;
    kernel.finish().thread.setRegister("rax", -EROFS);
    expect(await rest()).toMatch(/Read-only file system/);
  });

  test("places a pending breakpoint as its module is loaded", async () => {
    expect(await shell("rmmod dummy")).toBe("");
    expect(Array.from(kernel.modules, ({ name }) => name)).not.toContain("dummy");
    kernel.breakAt("dummy_init_module", { pending: true });
    const { thread, frame } = stopDuring("insmod /modules/dummy.ko");
    expect([thread.name, frame.function, frame.file]).toEqual([
      "insmod",
      "dummy_init_module",
      expect.stringMatching(/dummy\.c$/),
    ]);
    expect(functionsOf(thread)).toContain("do_init_module");
    await rest();
  });

  test("cannot be read while it runs, and is none the worse for being asked", () => {
    const count = kernel.modules.length;
    kernel.cont();
    for (const read of [() => kernel.eval("jiffies").scalar(), () => kernel.threads, () => dmesg(kernel).length])
      expect(read).toThrow(/is running/);
    expect(kernel.modules.length).toBe(count);
    kernel.stop();
    expect([kernel.modules.length, kernel.warnings]).toEqual([count, []]);
  });

  test("does what the example in docs/kernel-dumps.md says", async () => {
    kernel.close();
    const folder = files.path("manual");
    fs.mkdirSync(folder);
    fs.symlinkSync(vmlinux, path.join(folder, "vmlinux"));
    const maker = await guest.shell("(while sleep 1; do mkdir -p /made; done) & echo $!");
    const stub = await guest.gdbStub();
    const cells = cellsOf("docs/kernel-dumps.md").map((cell) => ({
      ...cell,
      code: cell.code.replace("localhost:1234", stub),
    }));
    expect(cells).not.toEqual([]);
    expect(await faultsOf(cells, folder)).toEqual([]);
    await guest.shell(`kill ${maker.trim()}`);
    kernel = connectGdb(stub, options);
  });

  test("is left running with virtual addresses, and is found again after a panic", async () => {
    const { address } = kernel.eval("linux_banner");
    kernel.close();
    guest.send("taskset 1 sh -c 'echo c >/proc/sysrq-trigger'");
    await guest.printed(/end Kernel panic/);
    const stub = await guest.gdbStub();
    const bare = connectGdb(stub);
    expect(bare.threads.length).toBe(2);
    expect(bare.at(address, "char[6]").string()).toBe("Linux ");
    bare.close();
    kernel = connectGdb(stub, options);
    expect(kernel.diagnosis).toMatchObject({ kind: "panic", frame: { function: "sysrq_handle_crash" } });
  });
});

test("a guest is a bare machine until its kernel has started, and again after a reset", async () => {
  let kernel;
  async function beforeBoot(booting) {
    kernel = connectGdb(await booting.gdbStub(), options);
    onTestFinished(() => kernel.close());
    expect(kernel.warnings[0]).toMatch(/No running Linux kernel .* nokaslr/);
    expect(kernel.runTo("start_kernel", WAIT).frame.function).toBe("start_kernel");
    expect(Array.from(kernel.threads, ({ id }) => id)).toEqual([1, 2]);
    const { thread } = kernel.runTo("smp_init", WAIT);
    expect([thread.id, thread.name, kernel.warnings]).toEqual([1, "swapper/0", []]);
    expect(dmesg(kernel).at(0).text).toMatch(/^Linux version/);
    kernel.cont();
  }
  const guest = await bootGuest({ append: "nokaslr", cpu: "qemu64,+la57", beforeBoot });
  onTestFinished(() => guest.close());
  kernel.stop();
  expect(Array.from(kernel.threads, ({ name }) => name)).toContain("holder");

  await guest.monitor("set-action", { reboot: "reset" });
  await guest.monitor("system_reset");
  expect(kernel.runTo("start_kernel", WAIT).thread.task).toBe(null);
  expect(kernel.warnings[0]).toMatch(/No running Linux kernel/);
});
