import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ts } from "../support/typescript.js";
import { anchorsOf, linksOf, PAGES, ROOT, textOf } from "./manual.js";

/** The names of an entry point's values and types. */
function exportsOf(entry: string): string[] {
  const file = path.join(ROOT, entry);
  // Only the files behind an `export *` need be read, and those are beside the entry point.
  const folder = path.dirname(file);
  const files = fs.readdirSync(folder).flatMap((name) => (name.endsWith(".ts") ? [path.join(folder, name)] : []));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, noResolve: true, types: [] });
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!).map(({ name }) => name);
}

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !fs.existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

test("the README links to every page", () => {
  const linked = linksOf("README.md").map(({ file }) => file);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual(["README.md"]);
});

test.each(PAGES)("%s names only scripts that exist, and never installs by the bare name", (page) => {
  const { scripts } = JSON.parse(textOf("package.json"));
  const named = [...textOf(page).matchAll(/npm run ([\w:]+)/g)].map(([, name]) => name);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
  expect(textOf(page)).not.toMatch(/(npx|npm (i|install)( -g)?) seicento/);
});

test.each([
  ["seicento", "src/index.ts"],
  ["seicento/cqct", "src/cqct/index.ts"],
  ["seicento/linux", "src/linux/index.ts"],
])("the reference has one linked line for each export of %s", (name, entry) => {
  const section = textOf("docs/reference.md")
    .split(/^## /m)
    .find((part) => part.startsWith(`\`${name}\`\n`))!;
  const listed = [...section.matchAll(/^\| \[`(\w+)[^`]*`\]\(.+?\) +\| \S/gm)].map(([, name]) => name);
  expect(listed.sort()).toEqual(exportsOf(entry).sort());
});
