import { mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { Project } from "../../src/session/compiler/project.js";
import { CompilerService } from "../../src/session/compiler/service.js";
import { parseCell, syntaxErrors } from "../../src/session/compiler/syntax.js";
import { translate, transpile } from "../../src/session/compiler/transpile.js";

afterEach(() => vi.restoreAllMocks());

const compiler = new CompilerService(new Set());

/** What the compiler says of a cell, which is then taken to have run. */
function reports(code) {
  const cell = compiler.compile(code);
  if (!cell.errors) compiler.accept(cell.variables, []);
  return (cell.errors ?? cell.warnings).map(({ message }) => message);
}

test("cells with nothing to report share one checker, and still see each other's types", () => {
  const load = vi.spyOn(Project.prototype, "load");
  const loadAlone = vi.spyOn(Project.prototype, "loadAlone");
  for (const code of ["const word = 'a'", "const word = [1]", "interface Box { n: number }", "word.map((n) => n)"])
    expect(reports(code)).toEqual([]);
  expect(new Set(load.mock.results.map(({ value }) => value.checker)).size).toBe(1);
  expect(loadAlone).not.toHaveBeenCalled();
  expect(reports("word.trim()")).toEqual(["Property 'trim' does not exist on type 'number[]'."]);
  expect(reports("const box: Box = { n: 'x' }")).toEqual(["Type 'string' is not assignable to type 'number'."]);
});

test("a report is worded the same whatever was checked before it", () => {
  reports("const spelling = 1; let later: 'second' = 'second'");
  reports(
    "typeof a1, typeof a2, typeof a3, typeof a4, typeof a5, typeof a6, typeof a7, typeof a8, typeof a9, typeof a0",
  );
  expect(reports("spelling + speling")).toEqual(["Cannot find name 'speling'. Did you mean 'spelling'?"]);
  expect(reports("const one: 'first' | 'second' = 'x'")[0]).toContain(`'"first" | "second"'`);
  reports("let inferred = Math.random() ? ('early' as const) : ('second' as const)");
  expect(reports("inferred = 7")[0]).toContain(`'"early" | "second"'`);
});

test("a later cell sees an edit to the types of a helper that an earlier one imported", () => {
  const folder = mkdtempSync(join(tmpdir(), "seicento-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const helper = join(folder, "helper.ts");
  writeFileSync(helper, "export const size = 1;");
  // Node's types, which an import asks for, are beside the point and slow to read.
  vi.spyOn(Project.prototype, "include").mockReturnValue(false);
  expect(reports(`import { size } from ${JSON.stringify(helper)}`)).toEqual([]);
  expect(reports("size.toFixed()")).toEqual([]);
  writeFileSync(helper, "export const size = 'one';");
  utimesSync(helper, 1, 1);
  expect(reports("size.toFixed()")[0]).toMatch(/'toFixed' does not exist/);
});

test("the quick way to take types out gives what the whole compiler does", () => {
  const tour = JSON.parse(readFileSync(new URL("../../notebooks/tour.ipynb", import.meta.url), "utf8"));
  const cells = [
    ...tour.cells.filter(({ cell_type }) => cell_type === "code").map(({ source }) => [source].flat().join("")),
    "function f<T>(this: T, a?: number, ...b: T[]): void; function f() {} /* c */ f!<number>(1_0 as any, `a${1}`)",
    "interface I {}\ntype T = 1\ndeclare const d: T\nconst o = <I>{ a: 0x10n, 'b': '\\u00e9é' } satisfies I; o",
    "const g = () => ({}) as object; (g as any)?.().x!.y ?? (await g()); for await (const x of [] as 1[]) ;",
    "{ using a = null; await using b = null }",
  ];
  for (const { file } of cells.map(parseCell).filter(({ file }) => syntaxErrors(file).length === 0)) {
    const [quick, whole] = [transpile(file), translate(file)].map(({ javascript, sourceMap }) => ({
      javascript: javascript.replace(/\/\/# sourceMappingURL=.*$/, ""),
      mappings: JSON.parse(sourceMap).mappings,
    }));
    expect(quick).toEqual(whole);
  }
});
