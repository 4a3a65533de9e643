import { compare, inBench, ours } from "../harness.js";
import { program } from "../inputs.js";

export default function* () {
  const list = program("list");
  const steps = [
    `target remote | gdbserver --once - '${list}' 10000`,
    "continue",
    `source ${inBench("peers/gdb-list.py")}`,
    "kill",
  ];
  const answerOf = (output) => /^total \d+$/m.exec(output)?.[0];
  yield compare({
    work: "walk a 10,000-node list over gdbserver",
    ours: { command: ours("remote-list.js", list, "10000"), answerOf },
    peer: {
      name: "gdb's Python",
      command: ["gdb", "-nx", "-batch", "-iex", "set sysroot /", list, ...steps.flatMap((step) => ["-ex", step])],
      answerOf,
    },
    most: 1,
  });
}
