import { kernelCommand } from "../../dist/jupyter/launch.js";
import { compare, inBench } from "../harness.js";
import { peerPython } from "../inputs.js";

const CELL = "const valueN = N + 1; valueN * 2";
const PYTHON_CELL = "valueN = N + 1; valueN * 2";

export default function* () {
  const kernels = {
    ours: kernelCommand("{connection_file}"),
    ipykernel: [peerPython(), "-m", "ipykernel_launcher", "-f", "{connection_file}"],
    tslab: [
      process.execPath,
      inBench("../node_modules/tslab/bin/tslab"),
      "kernel",
      "--config-path",
      "{connection_file}",
    ],
  };
  const timed = (what, name) => ({
    name,
    command: [
      peerPython(),
      inBench("peers/kernel.py"),
      what,
      name === "ipykernel" ? PYTHON_CELL : CELL,
      ...kernels[name],
    ],
    // tslab hangs if a request arrives while it is still binding its sockets.
    knownFault: name === "tslab" ? /blocked by a bind/ : undefined,
  });
  const beside = (work, what, peer, most) =>
    compare({ work, ours: timed(what, "ours"), peer: timed(what, peer), most });
  yield beside("kernel start to `kernel_info`", "info", "ipykernel", 0.5);
  yield beside("a small cell's round trip", "early", "ipykernel", 1.5);
  yield beside("the same", "early", "tslab", 0.6);
  // By now a kernel has lived long enough to cache its compiler's bytecode, as any that a person uses does.
  yield beside("kernel start to first result", "first", "tslab", 0.6);
  // The two give different numbers, so only that each gave one is compared.
  const answerOf = (output) => String(/^\d+$/m.test(output) || "");
  yield compare({
    work: "a small cell at cell 500",
    ours: { ...timed("late", "ours"), answerOf },
    peer: { ...timed("early", "ours"), name: "ours at cell 20", answerOf },
    most: 1,
  });
}
