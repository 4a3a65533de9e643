import { openCore, toBundle } from "seicento";

const weights = openCore(process.argv[2]).variable("weights");
const started = performance.now();
const keys = toBundle(weights)["text/plain"].match(/^ +\[\d+\]/gm);
console.log(`${keys.join("")}\ntook ${performance.now() - started}`);
