import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { afterEach, expect, test, vi } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import * as seicento from "../../src/index.js";

const { clp64le, Domain, Namespace, names, open, openCore, openElf, SeicentoError } = seicento;
const inProject = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));
const sample = (name) => inProject(`notebooks/samples/${name}`);
const elf = openElf(sample("orders"));
const main = elf.domain.variable("main").address;

afterEach(() => vi.restoreAllMocks());

function warningsOf(action) {
  const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
  action();
  return write.mock.calls.map(([text]) => text);
}

test.each(
  Object.entries({
    findBytes: (it) => seicento.findBytes(it, "7f 45 4c 46").toCSV(),
    findString: (it) => seicento.findString(it, "ELF").toCSV(),
    findRegex: (it) => seicento.findRegex(it, "EL+F").toCSV(),
    findPointers: (it) => seicento.findPointers(it, main).toCSV(),
    whatIs: (it) => String(seicento.whatIs(it, main)),
    hexdump: (it) => seicento.toBundle(seicento.hexdump(it, main, 16))["text/plain"],
    typeGraph: (it) => seicento.typeGraph(it).labels,
    copyMemory: (it) => seicento.copyMemory(it).read(main, 8),
    shiftMemory: (it) => seicento.shiftMemory(it, main).read(0, 8),
    diff: (it) => seicento.diff({ memory: it, start: main, length: 4 }, new Uint8Array(4)) instanceof seicento.DataDiff,
    mkdom: (it) => cqct.mkdom(it, it).eval("*(char *)main").read(),
    mknsoff: (it) => cqct.mknsoff(it, 1).symbol("main").address,
    assave_str: (it) => cqct.assave_str(it).length,
    gentypegraph: (it) => cqct.gentypegraph(it).size,
  }),
)("%s takes an ELF file for its domain", (_, use) => {
  expect(use(elf)).toEqual(use(elf.domain));
});

test("Cinquecento's ELF functions take an ELF file for its bytes", () => {
  const edom = cqct.mkelfrec(fs.readFileSync(sample("orders"))).elf;
  expect(cqct.getelfsyms(elf)).toEqual(cqct.getelfsyms(edom));
  expect(cqct.getelfsection(cqct.mkelfrec(elf).elf, ".text")).toEqual(elf.sectionBytes(".text"));
});

test.each([
  ["openElf", "debugDir", "debugDirs", (options) => openElf(sample("orders"), options)],
  ["open", "sysroots", "sysroot", (options) => open(sample("orders"), options)],
  ["elf", "sourceDir", "sourceDirs", (options) => open(sample("libweather.a")).elf(0, options)],
  ["names", "variable", "variables", (options) => names(clp64le, "@0 int a;", options)],
  ["variable", "files", "file", (options) => elf.domain.variable("main", options)],
  ["symbol", "flie", "file", (options) => elf.domain.namespace.symbol("main", options)],
])("%s runs with the unknown option %s, and warns once", (caller, wrong, right, call) => {
  expect(warningsOf(() => [call({ [wrong]: 1 }), call({ [wrong]: 1 })])).toEqual([
    `Warning: ${caller}() has no option ${wrong}, so it is ignored. Did you mean ${right}?\n`,
  ]);
});

test("open() is silent about a core's options, and still refuses an unknown one for a core", () => {
  expect(warningsOf(() => open(sample("orders"), { executable: "a" }))).toEqual([]);
  expect(() => open(sample("orders.core"), { debugDir: "a" })).toThrow(SeicentoError);
});

test("all that the reference does not mark as a type exists at run time", () => {
  const [, own] = fs.readFileSync(inProject("docs/reference.md"), "utf8").split(/^## /m);
  const values = [...own.matchAll(/^\| \[`(\w+).*$/gm)].filter(([line]) => !line.includes("(type)"));
  expect(values.map(([, name]) => name).sort()).toEqual(Object.keys(seicento).sort());
});

test("a thread has the template tag c", () => {
  const thread = openCore(sample("orders.core")).crashedThread;
  expect(thread.c`(long)$sp + ${8}`.read()).toBe(thread.registers.rsp + 8n);
});

test("a subclass of Namespace is told what it lacks", () => {
  class Empty extends Namespace {}
  expect(() => new Domain(new Empty(), seicento.zeroMemory(1))).toThrow(/must define abi/);
  expect(() => new Empty().type("int")).toThrow(/must define typesNamed\(\)/);
});
