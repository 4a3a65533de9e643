// seicento/linux against drgn: with vmlinux, with only what is in the dump, and in a recording.
import fs from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { openCore, openElf, openRecording, record, SeicentoError, valueOf, walkList } from "../../../src/index.js";
import * as linux from "../../../src/linux/index.js";
import { kernelImage } from "../../../src/program/kallsyms/kernel-image.js";
import { KERNEL_GLOBALS } from "../../../src/program/modules/type-sources/kernel-global-types.js";
import { readLog } from "../../../src/program/printk/log.js";
import { scratch } from "../../support/scratch.js";
import { outline } from "../btf/outline.js";
import { run } from "../support/tools.js";
import { guestDump } from "./dumps.js";
import { tenant } from "./guest.js";
import { drgnPython } from "./packages.js";

const { dmesg, kernelModules, perCpu, tasks, userMemory, walkMapleTree, walkRbTree, walkXarray } = linux;
const temporary = scratch();
const text = (...values) => values.join(" ");
const addressOf = (view) => valueOf(view).address;

/** Each row as `describe` has it. The table must have found nothing wrong. */
function rows(table, describe) {
  expect(table.problems ?? []).toEqual([]);
  return Array.from(table, describe);
}

function sysfs(node) {
  const children = walkRbTree(node.dir.children, "rb", { type: "struct kernfs_node" });
  return rows(children, (child) => [valueOf(child).field("name").string(), child.flags & 1 ? sysfs(child) : []]);
}

function commandLine(kernel, pid) {
  const { task } = tasks(kernel).find((row) => row.pid === Number(pid));
  const bytes = userMemory(kernel, task).memory.read(task.mm.arg_start, task.mm.arg_end - task.mm.arg_start - 1n);
  return Buffer.from(bytes).toString().replaceAll("\0", " ");
}

/** Our answer to each of helpers.py's questions. `theirs` says only which keys to answer for. */
const ANSWERS = {
  log: (kernel) => rows(dmesg(kernel), (one) => text(one.sequence, one.nanoseconds, one.level, one.facility, one.text)),
  tasks: (kernel) =>
    rows(tasks(kernel), (one) => text(one.pid, one.tgid, one.ppid, one.state, one.cpu, one.name, one.address)).sort(),
  modules: (kernel) => rows(kernelModules(kernel), (one) => text(one.name, one.size, one.references, one.start)),
  perCpu: (kernel, theirs) =>
    forKeys(theirs, (name) =>
      rows(perCpu(kernel, name), ({ cpu, address, value }) => text(cpu, address, value.read())),
    ),
  freeAreas: (kernel) =>
    rows(walkRbTree(kernel.eval("free_vmap_area_root"), "rb_node", { type: "struct vmap_area" }), (one) =>
      text(one.va_start),
    ),
  sysfs: (kernel) => sysfs(kernel.eval("devices_kset->kobj.sd").view),
  pids: (kernel) => rows(walkXarray(kernel.eval("init_pid_ns.idr")), ({ index, pointer }) => text(index, pointer)),
  pages: (kernel, theirs) =>
    forKeys(theirs, (inode) =>
      rows(walkXarray(kernel.at(BigInt(inode), "struct inode").view.i_data.i_pages), ({ index, pointer }) =>
        text(index, pointer),
      ),
    ),
  vmas: (kernel, theirs) =>
    forKeys(theirs, (pid) => {
      const { task } = tasks(kernel).find((row) => row.pid === Number(pid));
      const vmas = walkMapleTree(task.mm.mm_mt, { type: "struct vm_area_struct" });
      return rows(vmas, ({ entry, last }) => text(entry.vm_start, last, addressOf(entry)));
    }),
  commandLines: (kernel, theirs) => forKeys(theirs, (pid) => commandLine(kernel, pid)),
  mounts: (kernel) =>
    [...walkList(kernel.eval("super_blocks"), "s_list", { type: "struct super_block" })].flatMap(({ s_type }) =>
      rows(walkList(s_type.fs_supers, "s_instances", { type: "struct super_block" }), (one) => text(addressOf(one))),
    ),
};

function forKeys(object, answer) {
  return Object.fromEntries(Object.keys(object).map((key) => [key, answer(key)]));
}

