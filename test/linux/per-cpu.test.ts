import { expect, test } from "vitest";
import { clp64le, Domain, names, zeroMemory } from "../../src/index.js";
import { perCpuObject } from "../../src/linux/per-cpu.js";

// From Linux 6.15, the addresses of allocated per-CPU data are also those of ordinary variables.
const kernel = new Domain(
  names(clp64le)`
    struct counts { long hits; int by_kind[4]; };
    struct stats { short drops; };
    @0xffffffff80000000 int pcpu_unit_size;
    @0xffffffff80000008 struct stats *allocated;
    @0xffffffff80000100 char __per_cpu_start;
    @0xffffffff80000110 struct counts fixed;
    @0xffffffff80000200 char __init_end;
    @0xffffffff80000300 struct counts ordinary;`,
  zeroMemory(0x1000, 0xffffffff80000000n),
);
kernel.eval("pcpu_unit_size = 0x800");
kernel.eval("allocated = (struct stats *)0xffffffff80000308");
const addressOf = (text) => perCpuObject(kernel, kernel.eval(text), text).address;

test("static and allocated per-CPU data are found among ordinary variables", () => {
  expect(addressOf("fixed.hits")).toBe(0xffffffff80000110n);
  for (const text of ["allocated", "*allocated", "allocated->drops"]) expect(addressOf(text)).toBe(0xffffffff80000308n);
});

test("no part of an ordinary variable is taken for per-CPU data", () => {
  expect(() => addressOf("ordinary")).toThrow("neither a per-CPU variable");
  for (const text of ["ordinary.hits", "ordinary.by_kind", "ordinary.by_kind[2]"])
    expect(() => addressOf(text)).toThrow("part of an ordinary variable");
});
