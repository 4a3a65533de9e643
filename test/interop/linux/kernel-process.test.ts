// A kernel as one more process: its files, its summary, and everything else that takes a process.
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import * as seicento from "../../../dist/index.js";
import { cellsOf, faultsOf } from "../../docs/examples.js";
import { ROOT } from "../../docs/manual.js";
import { scratch } from "../../support/scratch.js";
import { run } from "./cache.js";
import { guestDump } from "./dumps.js";

const { openCore, openRecording, record, whatIs } = seicento;
const files = scratch();
const textOf = (subject) => seicento.toBundle(subject)["text/plain"];
const statuses = (kernel) => Object.fromEntries(Array.from(kernel.modules, ({ name, status }) => [name, status]));

function opened(file, options?) {
  const kernel = openCore(file, options);
  onTestFinished(() => kernel.close());
  return kernel;
}

let panic, oops, interrupt, running, newer;
let kernel;
beforeAll(() => {
  [panic, oops, interrupt, running, newer] = ["panic", "oops", "interrupt", "running", "6.12"].map(guestDump);
  kernel = openCore(panic.vmcore, { debugDirs: [panic.debugDir] });
  return () => kernel.close();
}, 1_800_000);

describe("files", () => {
  test("vmlinux and the modules are found by release, and placed as the guest said", () => {
    expect(kernel.modules.at(0)).toMatchObject({ name: "vmlinux", status: "matched", debugFile: panic.vmlinux });
    const listed = fs.readFileSync(path.join(panic.folder, "modules.txt"), "utf8").matchAll(/^(\w+) .* (0x\w+)/gm);
    expect(Array.from(kernel.modules.slice(1), ({ name, start, file }) => [name, start, file])).toEqual(
      Array.from(listed, ([, name, start]) => [name, BigInt(start), panic.moduleDebugFiles[name]]),
    );
    expect(opened(panic.vmcore, { sysroot: panic.root }).modules.at(0).file).toBe(panic.vmlinux);
  });

  test("open() knows both kinds of dump", () => {
    for (const name of ["vmcore", "vmcore.flat"]) {
      const dump = seicento.open(path.join(panic.folder, name));
      expect(dump.crashedThread.id).toBe(kernel.crashedThread.id);
      dump.close();
    }
  });

  test("a vmlinux from another build is not used", () => {
    const other = opened(panic.vmcore, { executable: newer.vmlinux });
    expect(other.modules.at(0)).toMatchObject({ status: "another build", file: null });
    expect(other.warnings.join()).toMatch(/from another build \(its build ID is \w+, not \w+\)/);
    expect(other.diagnosis.frame.function).toBe("sysrq_handle_crash");
    expect(opened(panic.vmcore, { executable: panic.vmlinuz }).warnings.join()).toContain("the image for booting");
  });

  test("a module's file may be compressed, and one from another build is not used", () => {
    files.write("debug/tun.ko.gz", gzipSync(fs.readFileSync(panic.moduleDebugFiles.tun), { level: 1 }));
    fs.symlinkSync(newer.moduleDebugFiles.loop, files.path("debug/loop.ko"));
    const mixed = opened(panic.vmcore, { debugDirs: [files.path("debug")] });
    expect(statuses(mixed)).toMatchObject({ tun: "matched", loop: "from memory", dummy: "from memory" });
    expect(mixed.warnings.join()).toMatch(/No file is used for the module loop.*another build/);
    const frame = mixed.threads.find({ name: "tun-reader" }).backtrace().find({ function: "tun_do_read" });
    expect(frame.eval("tun->dev->name").string()).toMatch(/^t/);
  });
});

