import fs from "node:fs";
import { inspect } from "node:util";
import sanitizeHtml from "sanitize-html";
import sax from "sax";
import { beforeAll, expect, it } from "vitest";
import { dotToSvg } from "../../../src/display/render/graphviz.js";
import * as s from "../../../src/index.js";
import { attempt } from "../../../src/support/errors.js";
import { visible } from "../../../src/support/text.js";
import { seicento } from "../../cli/seicento.js";
import { notebookText } from "../../notebook/notebooks.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const HOSTILE = `=1+1,=2<blink>" onx="1' onx='1&x;\x1b]0;t\x07\x9b\u202e\nFORGED\r|{\\`;
/** An identifier of the same length, which is swapped for `HOSTILE` in the compiled files. */
const X = "X".repeat(Buffer.byteLength(HOSTILE));

const SOURCE = `#line 1 "${X}.c"
typedef int ${X}_t;
enum ${X}_e { ${X}_one = 1 };
struct ${X}_s {
  ${X}_t ${X}_m; struct ${X}_s *${X}_next, *next; const char *text; char chars[80];
  enum ${X}_e e; unsigned ${X}_bits : 3; union { int ${X}_a; char b; } ${X}_u; EXTRA
};
__attribute__((section("${X}_section"))) struct ${X}_s ${X}_g = { 1, &${X}_g, 0, "${X}", "${X}", 1 }, *root = &${X}_g;
int ${X}_f(struct ${X}_s *${X}_p) { volatile ${X}_t *${X}_local = 0; return *${X}_local + ${X}_g.e; }
int main(void) { return ${X}_f(root); }`;

const files = scratch();
const [PROGRAM, LIBRARY, OBJECT, TAR, AR] = ["", ".so", ".o", ".tar", ".a"].map((end) => files.path(HOSTILE + end));
const CORE = files.path(`${HOSTILE}.core`);

function build(output: string, ...flags: string[]): void {
  run("gcc", ["-g", files.write("a.c", SOURCE), "-o", files.path("built"), ...flags]);
  const bytes = fs.readFileSync(files.path("built"));
  for (let at = bytes.indexOf(X); at >= 0; at = bytes.indexOf(X, at)) bytes.write(HOSTILE, at);
  fs.writeFileSync(output, bytes, { mode: 0o755 });
}

beforeAll(() => {
  build(PROGRAM, "-DEXTRA=");
  build(LIBRARY, `-DEXTRA=long ${X}_new;`, "-shared", "-fPIC", `-Wl,-soname,${X},-rpath,${X},--default-symver`);
  build(OBJECT, "-DEXTRA=", "-c");
  fs.symlinkSync(PROGRAM, files.path("link"));
  const core = fs.readFileSync(makeCore(files.folder, files.path("link"), { args: [X] }));
  for (let at = core.indexOf(X); at >= 0; at = core.indexOf(X, at)) core.write(HOSTILE, at);
  fs.writeFileSync(CORE, core);
  fs.symlinkSync(HOSTILE, files.path(`${HOSTILE}.link`));
  run("tar", ["--no-unquote", "-cf", TAR, `${HOSTILE}.o`, `${HOSTILE}.link`], { cwd: files.folder });
  fs.copyFileSync(OBJECT, files.path(`${X}.o`));
  run("ar", ["rcs", AR, `${X}.o`], { cwd: files.folder });
  fs.writeFileSync(AR, fs.readFileSync(AR, "latin1").replace(X, Buffer.from(HOSTILE).toString("latin1")), "latin1");
});

const core = () => s.openCore(CORE, { executable: PROGRAM });
const root = () => core().eval("*root");
const frame = () => core().crashedThread!.backtrace().at(0)!;
const library = () => s.openElf(LIBRARY);

