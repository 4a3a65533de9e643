import path from "node:path";
import { guestDump } from "../../test/interop/linux/dumps.js";
import { compare, ours } from "../harness.js";
import { drgn } from "../inputs.js";

export default function* () {
  const { vmcore, folder, vmlinux, moduleDebugFiles } = guestDump();
  const dumps = { "an ELF": vmcore, "a compressed": path.join(folder, "vmcore.flat") };
  for (const [kind, dump] of Object.entries(dumps)) {
    yield compare({
      work: `open ${kind} kernel dump and print every task's stack (whole process)`,
      ours: { command: ours("task-stacks.js", dump, vmlinux) },
      peer: drgn("drgn-task-stacks.py", dump, vmlinux, ...Object.values(moduleDebugFiles)),
      most: 1,
    });
  }
}
