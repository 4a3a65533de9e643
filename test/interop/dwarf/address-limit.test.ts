// Under `ulimit -v`, as on many shared machines, V8 cannot reserve the addresses that a WebAssembly memory needs.
import { expect, test } from "vitest";
import { run } from "../support/tools.js";

const inProject = (name) => JSON.stringify(new URL(`../../../${name}`, import.meta.url).pathname);

const SCRIPT = `
  import { findPointers, findString, openCore, openElf } from ${inProject("dist/bundle/index.js")};
  const core = openCore(${inProject("notebooks/samples/orders.core")});
  const frames = core.crashedThread.backtrace();
  for (const matches of [findString(core, "order"), findPointers(core, frames.at(-1).pc)])
    console.log("found", Array.from(matches, ({ address }) => address).join());
  console.log(Array.from(frames, (frame) => [frame.function, frame.line]).join("\\n"));
  const { domain } = openElf(${inProject("test/fixtures/dwarf/c/powerpc-2")});
  console.log(Array.from(domain.namespace.symbols(), (symbol) => [symbol.name, symbol.type?.name]).join("\\n"));
  try {
    new WebAssembly.Memory({ initial: 1 });
  } catch {
    console.log("no WebAssembly");
  }`;

test("debug info is read, and memory is searched, alike where WebAssembly cannot run", () => {
  const outputUnder = (limit) =>
    run("bash", ["-ec", `${limit}; exec "$@"`, "bash", process.execPath, "--input-type=module", "-e", SCRIPT]);
  const usual = outputUnder("true");
  expect(usual).toMatch(/^main,\d+$/m);
  expect(usual.match(/^found \d/gm)).toHaveLength(2);
  expect(outputUnder("ulimit -v 4000000")).toBe(`${usual}no WebAssembly\n`);
});
