import { compare, inBench, ours } from "../harness.js";
import { coreOf, program } from "../inputs.js";

export default function* () {
  const core = (size) => coreOf(`map-${size}`, program("map"), String(size));
  const answerOf = (output) => /^total \d+$/m.exec(output)?.[0];
  yield compare({
    work: "sum a 1,000,000-entry `std::map` in a core",
    ours: { command: ours("map.js", core(1_000_000)), answerOf },
    peer: {
      name: "gdb's libstdc++ printer",
      command: ["gdb", "-nx", "-batch", program("map"), core(1_000_000), "-x", inBench("peers/gdb-map.py")],
      answerOf,
    },
    most: 0.05,
  });
  yield compare({
    work: "show the first screen of a 10,000,000-entry `std::map`",
    ours: { command: ours("map-screen.js", core(10_000_000)) },
    peer: { name: "ours on 100", command: ours("map-screen.js", core(100)) },
    most: 1.5,
  });
}
