import { compare, ours } from "../harness.js";
import { coreOf, drgn, PYTHON } from "../inputs.js";

// Each level goes through C, so that it adds frames to the machine's stack.
const SCRIPT = "import os\ndef down(n):\n    return os.abort() if n == 0 else list(map(down, [n - 1]))\ndown(20)";

/** The line of each frame that has one. drgn shows no tail calls, and the two spell some function names differently. */
function answerOf(output) {
  const frames = output
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  return frames
    .filter(([kind, , place]) => kind !== "tail call" && place !== ":null")
    .map(([, , place]) => place)
    .join("\n");
}

export default function* () {
  const core = coreOf("python", PYTHON, "-c", SCRIPT);
  yield compare({
    work: "open a python3.11-dbg core and print its 220 frames (whole process)",
    ours: { command: ours("backtrace.js", core), answerOf },
    peer: { ...drgn("drgn-backtrace.py", core), answerOf },
    most: 0.7,
  });
}
