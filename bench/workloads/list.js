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
  // The first two are the plain ways. The rest do more at each node than drgn is asked to.
  const targets = { field: 0.25, deref: 0.25, index: 0.5, at: 0.5, cast: 0.5, walkList: 0.5, c: 1 };
  for (const [way, most] of Object.entries(targets)) {
    yield compare({
      work: `the same through \`Value\`, with \`${way}\`, as a whole process`,
      ours: { command: ours("list-values.js", core, way) },
      peer: drgn("drgn-list.py", core, "whole"),
      most,
    });
  }
}
