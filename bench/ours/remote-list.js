import { launch } from "seicento";

const target = launch(process.argv[2], [process.argv[3]]);
target.cont();
target.wait();
const started = performance.now();
let total = 0;
for (let node = target.variable("head").view; node; node = node.next) total += node.weight;
console.log(`total ${total}\ntook ${performance.now() - started}`);
target.close();
