import { openElf } from "seicento";

const started = performance.now();
let [count, letters] = [0, 0];
for (const { name } of openElf(process.argv[2]).symbols) {
  count++;
  letters += name.length;
}
console.log(`${count} symbols, ${letters} letters\ntook ${performance.now() - started}`);
