import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { expect, it } from "vitest";
import { diff, libraryInterface, missingSymbols, openElf, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const folder = scratch();
const systemLibrary = (name: string) => fs.realpathSync(run("gcc", [`-print-file-name=${name}`]).trim());
const libc = openElf(systemLibrary("libc.so.6"));

function build(output: string, source: string, ...flags: string[]) {
  run("gcc", ["-g", "-o", folder.path(output), folder.write(`${output}.c`, source), ...flags]);
  return openElf(folder.path(output));
}
const library = (output: string, source: string, ...flags: string[]) =>
  build(output, source, "-shared", "-fPIC", "-Wl,-soname,libx.so", ...flags);

it.each(["libc.so.6", "libm.so.6", "libstdc++.so.6"])("lists the exports of %s as readelf does", (name) => {
  const path = systemLibrary(name);
  const kinds: Record<string, string> = {
    FUNC: "function",
    IFUNC: "function",
    OBJECT: "variable",
    TLS: "thread-local",
  };
  const expected = run("readelf", ["-W", "--dyn-syms", path])
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([index, , , , binding, , section]) => /^\d+:/.test(index) && binding !== "LOCAL" && /^\d/.test(section))
    .map(([, , size, type, binding, , , symbol]) =>
      [symbol, kinds[type], type.endsWith("FUNC") ? null : Number(size), binding === "WEAK"].join(),
    );
  const actual = libraryInterface(openElf(path)).map((row) =>
    [`${row.name}${row.isDefault ? "@@" : "@"}${row.version}`, row.kind, row.size, row.isWeak].join(),
  );
  expect(expected.length).toBeGreaterThan(1000);
  expect(actual.toArray().sort()).toEqual(expected.sort());
});

it("gives glibc's prototypes, through aliases, resolvers and assembly", () => {
  const exported = libraryInterface(libc);
  const prototype = (name: string) => exported.find({ name, isDefault: true })!.prototype;
  expect(["fopen", "strlen", "chdir", "environ", "errno"].map(prototype)).toEqual([
    "FILE *fopen(const char *filename, const char *mode)",
    "size_t strlen(const char *)",
    "int chdir(const char *)",
    "char **environ",
    "int errno",
  ]);
  expect([...new Set(exported.filter({ scope: "private" }).map((row) => row.version))]).toEqual(["GLIBC_PRIVATE"]);
  const versions = exported.map((row) => row.version).toArray();
  expect(versions.indexOf("GLIBC_2.9")).toBeLessThan(versions.indexOf("GLIBC_2.10"));
});

it("sees a changed typedef, and a version kept for old programs", () => {
  const script = `-Wl,--version-script=${folder.write("v.map", "V1 { global: f; g; local: *; }; V2 {} V1;")}`;
  const before = library("a.so", "typedef int n; n f(n x) { return x; } int g(void) { return 1; }", script);
  const source = `typedef long n; n f(n x) { return x; }
    __attribute__((symver("g@V1"))) int g1(void) { return 1; }
    __attribute__((symver("g@@V2"))) int g2(int x) { return x; }`;
  const after = library("b.so", source, script);
  const changes = diff(libraryInterface(before), libraryInterface(after));
  expect(changes.changed.map(({ name, what }) => [name, ...what].join())).toEqual(["f,prototype", "g,default"]);
  expect(changes.added).toMatchObject([{ version: "V2", prototype: "int g(int x)" }]);
  expect(toBundle(changes)["text/plain"]).toContain("a typedef in it has changed");
});

