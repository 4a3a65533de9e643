import { openCore } from "seicento";

let unwound = 0;
for (const thread of openCore(process.argv[2]).threads) unwound += Number(thread.backtrace().length > 2);
console.log(unwound);
