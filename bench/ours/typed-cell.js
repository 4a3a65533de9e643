// Times the round trip of a small cell with vmlinux open: typed-cell.js VMLINUX typed|untyped [ANOTHER_BUILD]
// Untyped, the cell does the same work through a function that hides the target from the checker.
import path from "node:path";
import { pathToFileURL } from "node:url";

const [vmlinux, kind, build] = process.argv.slice(2);
const dist = build ? pathToFileURL(path.resolve(build, "dist") + path.sep) : new URL("../../dist/", import.meta.url);
const { LocalKernel } = await import(new URL("jupyter/client.js", dist));

const kernel = await LocalKernel.start({});
await kernel.execute(`const linux = openElf(${JSON.stringify(vmlinux)}).domain;
  const hidden = (name: string): any => linux.variable(name);`);
const variable = kind === "typed" ? "linux.variable" : "hidden";
const times = [];
let shown;
for (let number = 1; number <= 40; number++) {
  const code = `const task${number} = ${variable}("init_task").view; task${number}.se.load.inv_weight + ${number}`;
  const started = performance.now();
  await kernel.execute(code, ({ content }) => (shown = content.data?.["text/plain"] ?? shown));
  times.push(performance.now() - started);
}
console.log(`${shown}\ntook ${times.slice(-20).sort((a, b) => a - b)[10]}`);
await kernel.close();
