import { guestDump } from "../../test/interop/linux/dumps.js";
import { compare, ours } from "../harness.js";
import { drgn } from "../inputs.js";

export default function* () {
  const { vmcore, vmlinux, moduleDebugFiles } = guestDump();
  yield compare({
    work: "open a kernel dump and print every task's stack (whole process)",
    ours: { command: ours("task-stacks.js", vmcore, vmlinux) },
    peer: drgn("drgn-task-stacks.py", vmcore, vmlinux, ...Object.values(moduleDebugFiles)),
    most: 1,
  });
}
