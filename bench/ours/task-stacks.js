import path from "node:path";
import { openCore } from "seicento";

const kernel = openCore(process.argv[2], { executable: process.argv[3] });
const lines = [];
// drgn's threads leave out the idle tasks.
for (const task of kernel.threads.filter(({ id }) => id !== 0)) {
  for (const { function: name, file, line } of task.backtrace())
    if (file) lines.push(`${task.id}\t${name}\t${path.basename(file)}:${line}`);
}
console.log(lines.join("\n"));
