// npm run fuzz [-- --cases N --seed N --only TARGET]
import { parseArgs } from "node:util";
import { installAndBuild } from "../../scripts/project.js";
import { describeFailure, fuzz } from "./supervisor.js";

const text = { type: "string" };
const { values } = parseArgs({ options: { cases: text, seed: text, only: text, "no-build": { type: "boolean" } } });
const cases = Number(values.cases ?? 100_000);
const seed = Number(values.seed ?? Math.floor(Math.random() * 2 ** 31));
if (!Number.isSafeInteger(cases) || !Number.isSafeInteger(seed) || cases < 1 || seed < 0) {
  console.error("--cases and --seed take whole numbers");
  process.exit(2);
}
if (!values["no-build"]) installAndBuild();

console.log(`${cases} cases from seed ${seed}`);
const onFailure = (failure) => console.log(describeFailure(failure));
const onProgress = (done) => done % 5000 === 0 && console.log(`${done} done`);
const { tallies, failures } = await fuzz({ seed, cases, only: values.only, onFailure, onProgress });
console.table(tallies);
console.log(`${Object.values(tallies).reduce((sum, tally) => sum + tally.cases, 0)} cases, ${failures.length} failed`);
process.exitCode = failures.length > 0 ? 1 : 0;
