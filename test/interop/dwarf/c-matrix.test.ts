import { expect, it } from "vitest";
import { openElf } from "../../../src/index.js";
import { expectKinds, expectProgram } from "../../dwarf/kinds.js";
import { scratch } from "../../support/scratch.js";
import { build, expectLinesOf } from "./c-builds.js";

const { folder } = scratch();
const OPTIONS = [
  ...[2, 3, 4, 5].flatMap((version) => [`-O0 -gdwarf-${version}`, `-O2 -gdwarf-${version}`]),
  "-gdwarf-4 -gdwarf64",
  "-O2 -gdwarf-5 -gdwarf64",
  "-O2 -g -m32",
  "-gdwarf-4 -m32",
];

it.each([
  ...["gcc", "clang"].flatMap((compiler) => OPTIONS.map((options) => `${compiler} ${options}`)),
  "gcc -g -O2 -flto",
  "clang -g -O2 -flto -fuse-ld=lld",
  "clang -g -O2 -ffunction-sections -fuse-ld=lld",
])("reads a program from %s", (command) => {
  const file = build(folder, `${command} kinds.c other.c -o out`);
  expectProgram(openElf(file).domain);
  expectLinesOf(file, ["main", "measure", "other"]);
});

const TARGETS = ["aarch64", "aarch64_be", "armv7", "mips", "mips64el", "powerpc", "powerpc64le", "riscv64", "s390x"];

it.each([
  "gcc -g",
  "gcc -g -O2 -m32 -fno-pic -ffunction-sections -fdata-sections",
  "gcc -gdwarf-4 -fdebug-types-section",
  "gcc -gdwarf-5 -fdebug-types-section -gz",
  "gcc -g -gsplit-dwarf",
  "clang -g -O2 -ffunction-sections",
  ...TARGETS.map((target) => `clang -g --target=${target}-linux-gnu`),
])("reads an object file from %s", (command) => {
  expectKinds(openElf(build(folder, `${command} -c kinds.c -o out`)).domain);
});

it.each([
  ["gcc -gdwarf-4", "gcc -gdwarf-5 -gdwarf64"],
  // Only gcc writes .debug_aranges, so it covers some of the units.
  ["clang -gdwarf-5", "gcc -gdwarf-2"],
  ["gcc -gdwarf-4 -gdwarf64", "clang -gdwarf-5 -O2"],
])("reads a link of %s with %s", (first, second) => {
  const file = build(folder, `${first} -c kinds.c; ${second} -c other.c; gcc kinds.o other.o -o out`);
  expectProgram(openElf(file).domain);
  expectLinesOf(file, ["main", "measure", "other"]);
});

it.each(["gcc", "clang"])("gives no length to a variable-length array from %s", (compiler) => {
  const source = "int empty[0]; int sum(int n, int (*rows)[n][2]) { return (*rows)[0][0]; }";
  const { domain } = openElf(build(folder, `${compiler} -g -c vla.c -o out`, { "vla.c": source }));
  expect(domain.variable("sum").type.name).toBe("int (int n, int (*rows)[][2])");
  expect(domain.variable("empty").type.name).toBe("int[0]");
});

const COLD = `#include <stdlib.h>
__attribute__((cold, noinline)) void complain(int code) { exit(code); }
int check(int code) {
  if (code > 3) {
    complain(code * 7);
    abort();
  }
  return code + 1;
}
int main(int count, char **words) { return check(count); }`;

it.each([4, 5])("enters a function with a cold part at its hot one, in DWARF %i", (version) => {
  const file = build(folder, `gcc -O2 -fno-inline -gdwarf-${version} cold.c -o out`, { "cold.c": COLD });
  const { domain, symbols } = openElf(file);
  const [hot, cold] = ["check", "check.cold"].map((name) => symbols.find({ name })!.address!);
  expect(cold).toBeLessThan(hot);
  expect(domain.variable("check").address).toBe(hot);
  expect(domain.symbolAt(cold)?.type.name).toBe("int (int code)");
  expectLinesOf(file, ["check", "check.cold"]);
});

const DISCARDED = `int unused_data = 1;
int unused(volatile int n) {
  n *= 3; n *= 5; n *= 7; n *= 9; n *= 11; n *= 13;
  return n;
}
int start(void) {
  return 1;
}`;
it("tells real data at 0 from discarded data", () => {
  const source = "int vectors[2] = {4, 5}, vector = 6; int start(void) { return vectors[0]; }";
  const map = "SECTIONS { . = 0; .data : { *(.data*) } .text : { *(.text*) } }";
  const script = "gcc -g -fdata-sections -c gc.c; ld --gc-sections -e start -T map gc.o -o out";
  const { domain } = openElf(build(folder, script, { "gc.c": source, map }));
  expect(domain.variable("vectors").toJS()).toEqual([4, 5]);
  expect(() => domain.variable("vector")).toThrow("vector");
});

const LINKS = ["gcc -gdwarf-4", "gcc -gdwarf-5", "clang -gdwarf-5"].flatMap((compiler) =>
  ["bfd", "lld"].flatMap((linker) => ["0", "0x10000"].map((address) => [compiler, linker, address])),
);

it.each(LINKS)("drops discarded code from %s and %s, with real code at %s", (compiler, linker, address) => {
  const script = `${compiler} -ffunction-sections -fdata-sections -c gc.c; ld.${linker} --gc-sections -e start -T map gc.o -o out`;
  const map = `SECTIONS { . = ${address}; .text : { *(.text*) } .eh_frame : { *(.eh_frame) } }`;
  const { domain } = openElf(build(folder, script, { "gc.c": DISCARDED, map }));
  const start = BigInt(address);
  expect(domain.variable("start").address).toBe(start);
  expect(domain.variable("start").type.name).toBe("int (void)");
  expect(domain.sourceAt(start)?.line).toBe(6);
  expect(domain.sourceAt(4n)?.line).toBe(start ? undefined : 7);
  expect(domain.addressesOf("gc.c", 3)).toEqual([]);
  for (const name of ["unused", "unused_data"]) expect(() => domain.variable(name)).toThrow(name);
});
