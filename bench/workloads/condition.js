import { compare, inBench, ours } from "../harness.js";
import { program } from "../inputs.js";

export default function* () {
  const ticks = program("ticks");
  const answerOf = (output) => /^total \d+$/m.exec(output)?.[0];
  // By default gdb has gdbserver test a condition, as we do one in C. A function can be tested only on our side.
  for (const [language, side] of [
    ["C", "auto"],
    ["JavaScript", "host"],
  ]) {
    const steps = [
      `target remote | gdbserver --once - '${ticks}'`,
      `set breakpoint condition-evaluation ${side}`,
      `source ${inBench("peers/gdb-condition.py")}`,
    ];
    yield compare({
      work: `10,000 hits of a breakpoint with a condition in ${language}`,
      ours: { command: ours("condition.js", ticks, language), answerOf },
      peer: {
        name: side === "host" ? "gdb, testing it itself" : "gdb",
        command: ["gdb", "-nx", "-batch", "-iex", "set sysroot /", ticks, ...steps.flatMap((step) => ["-ex", step])],
        answerOf,
      },
      most: 1,
    });
  }
}
