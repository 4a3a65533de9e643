import fs from "node:fs";
import { expect, test } from "vitest";
import { c32be, c32le, c64le, cllp64le, clp64be, clp64le } from "../../../src/ctypes/roots.js";
import { loadNames, names } from "../../../src/domain/names/names.js";
import { openElf } from "../../../src/targets/elf-file.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { compareTypes } from "./compare.js";

const files = scratch();
const preprocess = true;

test.each([
  ["clp64le", clp64le, 24, "ihl"],
  ["c32le", c32le, 16, "ihl"],
  ["clp64be", clp64be, 24, "version"],
  ["c32be", c32be, 24, "version"],
])("system headers see the sizes and byte order of %s", (_, root, size, firstBits) => {
  const record = "#include <stdint.h>\nstruct record { char kind; uint64_t time; uintptr_t place; };";
  for (const header of ["netinet/ip.h", "linux/ip.h"]) {
    const namespace = names(root, `#include <${header}>\n${record}`, { preprocess });
    expect([namespace.type("struct record").size, namespace.type("struct iphdr").fields[0].name]).toEqual([
      size,
      firstBits,
    ]);
    expect(namespace.warnings).toEqual([]);
  }
});

test("a compiler for Windows is found, and a root that no compiler has is refused", () => {
  const text = "#include <stddef.h>\nstruct s { size_t a; wchar_t b; long c; };";
  expect(names(cllp64le, text, { preprocess }).type("struct s").size).toBe(16);
  expect(() => names(c64le, text, { preprocess })).toThrow(/no C preprocessor for this namespace's machine/);
});

test("a header finds its neighbours, includeDirs and defines, whatever its path and encoding", () => {
  const folder = '-o $(touch x) "é"';
  files.write(`${folder}/near.h`, "#define NEAR 2\n");
  files.write("far/far.h", Buffer.from("/* café */\n#define FAR 3\n", "latin1"));
  const text =
    '\ufeff#include "near.h"\r\n#include <far.h>\r\n#ifndef linux\r\nAPI char a[NEAR * FAR * N * ON];\r\n#endif';
  const header = files.write(`${folder}/main.h`, Buffer.from(text, "utf16le"));
  const options = { preprocess, includeDirs: [files.path("far")], defines: { N: 5, ON: true, API: "", linux: false } };
  expect(loadNames(header, clp64le, options).symbol("a").size).toBe(30n);
  expect(fs.readdirSync(files.path(folder))).toEqual(["main.h", "near.h"]);
  expect(() => loadNames(header, clp64le)).toThrow(/preprocess: true[^]*main\.h:1:1/);
});

test("errors name the header's own file and line", () => {
  files.write("inner.h", "#include <stdio.h>\n\nstruct s { int a b; };\n");
  const outer = files.write("outer.h", '#include "inner.h"\n');
  for (const compiler of ["gcc", "clang"]) {
    expect(() => loadNames(outer, clp64le, { preprocess, compiler })).toThrow(/inner\.h:3:18/);
    expect(() => names(clp64le, '\n#include "absent.h"', { preprocess, compiler })).toThrow(/<text>:2:10.*absent\.h/);
  }
});

test.each([
  [{ compiler: "no-such-cc" }, /no-such-cc: it is not installed/],
  [{ compiler: ["gcc", "-fshort-enums"] }, /-fshort-enums is not supported/],
  [{ compiler: [] }, /must be a program/],
  [{ defines: ["A"] }, /must be an object/],
  [{ defines: { "A -o x": 1 } }, /Cannot define/],
  [{ preprocess: "yes" }, /true or false/],
])("refuses the options %j", (options, message) => {
  expect(() => names(clp64le, "int x;", { preprocess, ...options })).toThrow(message);
});

test.each(["aarch64-linux-gnu", "arm-linux-gnueabihf"])(
  "a program for %s needs, and takes, a cross compiler",
  (target) => {
    const headers = ["stdlib", "signal", "sys/stat", "sys/epoll", "pthread"].map((name) => `#include <${name}.h>\n`);
    const source = files.write("cross.c", headers.join(""));
    const compiler = ["clang", `--target=${target}`, "-nostdlibinc", "-isystem", `/usr/${target}/include`];
    run("clang", [
      ...compiler.slice(1),
      "-g",
      "-fno-eliminate-unused-debug-types",
      "-c",
      source,
      "-o",
      files.path("cross.o"),
    ]);
    const elf = openElf(files.path("cross.o"));
    const { namespace } = elf.domain;
    expect(() => loadNames(source, namespace, { preprocess })).toThrow(/name a cross compiler/);
    const loaded = loadNames(source, namespace, { preprocess, compiler });
    expect(loaded.type("struct stat")).not.toBe(namespace.type("struct stat"));
    expect(compareTypes(loaded, namespace).differences).toEqual([]);
    elf.close();
  },
);