describe("variables", () => {
  test("those of vmlinux and of a module are where KASLR put them", () => {
    const [, offset] = /Kernel Offset: (0x\w+)/.exec(fs.readFileSync(path.join(panic.folder, "console.txt"), "utf8"));
    expect(kernel.modules.at(0).bias).toBe(BigInt(offset));
    expect(kernel.eval("init_task.comm").string()).toBe("swapper/0");
    expect(kernel.eval("tun_miscdev.fops == &tun_fops").read()).toBe(1);
    expect(kernel.eval("tun_miscdev.name").string()).toBe("tun");
  });

  test("current is a thread's own task", () => {
    expect(kernel.eval("current->pid").read()).toBe(kernel.crashedThread.id);
    expect(kernel.threads.at(1).eval("current->comm").string()).toBe("swapper/1");
  });

  test("a per-CPU variable has a pointer, but no value of its own", () => {
    expect(() => kernel.eval("runqueues.nr_running").read()).toThrow(/per-CPU.*perCpu\(\)/);
    expect(String(kernel.eval("runqueues.cpu"))).toContain("use perCpu()");
    const copy = kernel.eval("(struct rq *)((char *)&runqueues + __per_cpu_offset[1])");
    expect(copy.field("cpu").read()).toBe(1);
    expect(whatIs(kernel, copy).description).toBe("runqueues of CPU 1");
  });

  test("what the kernel has freed is not read", () => {
    expect(() => kernel.eval("boot_command_line").string()).toThrow(/freed it once it had started/);
    expect(() => kernel.eval("*(char *)tun_init").read()).toThrow(/part of a module that the kernel has freed/);
  });
});

describe("the diagnosis", () => {
  test("of a panic names its caller", () => {
    expect(kernel.diagnosis).toMatchObject({ kind: "panic", frame: { function: "sysrq_handle_crash" } });
    expect(kernel.diagnosis.message).toContain('"sysrq triggered crash"');
  });

  test("of an oops names the frame that faulted, and says whether that was in an interrupt", () => {
    const diagnoses = [oops, interrupt].map(({ vmcore, vmlinux }) => opened(vmcore, { executable: vmlinux }).diagnosis);
    for (const diagnosis of diagnoses)
      expect(diagnosis).toMatchObject({ kind: "null pointer", frame: { function: "__handle_sysrq" } });
    expect(diagnoses.map(({ evidence }) => evidence.join().includes("in an interrupt"))).toEqual([false, true]);
  });

  test("of a kernel that was running is null", () => {
    const live = opened(running.vmcore);
    expect([live.diagnosis, live.crashedThread]).toEqual([null, null]);
    expect(Array.from(live.threads.find({ name: "spinner" }).backtrace(), ({ kind }) => kind).at(-1)).toBe("user");
  });
});

test("the summary has the release, the panic, the backtrace and the log, and says what debug info would add", () => {
  const [full, bare] = [textOf(kernel), textOf(opened(panic.vmcore))];
  for (const summary of [full, bare]) {
    expect(summary).toContain(panic.release);
    expect(summary).toMatch(/panic +sysrq triggered crash\n[^]*write_sysrq_trigger[^]*\] sysrq: Trigger a crash\n/);
  }
  expect([full, bare].map((summary) => summary.includes("With the debug info of vmlinux"))).toEqual([false, true]);
});

test("damaged lists and freed stacks are reported, and the rest is still read", () => {
  const damaged = opened(panic.vmcore, { executable: panic.vmlinux });
  const init = damaged.variable("init_task").field("tasks").field("next").containerOf("struct task_struct", "tasks");
  init.field("tasks").field("next").write(0xdead000000000100n);
  init.field("stack").write(0);
  expect(Array.from(damaged.threads, ({ name }) => name)).toEqual(["swapper/0", "swapper/1", "init", "spinner", "sh"]);
  expect(damaged.warnings.join()).toMatch(/list of tasks is damaged.*0xdead000000000100/);
  expect(() => damaged.threads.find({ id: 1 }).backtrace()).toThrow(/Task 1 has exited/);
});

