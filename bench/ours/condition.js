import { launch } from "seicento";

const [program, language] = process.argv.slice(2);
const target = launch(program);
target.runTo("main");
target.breakAt("tick", language === "C" ? "i == 9999" : (frame) => frame.eval("i").read() === 9999);
const started = performance.now();
target.cont();
target.wait();
console.log(`total ${target.eval("total").read()}\ntook ${performance.now() - started}`);
target.close();
