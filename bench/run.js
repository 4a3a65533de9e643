// `npm run bench [WORKLOAD…]`: each workload beside its peer, as a Markdown table.
import fs from "node:fs";
import { installAndBuild } from "../scripts/project.js";
import { inBench } from "./harness.js";

const known = fs.readdirSync(inBench("workloads")).map((file) => file.replace(/\.js$/, ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no workload called ${unknown}; there are ${known.join(", ")}`);
  process.exit(2);
}

installAndBuild();
const printRow = (cells) => console.log(`| ${cells.join(" | ")} |`);
printRow(["work", "Seicento", "peer", "ratio", "target"]);
printRow(Array(5).fill("---"));
for (const name of chosen) {
  const { default: workload } = await import(`./workloads/${name}.js`);
  for (const row of workload()) printRow(Object.values(row));
}