test("searches, maps, groups and disassembly work", () => {
  const reader = kernel.threads.find({ name: "tun-reader" });
  expect(whatIs(kernel, reader.registers.rsp)).toMatchObject({ kind: "stack", thread: reader });
  const tun = kernel.modules.find({ name: "tun" });
  const places = Array.from(seicento.findPointers(kernel, kernel.eval("&tun_fops"), tun), ({ where }) => where);
  expect(places).toContain("tun_miscdev + 0x10 in tun");
  expect(textOf(seicento.memoryMap(kernel))).toMatch(/\[direct map\][^]*stack of task 1 [^]*r-x +vmlinux[^]*r-x +tun/);
  expect(seicento.groupThreads(kernel).at(0).stack).toMatch(/^schedule ← \w+_thread ← kthread/);
  expect(reader.frame.module).toBe("tun");
  expect(textOf(seicento.disassemble(kernel.diagnosis.frame))).toMatch(/call.*<panic>/);
});

test("disassembly marks the instruction that faulted, and the call that a task sleeps in", () => {
  const marked = (frame) => seicento.disassemble(frame).instructions.find({ current: true });
  const { frame } = opened(oops.vmcore, { executable: oops.vmlinux }).diagnosis;
  expect(marked(frame).address).toBe(frame.pc);
  expect(marked(kernel.threads.find({ id: 1 }).backtrace().at(0)).symbol).toBe("__switch_to_asm");
  expect(textOf(seicento.disassemble(kernel.diagnosis.frame))).toMatch(/\$0xffffffff\w{8}, %rdi/);
});

test("what is only for programs says so", () => {
  expect(() => seicento.heapOf(kernel)).toThrow(/a kernel has none/);
  expect(() => seicento.saveCore(kernel, files.path("core"))).toThrow(/use record\(\)/);
  for (const name of ["lockWaits", "goroutines", "environmentOf", "errnoOf", "dlinfo"])
    expect(() => seicento[name](kernel)).toThrow(/this is a kernel/);
});

test("a recording replays the summary, and keeps the idle tasks apart", () => {
  const look = (subject) => [
    textOf(subject),
    ...Array.from(subject.threads.filter({ id: 0 }), (task) => textOf(task.backtrace())),
    textOf(subject.threads.find({ name: "tun-reader" }).backtrace()),
    String(subject.eval("runqueues.cpu")),
    subject.eval("current->comm").string(),
    whatIs(subject, subject.eval("(char *)&runqueues + __per_cpu_offset[1]")).description,
  ];
  const recorded = record(opened(newer.vmcore, { executable: newer.vmlinux }));
  const seen = look(recorded);
  recorded.save(files.path("kernel.rec"));
  expect(seen[1]).not.toBe(seen[2]);
  expect(look(openRecording(files.path("kernel.rec")))).toEqual(seen);
});

test("run --each goes through a folder of dumps", () => {
  fs.mkdirSync(files.path("dumps"));
  fs.symlinkSync(panic.vmcore, files.path("dumps/panic"));
  fs.symlinkSync(oops.vmcore, files.path("dumps/oops"));
  const cell = (source, tags = []) => ({ cell_type: "code", metadata: { tags }, source, outputs: [] });
  const cells = [cell('const dump = "";', ["parameters"]), cell("openCore(dump).diagnosis.kind")];
  files.write("triage.ipynb", JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata: {}, cells }));
  const command = [process.execPath, path.join(ROOT, "dist/cli/main.js"), "run", "triage.ipynb"];
  run([...command, "--each", "dump=dumps/*", "-o", "out"], { cwd: files.path("") });
  expect(fs.readFileSync(files.path("out/oops.ipynb"), "utf8")).toContain("null pointer");
  expect(fs.readFileSync(files.path("out/panic.ipynb"), "utf8")).not.toContain("null pointer");
});

test("the examples in docs/linux.md do what it says", async () => {
  const folder = files.path("manual");
  fs.mkdirSync(folder);
  fs.symlinkSync(oops.vmcore, path.join(folder, "vmcore"));
  fs.symlinkSync(oops.vmlinux, path.join(folder, "vmlinux"));
  const cells = cellsOf("docs/linux.md");
  expect(cells).not.toEqual([]);
  expect(await faultsOf(cells, folder)).toEqual([]);
});
