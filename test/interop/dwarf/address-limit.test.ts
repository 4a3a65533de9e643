// Under `ulimit -v`, as on many shared machines, V8 cannot reserve the addresses that a WebAssembly memory needs.
import { expect, test } from "vitest";
import { run } from "../support/tools.js";

const inProject = (name) => JSON.stringify(new URL(`../../../${name}`, import.meta.url).pathname);

const SCRIPT = `
  import { openCore, openElf } from ${inProject("dist/bundle/index.js")};
  const frames = openCore(${inProject("notebooks/samples/orders.core")}).crashedThread.backtrace();
  console.log(Array.from(frames, (frame) => [frame.function, frame.line]).join("\\n"));
  const { domain } = openElf(${inProject("test/fixtures/dwarf/c/powerpc-2")});
  console.log(Array.from(domain.namespace.symbols(), (symbol) => [symbol.name, symbol.type?.name]).join("\\n"));
  try {
    new WebAssembly.Memory({ initial: 1 });
  } catch {
    console.log("no WebAssembly");
  }`;

test("debug info reads the same where WebAssembly cannot run", () => {
  const outputUnder = (limit) =>
    run("bash", ["-ec", `${limit}; exec "$@"`, "bash", process.execPath, "--input-type=module", "-e", SCRIPT]);
  const usual = outputUnder("true");
  expect(usual).toMatch(/^main,\d+$/m);
  expect(outputUnder("ulimit -v 4000000")).toBe(`${usual}no WebAssembly\n`);
});
