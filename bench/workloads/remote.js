import { compare, inBench, inCache, ours, run } from "../harness.js";

export default function* () {
  const program = inCache("list");
  run(["gcc", "-g", "-O1", inBench("programs/list.c"), "-o", program]);
  const steps = [
    `target remote | gdbserver --once - '${program}' 10000`,
    "continue",
    `source ${inBench("peers/gdb-list.py")}`,
    "kill",
  ];
  const answerOf = (output) => /^total \d+$/m.exec(output)?.[0];
  yield compare({
    work: "walk a 10,000-node list over gdbserver",
    ours: { command: ours("remote-list.js", program, "10000"), answerOf },
    peer: {
      name: "gdb's Python",
      command: ["gdb", "-nx", "-batch", "-iex", "set sysroot /", program, ...steps.flatMap((step) => ["-ex", step])],
      answerOf,
    },
    most: 1,
  });
}
