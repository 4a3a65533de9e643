import { openCore } from "seicento";

const weights = openCore(process.argv[2]).variable("weights");
const started = performance.now();
let total = 0;
for (const weight of weights.contents.values()) total += weight;
console.log(`total ${total}\ntook ${performance.now() - started}`);