const VIEWS: Record<string, () => unknown> = {
  file: library,
  sections: () => library().sections,
  segments: () => library().segments,
  symbols: () => library().symbols,
  relocations: () => library().relocations,
  dynamic: () => library().dynamic,
  versions: () => library().versions,
  anatomy: () => s.anatomy(library()),
  interface: () => s.libraryInterface(library()),
  "interface diff": () => s.diff(s.libraryInterface(s.openElf(PROGRAM)), s.libraryInterface(library())),
  domain: () => library().domain,
  "domain symbols": () => library().domain.symbols,
  "raw file": () => s.openFile(PROGRAM),
  core,
  "core without its program": () => s.openCore(CORE, { sysroot: files.folder }),
  modules: () => core().modules,
  module: () => core().modules.at(0),
  mappings: () => core().mappings,
  "memory map": () => s.memoryMap(core()),
  threads: () => core().threads,
  thread: () => core().crashedThread,
  "thread groups": () => s.groupThreads(core()),
  backtrace: () => core().crashedThread!.backtrace(),
  frame,
  locals: () => frame().locals(),
  "frame bytes": () => s.hexdump(frame()),
  disassembly: () => s.disassemble(frame()),
  address: () => s.whatIs(core(), root().address!),
  search: () => s.findString(core(), "<blink>"),
  pointers: () => s.findPointers(core(), root().address!),
  value: root,
  view: () => root().view,
  "plain data": () => root().toJS(),
  list: () => s.walkList(root().addressOf(), "next"),
  tree: () => s.tree(root()),
  hexdump: () => s.hexdump(root()),
  "pointer graph": () => s.pointerGraph(root()),
  "value diff": () => s.diff(root(), library().domain.variable(`${HOSTILE}_g`)),
  type: () => root().type,
  enum: () => root().field("e").type,
  layout: () => s.layout(root()),
  "type graph": () => s.typeGraph(root().type),
  "type diff": () => s.diff(s.openElf(PROGRAM), library()),
  tar: () => s.openArchive(TAR),
  "tar members": () => s.openArchive(TAR).members,
  ar: () => s.openArchive(AR),
  "ar symbols": () => s.openArchive(AR).symbols,
  "ar member": () => s.openArchive(AR).elf(0),
  table: () => s.table([{ [HOSTILE]: HOSTILE, nested: { [HOSTILE]: [HOSTILE] } }]),
};

const MISTAKES: Record<string, () => unknown> = {
  "missing file": () => s.open(`${PROGRAM}.gone`),
  "not a core": () => s.openCore(PROGRAM),
  "not ELF": () => s.openElf(TAR),
  "not an archive": () => s.openArchive(PROGRAM),
  "not a recording": () => s.openRecording(PROGRAM),
  "not names": () => s.loadNames(PROGRAM, s.clp64le),
  "not AS1": () => s.loadMemory(PROGRAM),
  member: () => root().field(`${HOSTILE}_n`),
  variable: () => core().variable(`${HOSTILE}_h`),
  type: () => core().type(`struct ${HOSTILE}_z`),
  section: () => library().sectionBytes(`${HOSTILE}_sectio`),
  "archive member": () => s.openArchive(TAR).bytes(`${HOSTILE}.p`),
  "C text": () => core().eval(HOSTILE),
  "C member": () => core().eval("root->nothing"),
  "C arithmetic": () => core().eval("*root + 1"),
  "C call": () => core().eval("(int) *root"),
  deref: () => root().deref(),
  index: () => root().index(0),
  string: () => root().string(),
  write: () => root().field("e").write("nothing"),
  column: () => s.table([{ [HOSTILE]: 1 }]).sortBy("nothing" as never),
};

function expectPlain(text: string): void {
  expect(text.match(/.{0,40}([^\P{Cc}\n\t]|\u202e|\nFORGED).{0,20}/u)?.[0]).toBeUndefined();
}

function expectSvg(svg: string): void {
  const parser = sax.parser(true);
  parser.onopentag = ({ name, attributes }) =>
    expect([name, ...Object.keys(attributes)].join()).not.toMatch(/blink|onx/);
  parser.write(svg).close();
}

