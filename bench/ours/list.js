import { openCore } from "seicento";

const head = openCore(process.argv[2]).variable("head");
const started = performance.now();
let total = 0;
for (let node = head.view; node; node = node.next) total += node.weight;
console.log(`total ${total}\ntook ${performance.now() - started}`);
