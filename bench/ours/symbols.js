import fs from "node:fs";
import { openElf } from "seicento";

let lines = "";
for (const { index, address, size, type, binding, visibility, section, name } of openElf(process.argv[2]).symbols) {
  lines += `${index}: ${address.toString(16)} ${size} ${type} ${binding} ${visibility} ${section} ${name}\n`;
  if (lines.length < 65536) continue;
  fs.writeFileSync(1, lines);
  lines = "";
}
fs.writeFileSync(1, lines);