function expectHtml(html: string): void {
  expectPlain(html);
  const names = new Set<string>();
  sanitizeHtml(html, { onOpenTag: (tag, attributes) => [tag, ...Object.keys(attributes)].map((n) => names.add(n)) });
  expect([...names].join()).not.toMatch(/blink|onx/);
  expect(html).not.toContain("&x;");
  for (const [, data] of html.matchAll(/svg\+xml;base64,([^"]+)/g)) expectSvg(Buffer.from(data, "base64").toString());
}

function expectCsv(csv: string, rows: number): void {
  expectPlain(csv);
  const lines = csv.trimEnd().split("\n");
  const cells = lines.map((line) => [...`${line},`.matchAll(/("(?:[^"]|"")*"|[^",]*),/gy)].map(([, cell]) => cell));
  expect(cells.map((row) => row.length)).toEqual(Array(rows + 1).fill(cells[0].length));
  expect(cells.flat().filter((cell) => /^"?\s*[=+@]/.test(cell))).toEqual([]);
}

it.each(Object.keys(VIEWS))("names stay text in the view of %s", (name) => {
  const subject = VIEWS[name]();
  const bundle = s.toBundle(subject);
  expect(JSON.stringify(bundle)).toContain("=1+1");
  expectPlain(bundle["text/plain"]);
  if (inspect.custom in Object(subject)) for (const logged of [subject, [subject]]) expectPlain(inspect(logged));
  expectHtml(bundle["text/html"] ?? "");
  if (subject instanceof s.Table) expectCsv(subject.toCSV(), subject.length);
});

it.each(Object.keys(MISTAKES))("names stay text in the error for %s", (name) => {
  expect(MISTAKES[name]).toThrow(s.SeicentoError);
  attempt(MISTAKES[name], (error) => expectPlain(error.message));
});

it("names stay text in DOT", () => {
  const { dot } = s.typeGraph(root().type);
  expectPlain(dot);
  expect(dotToSvg(dot)).toContain("&lt;blink&gt;");
  expectSvg(dotToSvg(dot)!);
});

it("names stay text in a names file, which reads back", () => {
  const text = s.toNames(library().domain.namespace);
  expectPlain(text);
  expect(new s.Domain(s.names(s.clp64le, text), s.memoryOf(new Uint8Array())).eval("sizeof *root").read()).toBe(
    root().type.size + 8,
  );
});

it("names stay text in what the command prints and exports", () => {
  const notebook = files.write(
    `${HOSTILE}.ipynb`,
    notebookText(
      { source: 'const file = ""', metadata: { tags: ["parameters"] } },
      `const core = openCore(file, { executable: ${visible(JSON.stringify(PROGRAM))} }); core`,
      'console.log(core.eval("*root")); core.crashedThread!.backtrace()',
      'core.eval("root->text").string()',
      'core.eval("root->nothing")',
    ),
  );
  const single = seicento(["run", notebook, "-p", `file=${CORE}`, "--html", `${PROGRAM}.html`, "-o", `${PROGRAM}.out`]);
  const each = seicento(["run", notebook, "--each", "file=*.core", "--html", files.path("pages")], {
    cwd: files.folder,
  });
  const refusals = [["run", PROGRAM], ["run", `${PROGRAM}.gone`], [HOSTILE], ["run", `--${HOSTILE}`]];
  for (const { status, stdout, stderr } of [single, each, ...refusals.map((args) => seicento(args))]) {
    expect(status).toBeGreaterThan(0);
    expect(stdout + stderr).toMatch(/=1\+1|--/);
    expectPlain(stdout + stderr);
  }
  const pages = fs.readdirSync(files.path("pages")).map((name) => files.path(`pages/${name}`));
  for (const page of [`${PROGRAM}.html`, ...pages]) expectHtml(fs.readFileSync(page, "utf8"));
  expect(fs.readFileSync(`${PROGRAM}.html`, "utf8")).toContain("&lt;blink&gt;");
});
