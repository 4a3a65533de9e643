import { expect, test, vi } from "vitest";

/** A compiler that has seen nothing yet, and so has read neither Node's types nor any doc comment. */
async function freshCompiler() {
  vi.resetModules();
  const { CompilerService } = await import("../../src/session/compiler/service.js");
  return new CompilerService(new Set());
}

test.each([
  "const pid = process.pid",
  "const pid = globalThis.process.pid",
  "// @ts-nocheck\nconst pid = process.pid",
  'import { pid as ours } from "node:process"; const pid = ours',
])("a first cell knows Node's types: %s", async (code) => {
  const cell = (await freshCompiler()).compile(code, "In[1]");
  expect(cell.declarations.get("pid")).toMatch(/pid: number/);
});

test("printing needs none of Node's types, and any other use of the console has them", async () => {
  const compiler = await freshCompiler();
  const { Project } = await import("../../src/session/compiler/project.js");
  const include = vi.spyOn(Project.prototype, "includeNodeTypes");
  expect(compiler.compile("const done = console.log(1, 'a')", "In[1]").declarations.get("done")).toMatch(/done: void/);
  expect(include).not.toHaveBeenCalled();
  expect(compiler.compile("const out = console", "In[2]").declarations.get("out")).toMatch(/out: Console/);
});

test("a first cell with a mistake is refused", async () => {
  const cell = (await freshCompiler()).compile("hex(1).nothing", "In[1]");
  expect(cell.error.message).toMatch(/'nothing' does not exist on type 'string'/);
});

test("completion and help know Node before any cell has used it", async () => {
  expect((await freshCompiler()).complete("process.pi", 10).matches[0].text).toBe("pid");
  expect((await freshCompiler()).describe("process.pid", 10).documentation).toMatch(/PID of the process/);
});
