import { compare, ours } from "../harness.js";
import { coreOf, drgn, program } from "../inputs.js";

export default function* () {
  const core = coreOf("list-1000000", program("list"), "1000000");
  for (const [where, script] of Object.entries({ "plain Node": "list.js", "a cell": "list-cell.js" })) {
    yield compare({
      work: `sum a 1,000,000-node list in a core, in ${where}`,
      ours: { command: ours(script, core) },
      peer: drgn("drgn-list.py", core),
      most: 0.1,
    });
  }
}
