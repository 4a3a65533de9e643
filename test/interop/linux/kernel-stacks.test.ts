// Every task's stack, and the variables in it, against drgn.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { hex, openCore } from "../../../dist/index.js";
import { run } from "./cache.js";
import { guestDump } from "./dumps.js";
import { drgnPython } from "./packages.js";

const SCRIPT = fileURLToPath(new URL("stacks.py", import.meta.url));
const MAKING_A_DUMP = 600_000;

function opened(file, options) {
  const kernel = openCore(file, options);
  onTestFinished(() => kernel.close());
  return kernel;
}

function drgnTasks({ vmcore, vmlinux, moduleDebugFiles }) {
  return JSON.parse(run([drgnPython(), SCRIPT, vmcore, vmlinux, ...Object.values(moduleDebugFiles)]));
}

/** drgn goes on into user space by whatever is in rbp, reading physical memory. */
function upToUserSpace(frames) {
  const user = frames.findIndex(({ pc }) => BigInt(pc) < 2n ** 63n);
  return user < 0 ? frames : frames.slice(0, user + 1);
}

function described({ pc, function: name, inlined, file, line }) {
  return { pc: hex(pc), function: name, inlined, file: file && path.basename(file), line };
}

const physicalPcs = (task) => Array.from(task.backtrace().filter({ inlined: false }), ({ pc }) => hex(pc));

describe.each(["panic", "oops", "interrupt", "kdump", "6.12"])("the dump %s", { timeout: MAKING_A_DUMP }, (name) => {
  test("has drgn's tasks, frames and variables", () => {
    const dump = guestDump(name);
    const kernel = opened(dump.vmcore, { executable: dump.vmlinux });
    const expected = drgnTasks(dump).sort((a, b) => a.id - b.id);
    const tasks = kernel.threads.toArray();
    expect(tasks.map(({ id, name }) => [id, name])).toEqual(expected.map(({ id, name }) => [id, name]));

    let compared = 0;
    tasks.forEach((task, at) => {
      const frames = task.backtrace().toArray();
      const wanted = upToUserSpace(expected[at].frames);
      expect(frames.map(described)).toEqual(wanted.map((frame) => ({ ...frame, variables: undefined })));
      expect([frames.filter(({ guessed }) => guessed), task.backtrace().style.notes()]).toEqual([[], []]);
      for (const frame of frames) {
        const locals = frame.locals();
        for (const [name, value] of Object.entries(wanted[frame.index].variables)) {
          expect(String(locals.find({ name }).value.read()), `${name} in ${frame} of ${task}`).toBe(value);
          compared++;
        }
      }
    });
    expect(compared).toBeGreaterThan(500);
    expect(kernel.threads.find({ name: "tun-reader" }).backtrace().find({ module: "tun" }).file).toMatch(/tun\.c$/);
    expect(kernel.warnings).toEqual([]);
  });

  test("has the same real frames with no debug info", () => {
    const { vmcore, vmlinux } = guestDump(name);
    const [bare, full] = [opened(vmcore), opened(vmcore, { executable: vmlinux })];
    expect(bare.modules.at(0).file).toBeNull();
    expect(Array.from(bare.threads, physicalPcs)).toEqual(Array.from(full.threads, physicalPcs));
  });
});

test("the tables in the files stand in for those that memory has lost", { timeout: MAKING_A_DUMP }, () => {
  const { vmcore, vmlinux } = guestDump();
  const reader = (kernel) => physicalPcs(kernel.threads.find({ name: "tun-reader" }));
  const expected = reader(opened(vmcore, { executable: vmlinux }));
  const damaged = opened(vmcore, { executable: vmlinux });
  damaged.variable("__this_module", { file: "tun" }).field("arch").field("orc_unwind_ip").write(8);
  expect(reader(damaged)).toEqual(expected);
  expect(damaged.threads.find({ name: "tun-reader" }).backtrace().find({ guessed: true })).toBeUndefined();
});
