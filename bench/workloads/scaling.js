import { compare, ours } from "../harness.js";
import { coreOf, manySymbols, program } from "../inputs.js";

/** Ten times the input beside the input, with `countOf` saying how many items an output shows to have been handled. */
function tenfold(what, count, script, inputOf, countOf) {
  const side = (size) => ({
    name: `ours on ${count.toLocaleString("en")}`,
    command: ours(script, inputOf(size)),
    answerOf: (output) => (countOf(output) === size ? "all" : ""),
  });
  return compare({
    work: `${(10 * count).toLocaleString("en")} ${what}`,
    ours: side(10 * count),
    peer: side(count),
    most: 12,
  });
}

export default function* () {
  const core = (name) => (size) => coreOf(`${name}-${size}`, program(name), String(size));
  // The weights run from 0 to 999 and repeat.
  yield tenfold(
    "list nodes",
    1_000_000,
    "list.js",
    core("list"),
    (output) => Number(/total (\d+)/.exec(output)[1]) / 499.5,
  );
  yield tenfold("symbols", 200_000, "symbols.js", manySymbols, (output) => output.split(" symbol_").length - 1);
  yield tenfold("threads' backtraces", 500, "threads.js", core("threads"), (output) => Number(output) - 1);
}
