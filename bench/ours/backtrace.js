import path from "node:path";
import { openCore } from "seicento";

const frames = openCore(process.argv[2]).crashedThread.backtrace();
console.log(
  Array.from(
    frames,
    ({ function: name, file, line, kind }) => `${kind}\t${name}\t${path.basename(file ?? "")}:${line}`,
  ).join("\n"),
);
