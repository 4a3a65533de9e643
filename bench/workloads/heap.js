import { compare, ours } from "../harness.js";
import { coreOf, drgn, program } from "../inputs.js";

const core = (count) => coreOf(`table-${count}`, program("table"), String(count));

export default function* () {
  yield compare({
    work: "type a heap of 1,000,000 entries and their keys, and find its leaks",
    ours: { command: ours("heap.js", core(1_000_000)) },
    peer: drgn("drgn-table.py", core(1_000_000)),
    most: 0.35,
  });
  yield compare({
    work: "the same for 10,000,000 entries",
    ours: { command: ours("heap.js", core(10_000_000), "typed") },
    peer: { name: "ours with a tenth of them", command: ours("heap.js", core(1_000_000), "typed") },
    most: 12,
  });
}
