import { LocalKernel } from "../../dist/jupyter/client.js";

const kernel = await LocalKernel.start({});
await kernel.execute(`const head = openCore(${JSON.stringify(process.argv[2])}).variable("head");`);
let total;
const started = performance.now();
await kernel.execute(
  "let total = 0;\nfor (let node = head.view; node; node = node.next) total += node.weight;\ntotal",
  ({ content }) => {
    total = content.data?.["text/plain"] ?? total;
  },
);
console.log(`total ${total}\ntook ${performance.now() - started}`);
await kernel.close();
