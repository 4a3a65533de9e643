import { compare, ours } from "../harness.js";
import { drgn, vmlinux } from "../inputs.js";

/** The index, address and name of each symbol. */
const rowsOf = (output) =>
  Array.from(output.matchAll(/^ *(\d+): 0*([\da-f]+) +(?:\S+ +){4}\S+ ?(.*)$/gm), (match) => match.slice(1));
const answerOf = (output) => rowsOf(output).join("\n");

function totalsOf(output) {
  const rows = rowsOf(output);
  return `${rows.length} symbols, ${rows.reduce((letters, [, , name]) => letters + name.length, 0)} letters`;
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
    most: 1.5,
    mostMemory: 1.5,
  });
  const readelf = { name: "readelf", command: ["readelf", "-sW", file] };
  yield compare({
    work: "list vmlinux's symbols with names",
    ours: { command: ours("symbol-names.js", file) },
    peer: { ...readelf, answerOf: totalsOf },
    most: 1,
  });
  yield compare({
    work: "print them as readelf does (whole process)",
    ours: { command: ours("symbols.js", file), answerOf },
    peer: { ...readelf, answerOf },
    most: 1,
  });
}
