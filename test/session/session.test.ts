import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import * as library from "../../src/index.js";
import type { CellError } from "../../src/session/contract.js";
import { Session } from "../../src/session/session.js";

const home = process.cwd();
const folder = mkdtempSync(join(tmpdir(), "seicento-session-"));
let session: Session;
let output: string[] = [];
let count = 0;

beforeAll(() => {
  process.chdir(folder);
  session = new Session({
    stream: (name, text) => output.push(`${name}:${text}`),
    display: (bundle) => output.push(`display:${bundle["text/plain"]}`),
    update: () => undefined,
    clear: () => undefined,
    input: (prompt, password) => `${prompt}/${password}`,
    strayError: (error) => output.push(`stray:${error.message}`),
  });
});

afterAll(async () => {
  await session.close();
  process.chdir(home);
  rmSync(folder, { recursive: true });
});

function write(path: string, text: string): void {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

async function run(...cells: string[]): Promise<string | undefined> {
  let shown;
  output = [];
  for (const cell of cells) {
    const outcome = await session.execute(cell, ++count);
    if (outcome.status === "error") throw new Error(outcome.error.traceback.join("\n"));
    shown = outcome.result?.["text/plain"];
  }
  return shown;
}

async function fail(cell: string): Promise<CellError> {
  const outcome = await session.execute(cell, ++count);
  if (outcome.status === "ok") throw new Error(`Expected a failure from ${cell}`);
  return outcome.error;
}

/** What a cell that runs is warned of. */
async function warnings(cell: string): Promise<string> {
  await run(cell);
  return output.filter((text) => text.startsWith("stderr:")).join("");
}

describe("cells", () => {
  test.each<[string[], string | undefined]>([
    [["let n = 1; function inc() { return ++n }", "n = 10; inc()"], "11"],
    [["function a() { return 1 } function b() { return a() }", "function a() { return 2 }", "b()"], "2"],
    [["let s = 0; for await (const x of [Promise.resolve(2), 3]) s += x", "s"], "5"],
    [["{a: 1}"], "{ a: 1 }"],
    [["const q = 2\n{q, 'r': 3} // note"], "{ q: 2, r: 3 }"],
    [["let z = 0; { z = 4 }", "z"], "4"],
    [["const c = 1; class K {}", "const c = await 'x'.length + 1; class K { v = c }", "new K()"], "K { v: 2 }"],
    [["const { u, w: [v = 2], ...more } = { u: 1, w: [], e: 3 }", "[u, v, more.e]"], "[ 1, 2, 3 ]"],
    [["for (var i = 0; i < 3; i++) { var j = i }", "i + j"], "5"],
    [["let reset = 1", "let reset", "reset"], undefined],
    [["var kept = 1", "var kept, unset;", "[kept, unset]"], "[ 1, undefined ]"],
    [["hoisted(); function hoisted() {}", "hoisted.name.length"], "7"],
    [["enum E { A, B }", "enum E { C }", "Object.keys(E).length + E.C"], "2"],
    [["namespace N { export const k = 7 }", "1", "N.k"], "7"],
    [["interface P { x: number }", "type Q = P[]", "const ps: Q = [{ x: 3 }]", "ps.at(-1).x"], "3"],
    [["export const shared = 1n << 64n", "shared > 0"], "true"],
    [["Promise.resolve(1) instanceof Promise"], "true"],
    [["const bundle: MimeBundle = toBundle(1); new MemoryFault(0n) instanceof SeicentoError"], "true"],
    [["import * as all from 'seicento'", "all.MemoryFault === MemoryFault"], "true"],
    [["import { basename } from 'node:path'", "basename('a/bc').length"], "2"],
    [["require('node:path').basename('a/bc').length"], "2"],
    [["input('Key', { password: true }) === 'Key/true'"], "true"],
    [["// @ts-nocheck\nconst loose: string = 5; loose"], "5"],
    [["const clearOutput = 3", "clearOutput + 1"], "4"],
    [["class Event { static one = new Event() }", "Event.one"], "Event {}"],
    [["__dirname === process.cwd()"], "true"],
    [["%%typescript\n1 + 1"], "2"],
    [[""], undefined],
  ])("%j gives %s", async (cells, expected) => {
    expect(await run(...cells)).toBe(expected);
  });

  test("a promise is not awaited unless the cell says so", async () => {
    expect(await run("new Promise(() => {})")).toContain("<pending>");
  });

  test("every export of the library is a typed global", async () => {
    const names = Object.keys(library);
    expect(await run(`[${names}].filter((it) => it !== undefined).length`)).toBe(String(names.length));
    expect(await warnings("hex(1).nope")).toContain("'string'");
  });

  test("the library's types last from cell to cell", async () => {
    write("bytes.bin", "abcd");
    await run("const raw = openFile('bytes.bin'), word = raw.at(0, 'char'), space = raw.memory, kind = word.type");
    expect(await run("word.read()")).toBe("97");
    for (const name of ["raw", "word", "space", "kind"]) {
      expect(await warnings(`${name}.nope`)).toContain("'nope' does not exist");
    }
  });

  test("shadowing one of Node's globals leaves the real one alone", async () => {
    expect(await run("const process = { pid: -1 }", "({ process }).process.pid")).toBe("-1");
    expect(process.pid).toBeGreaterThan(0);
    await run("const process = globalThis.process");
  });

  test("output arrives in order", async () => {
    await run("console.log('a', 1); display(2); process.stderr.write(Buffer.from('é')); console.error('b'); help()");
    expect(output.slice(0, 4)).toEqual(["stdout:a 1\n", "display:2", "stderr:é", "stderr:b\n"]);
    expect(output[4]).toContain("openElf");
  });
});

describe("imports", () => {
  test("ESM-only and CommonJS packages come from the working directory, even if installed late", async () => {
    expect((await fail("import { one } from 'modern'")).message).toContain("Cannot find module");
    write("node_modules/modern/package.json", '{"type": "module", "exports": {"import": "./main.js"}}');
    write("node_modules/modern/main.js", "export const one = await 1;");
    write("node_modules/classic/index.js", "module.exports = Object.assign({}, { two: 2 });");
    await run("import { one } from 'modern'", "import classic, { two } from 'classic'");
    expect(await run("one + two + classic.two + require('classic').two + (await import('modern')).one")).toBe("8");
  });

  test("local TypeScript is typed, live, and loaded again when edited", async () => {
    write("lib.ts", "export interface T { n: number }\nexport let hits = 0;\nexport const hit = (): number => ++hits;");
    expect(await run("import { T, hits, hit } from './lib'", "hit(); const t: T = { n: hits }; t.n")).toBe("1");
    expect(await warnings("hit('no')")).toContain("Expected 0 arguments");
    write("lib.ts", "import { hex } from 'seicento';\nexport const hit = (): number => hex(255).length;");
    expect(await run("import { hit } from './lib.js'; hit()")).toBe("4");
  });

  test("JSON", async () => {
    write("data.json", '{"size": 9}');
    expect(await run("import data from './data.json'", "data.size")).toBe("9");
  });
});

describe("failures", () => {
  test("an unknown name stops the cell before it runs", async () => {
    output = [];
    const { traceback } = await fail("console.log(1)\nconst n = bad + 5");
    expect(traceback.slice(1, 4)).toEqual([
      `    at In[${count}]:2:11`,
      "      const n = bad + 5",
      "                ^^^",
    ]);
    expect(output).toEqual([]);
    expect((await fail("const = ")).name).toBe("SyntaxError");
  });

  test("a traceback has the TypeScript lines of each cell and nothing else", async () => {
    await run("interface Gone {\n  a: 1\n}\n\nfunction boom(): never {\n  throw new RangeError('no')\n}");
    expect((await fail("type X = 1\n\nconst got = [await 1,\n  boom()]")).traceback).toEqual([
      "RangeError: no",
      `    at boom (In[${count - 1}]:6)`,
      "      throw new RangeError('no')",
      `    at In[${count}]:4`,
      "      boom()]",
    ]);
    expect((await fail("throw null")).message).toBe("null");
  });

  test("runaway recursion gives a short traceback", async () => {
    const { name, traceback } = await fail("function deep() { return deep() + 1 }\ndeep()");
    expect([name, traceback.at(-1)]).toEqual(["RangeError", "    … the same call, repeated"]);
    expect(traceback.length).toBeLessThan(8);
  });

  test("an unknown kind of cell is refused", async () => {
    expect((await fail("%%cobol\n1")).message).toContain("no %%cobol");
  });

  test("a failed cell keeps the names it reached and leaves the rest as they were", async () => {
    await run("const old = 'text'");
    await fail("const early = 1, late = JSON.parse('{'); const old = 5");
    expect(await run("early + old.length")).toBe("5");
    expect((await fail("late")).message).toContain("Cannot find name");
    expect((await fail("// @ts-nocheck\nlate")).name).toBe("ReferenceError");
  });

  test("a cell abandoned while compiling never runs", async () => {
    void session.execute("console.log('ran')", ++count);
    session.abandon();
    await run("1", "2");
    expect(output).toEqual([]);
  });

  test("a cell abandoned while compiling gives its types to no other", async () => {
    await run("const kept = 'text', anything: any = 1");
    // The compiler must ask what `anything` holds, so this cell takes two requests.
    void session.execute("const kept = [anything]", ++count);
    session.abandon();
    await run("const following = 5");
    expect(await run("kept.trim()")).toBe("'text'");
    expect(output).toEqual([]);
    expect((await session.inspect("following", 0, false))["text/plain"]).toContain("const following: 5");
  });

  test("a cell abandoned while waiting keeps its variables and never wakes", async () => {
    output = [];
    void session.execute("let wake; console.log('in'); await new Promise((f) => (wake = f)); console.log('woke')", 0);
    await expect.poll(() => output, { timeout: 30_000 }).toHaveLength(1);
    session.abandon();
    await run("wake()", "1");
    expect(output).toEqual([]);
  });
});

describe("editing", () => {
  const texts = async (code: string): Promise<string[]> =>
    (await session.complete(code, code.length)).matches.map(({ text }) => text);

  test("completes globals, variables and members", async () => {
    await run("const fruit = { apple: 1 }");
    expect(await texts("toBun")).toContain("toBundle");
    expect(await texts("frui")).toContain("fruit");
    expect(await session.complete("'😀'; fruit.ap", 14)).toEqual({
      start: 12,
      end: 14,
      matches: [{ text: "apple", kind: "property" }],
    });
  });

  test("completes untyped values without running getters or traps", async () => {
    await run(
      "const live: any = { get trap() { console.log('ran'); return { a: 1 } }, p: new Proxy({}, { ownKeys() { console.log('ran'); return [] } }) }",
    );
    expect(await texts("live.tr")).toEqual(["trap"]);
    expect([await texts("live.trap."), await texts("live.p."), output]).toEqual([[], [], []]);
  });

  test("describes a name, also from inside its call", async () => {
    expect((await session.inspect("input(", 6, false))?.["text/plain"]).toMatch(/password[^]*Asks for a line/);
    expect((await session.inspect("toBundle", 8, false))?.["text/plain"]).toMatch(/^function toBundle\(/);
    expect(await session.inspect(" ", 0, false)).toBeNull();
  });

  test.each([
    ["1 + 1", { status: "complete" }],
    ["{a: 1, b: 2}", { status: "complete" }],
    ["if (x) {", { status: "incomplete", indent: "  " }],
    ["1 +", { status: "incomplete", indent: "" }],
    ["`open", { status: "incomplete", indent: "" }],
    ["'open", { status: "invalid" }],
    ["1 ) 2", { status: "invalid" }],
  ])("isComplete(%j)", async (code, expected) => {
    expect(await session.isComplete(code)).toEqual(expected);
  });
});