it.each([
  ["int v; void f(void) {}", []],
  ["int v;", ["f"]],
  ["void f(void) {}", ["v"]],
])("agrees with the loader about a library of %s", (source, missing) => {
  library("libx.so", "int v; void f(void) {} void w(void) {}").close();
  const main = "extern int v; void f(void), w(void) __attribute__((weak)); int main() { f(); if (w) w(); return v; }";
  const program = build("main", main, folder.path("libx.so"), `-Wl,-rpath,${folder.folder}`, "-Wl,-z,now");
  const found = missingSymbols(program, library("libx.so", source));
  const complaints = spawnSync(program.path, { encoding: "utf8" }).stderr.matchAll(/undefined symbol: (\w+)/g);
  expect(Array.from(complaints, ([, name]) => name)).toEqual(missing);
  expect(found.map(({ name }) => name).toArray()).toEqual(missing);
  expect(toBundle(found)["text/plain"]).toMatch(/Not checked: \d+ that may come from libc.so.6/);
});

it("finds nothing missing from a program that runs", () => {
  const program = openElf("/bin/ls");
  const libraries = program.needed.map((name) => openElf(systemLibrary(name)));
  expect(toBundle(missingSymbols(program, libraries))["text/plain"]).toBe("No unmet needs");
});

/** A sample library marked as Solaris's, with one number changed. */
function solaris(offset: (bytes: Buffer) => number, value: number) {
  const bytes = fs.readFileSync("notebooks/samples/tide/libtide-2.so");
  bytes.writeUInt8(6, 7);
  bytes.write(".old.hash", bytes.indexOf(".gnu.hash"));
  bytes.writeUInt32LE(value, offset(bytes));
  return openElf(folder.write("solaris.so", bytes));
}
const readelf = (flag: string, path: string) => spawnSync("readelf", ["-W", flag, path], { encoding: "utf8" }).stdout;
const range = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, at) => first + at);

it("names Solaris's section types as readelf does", () => {
  // readelf puts GNU's names first for the numbers that both use.
  const clashes: Record<string, string> = {
    GNU_SFRAME: "SUNW_dof",
    GNU_ATTRIBUTES: "SUNW_cap",
    GNU_HASH: "SUNW_SIGNATURE",
    GNU_LIBLIST: "SUNW_ANNOTATE",
    VERDEF: "SUNW_verdef",
    VERNEED: "SUNW_verneed",
    VERSYM: "SUNW_versym",
  };
  // It also takes these two for VERSYM and VERDEF, unlike Solaris's <sys/elf.h>.
  const misread: Record<number, string> = { 0x6ffffff0: "SUNW_capinfo", 0x6ffffffc: "SUNW_syminfo" };
  for (const value of range(0x6fffffee, 0x6fffffff)) {
    const file = solaris((bytes) => Number(bytes.readBigUInt64LE(0x28)) + 64 + 4, value);
    const [, name] = /\[ 1\] \S+ +(\S+)/.exec(readelf("-S", file.path))!;
    expect(file.sections.at(1)!.type).toBe(misread[value] ?? clashes[name] ?? name);
  }
});

it("names Solaris's segment types as readelf does", () => {
  for (const value of [0x6464e550, ...range(0x6ffffffb, 0x6ffffffd)]) {
    const file = solaris((bytes) => Number(bytes.readBigUInt64LE(0x20)), value);
    expect(file.segments.at(0)!.type).toBe(/Align\n +(?:PT_)?(\S+)/.exec(readelf("-l", file.path))![1]);
  }
});

it("names Solaris's dynamic tags as readelf does", () => {
  const at = Number(openElf("notebooks/samples/tide/libtide-2.so").sections.find({ name: ".dynamic" })!.offset);
  for (const value of [
    ...range(0x6000000d, 0x6000002b),
    ...range(0x6ffffdf8, 0x6ffffdff),
    ...range(0x6ffffefa, 0x6ffffeff),
  ]) {
    const file = solaris(() => at, value);
    const [, name] = /0x\w+ \((.*?)\)/.exec(readelf("-d", file.path))!;
    const expected = name.includes(":") ? `0x${value.toString(16)}` : name.replace("FEATURE", "FEATURE_1");
    expect(file.dynamic.at(0)!.tag).toBe(expected);
  }
});
