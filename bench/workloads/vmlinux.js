import { compare, ours } from "../harness.js";
import { drgn, vmlinux } from "../inputs.js";

/** How many symbols readelf lists, and how long their names are. */
function totalsOf(output) {
  const names = Array.from(output.matchAll(/^ *\d+: [\da-f]+ +(?:\S+ +){4}\S+ ?(.*)$/gm), (match) => match[1]);
  return `${names.length} symbols, ${names.join("").length} letters`;
}

export default function* () {
  const file = vmlinux();
  const lookup = (name) => ({ ours: { command: ours("type.js", file, name) }, peer: drgn("drgn-type.py", file, name) });
  yield compare({
    work: "`struct task_struct` from vmlinux (whole process)",
    ...lookup("struct task_struct"),
    most: 1,
  });
  yield compare({
    work: "a name that is not in vmlinux (whole process)",
    ...lookup("struct no_such_struct"),
    most: 1,
    mostMemory: 1.5,
  });
  yield compare({
    work: "list vmlinux's symbols with names",
    ours: { command: ours("symbol-names.js", file) },
    peer: { name: "readelf", command: ["readelf", "-sW", file], answerOf: totalsOf },
    most: 1,
  });
}
