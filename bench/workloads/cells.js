import { compare, ours } from "../harness.js";
import { vmlinux } from "../inputs.js";

export default function* () {
  const cell = (kind) => ({ command: ours("typed-cell.js", vmlinux(), kind) });
  yield compare({
    work: "a small cell that reads a member of vmlinux's `init_task`",
    ours: cell("typed"),
    peer: { ...cell("untyped"), name: "ours with no target's types" },
    most: 1.5,
  });
}