describe.each(["panic", "6.12"])("the dump %s", (name) => {
  let dump, theirs, full, bare;
  beforeAll(() => {
    dump = guestDump(name);
    const files = [dump.vmcore, dump.vmlinux, ...Object.values(dump.moduleDebugFiles)];
    theirs = JSON.parse(run(drgnPython(), [path.join(import.meta.dirname, "helpers.py"), ...files]));
    full = openCore(dump.vmcore, { executable: dump.vmlinux, debugDirs: [dump.debugDir] });
    bare = openCore(dump.vmcore);
    expect(bare.modules[0].debugFile).toBeNull();
  });

  describe.each(["with vmlinux", "with no vmlinux"])("%s", (mode) => {
    const kernel = () => (mode === "with vmlinux" ? full : bare);

    test.each(Object.keys(ANSWERS))("%s: as drgn", (question) => {
      expect(Object.values(theirs[question]).flat().length).toBeGreaterThan(2);
      expect(ANSWERS[question](kernel(), theirs[question])).toEqual(theirs[question]);
    });

    test("the modules are as /proc/modules had them", () => {
      const line = ({ name, size, references, usedBy, start }) =>
        `${name} ${size} ${references} ${usedBy.map((user) => `${user},`).join("") || "-"} Live 0x${start.toString(16)}\n`;
      expect(rows(kernelModules(kernel()), line).join("")).toBe(
        fs.readFileSync(path.join(dump.folder, "modules.txt"), "utf8"),
      );
    });

    test("a task's memory has its program's variables, and faults where it has no page", () => {
      const holder = tasks(kernel()).find({ name: "holder" });
      const user = userMemory(kernel(), holder.thread, { executable: tenant() });
      expect(user.variable("greeting").string()).toBe("hello from user space");
      expect(userMemory(kernel(), holder.pid).eval("((long *)0x10000000)[8191]").read()).toBe(0x5e1ce00000001fffn);
      expect(() => user.at(0x20000000, "int").read()).toThrow("Cannot access memory at 0x20000000");
      expect(() => userMemory(kernel(), 1, { executable: tenant() })).toThrow("is not the program that task 1");
      expect(() => userMemory(kernel(), 2)).toThrow("task 2 (kthreadd) is a kernel thread");
    });

    test("perCpu takes a pointer or one CPU, and refuses an ordinary variable", () => {
      expect(perCpu(kernel(), "&runqueues", 1).view.cpu).toBe(1);
      expect(perCpu(kernel(), "init_net.mib.ip_statistics", 0).type.name).toContain("ipstats_mib");
      for (const ordinary of ["jiffies", "init_task.real_parent", "&init_task"])
        expect(() => perCpu(kernel(), ordinary)).toThrow("is neither a per-CPU variable nor a per-CPU pointer");
      expect(() => perCpu(kernel(), "runqueues", 2)).toThrow("The kernel has no CPU 2; it has 0 to 1");
    });
  });

  test("a recording gives the same answers", () => {
    const kernel = record(openCore(dump.vmcore));
    const answers = (one) => forKeys(ANSWERS, (question) => ANSWERS[question](one, theirs[question]));
    answers(kernel);
    kernel.save(temporary.path(`${name}.rec`));
    expect(answers(openRecording(temporary.path(`${name}.rec`)))).toEqual(theirs);
  });

  test("a wrong argument gets a SeicentoError", () => {
    const { task } = tasks(bare)[0];
    const calls = [
      [dmesg, bare],
      [tasks, bare],
      [kernelModules, bare],
      [perCpu, bare, "runqueues", 0],
      [userMemory, bare, 1, {}],
      [walkRbTree, bare.eval("free_vmap_area_root"), "rb_node", { type: "struct vmap_area" }],
      [walkXarray, bare.eval("init_pid_ns.idr"), {}],
      [walkMapleTree, task.mm.mm_mt, {}],
    ];
    const wrongs = [
      null,
      -1.5,
      "nothing",
      Symbol(),
      [null],
      Object.assign(Object.create(null), { type: 3 }),
      valueOf(task.se),
    ];
    for (const [helper, ...args] of calls) {
      for (const at of args.keys()) {
        for (const wrong of wrongs)
          expect(() => helper(...args.with(at, wrong)), `${helper.name} ${at}`).toThrow(SeicentoError);
      }
    }
  });

  test("the log is the same when types say how it is laid out", () => {
    expect(readLog(bare).records).toEqual(dmesg(bare).toArray());
  });

  test("kallsyms has vmlinux's symbols, and is also found by search", () => {
    const { vmcoreinfo, kaslrOffset } = bare.target.kernel;
    const searched = kernelImage(bare.memory, new Map([...vmcoreinfo].filter(([key]) => !key.includes("kallsyms"))));
    const { elf } = bare.modules[0];
    expect(Buffer.compare(searched.sectionBytes(".symtab"), elf.sectionBytes(".symtab"))).toBe(0);
    const listed = new Set(
      run("nm", [dump.vmlinux])
        .split("\n")
        .map((line) => line.replace(/ . /, " ")),
    );
    const [table] = elf.symbolTables;
    const unmoved = (address) => (address >> 63n ? address - kaslrOffset : address).toString(16).padStart(16, "0");
    const lines = Array.from(
      { length: table.count - 1 },
      (_, at) => `${unmoved(table.value(at + 1))} ${table.name(at + 1)}`,
    );
    expect(lines.filter((line) => !listed.has(line))).toEqual([]);
    expect(lines.length).toBeGreaterThan(80_000);
  });

  test("the well-known globals have the types that DWARF gives", () => {
    const facts = ({ type, address }) => [
      type.name.replace(/^const |(?<=\[)\d+/g, "").replace("struct pglist_data", "pg_data_t"),
      address,
    ];
    const names = Object.values(KERNEL_GLOBALS).flatMap((list) => list.split(" "));
    const present = names.filter((name) => bare.modules[0].namespace.elfSymbols.findSymbols(name).length === 1);
    const described = present.filter((name) => full.variable(name).type.origin);
    expect(described.map((name) => [name, facts(bare.variable(name))])).toEqual(
      described.map((name) => [name, facts(full.variable(name))]),
    );
    expect(described.length).toBeGreaterThan(names.length - 15);
    expect(() => bare.eval("sysctl_vfs_cache_pressure + 1")).toThrow("cast it, as in (int)sysctl_vfs_cache_pressure");
    expect(bare.eval("(int)sysctl_vfs_cache_pressure").read()).toBe(100);
  });

  test("a module's symbols and types come from memory", () => {
    const { domain } = openElf(dump.moduleDebugFiles.tun);
    for (const type of ["struct tun_struct", "struct tun_file"])
      expect(outline(bare.type(type))).toEqual(outline(domain.type(type)));
    for (const symbol of ["tun_chr_open", "tun_fops"])
      expect(bare.variable(symbol).address).toBe(full.variable(symbol).address);
    expect(bare.variable("tun_chr_open").type.name).toBe("int (struct inode *inode, struct file *file)");
    expect(bare.symbolAt(bare.variable("tun_chr_open").address + 9n).name).toBe("tun_chr_open");
    expect(bare.eval("((struct file_operations)tun_fops).open").read()).toBe(bare.variable("tun_chr_open").address);
  });
});
