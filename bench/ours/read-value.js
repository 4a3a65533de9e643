import { openCore } from "seicento";

const [core, expression] = process.argv.slice(2);
console.log(String(openCore(core).eval(expression).read()));
