import { compare, ours } from "../harness.js";
import { drgn, libjvm } from "../inputs.js";

/** drgn does not count a base class as a member, so only sizes are compared. */
const answerOf = (output) => /^\d+ bytes/.exec(output)?.[0];

export default function* () {
  // It is defined near the end of the debug info, so nearly all of that is indexed.
  const args = [libjvm(), "class JavaThread"];
  yield compare({
    work: "`class JavaThread` from libjvm's compressed debug info (whole process)",
    ours: { command: ours("type.js", ...args), answerOf },
    peer: { ...drgn("drgn-type.py", ...args), answerOf },
    most: 0.5,
  });
}
