import { execFileSync } from "node:child_process";
import { afterEach, expect, test, vi } from "vitest";
import { Project } from "../../src/session/compiler/project.js";
import { CompilerService } from "../../src/session/compiler/service.js";

afterEach(() => vi.restoreAllMocks());

/** The declarations that a first cell asks for. Reading them is left out, since it is most of a compiler's start. */
function partsFor(code) {
  const include = vi.spyOn(Project.prototype, "include").mockReturnValue(false);
  vi.spyOn(Project.prototype, "load").mockImplementation(() => {
    throw new Error("loading");
  });
  // A cell is compiled even when its checker fails.
  const { warnings } = new CompilerService(new Set()).compile(code);
  expect(warnings).toMatchObject([{ message: "The cell could not be checked: loading" }]);
  return include.mock.calls.flat();
}

/** What a later cell takes `name` to be. */
function typeAfter(compiler, code, name) {
  compiler.accept(compiler.compile(code).variables, []);
  return compiler.describe(name, 0).signature;
}

test.each([
  ["const n = 1 + 1", []],
  ["console.log(1, 'a')", []],
  ["const out = console", ["node"]],
  ["const pid = process.pid", ["node"]],
  ["`${process.pid}`", ["node"]],
  ["const pid = globalThis.process.pid", ["node"]],
  ['import { pid } from "node:process"', ["node"]],
  ["hex(1)", ["library"]],
  ['openCore("crypto").threads[0].process // fetch it', ["library"]],
])("%s needs the declarations of %j", (code, parts) => {
  expect(partsFor(code)).toEqual(parts);
});

test("a compiler knows the console, the library and Node from the first use of each", () => {
  const compiler = new CompilerService(new Set());
  expect(typeAfter(compiler, "const done = console.log(1, 'a')", "done")).toBe("const done: void");
  expect(compiler.complete("openEl", 6).matches).toMatchObject([{ text: "openElf" }]);
  expect(compiler.complete("proces", 6).matches).toMatchObject([{ text: "process" }]);
  expect(compiler.complete("process.pi", 10).matches[0].text).toBe("pid");
  expect(compiler.describe("process.pid", 10).documentation).toMatch(/PID of the process/);
  expect(typeAfter(compiler, "const out = console", "out")).toBe("const out: Console");
  expect([...compiler.warmUp()].length).toBeGreaterThan(1);
  expect(typeAfter(compiler, "const pid = process.pid", "pid")).toBe("const pid: number");
});

test("the optimiser is left as Node started it", () => {
  // This process was started with a budget of its own, which is never changed.
  const script = `import { cachedDataVersionTag as flags } from "node:v8";
    const { withPatientOptimiser } = await import(process.argv[1]);
    console.log(JSON.stringify([flags(), withPatientOptimiser(flags), flags()]));`;
  const module = new URL("../../dist/session/compiler/optimiser.js", import.meta.url).href;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script, module], { encoding: "utf8" });
  const [before, during, after] = JSON.parse(printed);
  expect([during !== before, after]).toEqual([process.versions.node.startsWith("20."), before]);
});
