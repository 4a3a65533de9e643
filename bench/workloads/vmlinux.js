import { compare, ours } from "../harness.js";
import { drgn, vmlinux } from "../inputs.js";

/** The index, address and name of each symbol. */
function answerOf(output) {
  const rows = output.matchAll(/^ *(\d+): 0*([\da-f]+) +(?:\S+ +){4}\S+ ?(.*)$/gm);
  return Array.from(rows, ([, ...fields]) => fields.join(" ")).join("\n");
}

export default function* () {
  const file = vmlinux();
  const lookup = (name) => ({ ours: { command: ours("type.js", file, name) }, peer: drgn("drgn-type.py", file, name) });
  yield compare({ work: "`struct task_struct` from vmlinux", ...lookup("struct task_struct"), most: 1 });
  yield compare({
    work: "a name that is not in vmlinux",
    ...lookup("struct no_such_struct"),
    most: 1.5,
    mostMemory: 1.5,
  });
  yield compare({
    work: "list vmlinux's symbols",
    ours: { command: ours("symbols.js", file), answerOf },
    peer: { name: "readelf", command: ["readelf", "-sW", file], answerOf },
    most: 1,
  });
}
