import { describe, expect, test } from "vitest";
import { Domain, memoryOf } from "../../../src/index.js";
import { kernelImage } from "../../../src/program/kallsyms/kernel-image.js";
import { ModuleNamespace } from "../../../src/program/modules/module-namespace.js";
import { KALLSYMS_LAYOUTS, kallsymsImage, TEXT } from "../../support/kernel-tables.js";

function domainOf({ bytes, vmcoreinfo }) {
  const memory = memoryOf(bytes, TEXT);
  return new Domain(new ModuleNamespace(kernelImage(memory, vmcoreinfo), { name: "vmlinux" }), memory);
}

describe.each(Object.entries(KALLSYMS_LAYOUTS))("the tables of Linux %s", (_, layout) => {
  const image = kallsymsImage(layout);
  test.each([
    ["where VMCOREINFO says", image.vmcoreinfo],
    ["by search", new Map([...image.vmcoreinfo].slice(0, 1))],
  ])("are found %s", (_, vmcoreinfo) => {
    const found = Array.from(domainOf({ ...image, vmcoreinfo }).symbols, ({ address, name }) => `${address} ${name}`);
    expect(found.sort()).toEqual(image.symbols.map(([address, , name]) => `${address} ${name}`).sort());
  });
});

test("a function reaches to the next symbol, and wins over the name of its section's edge", () => {
  const domain = domainOf(kallsymsImage(KALLSYMS_LAYOUTS["6.4"]));
  expect(domain.symbolAt(TEXT + 3n)).toMatchObject({ name: "sys_call_0", kind: "function", size: 16n });
});

test("a variable of unknown type says how to cast it, and is never read as anything else", () => {
  const image = kallsymsImage(KALLSYMS_LAYOUTS["6.4"]);
  image.bytes.writeInt32LE(77, 0x2000);
  const domain = domainOf(image);
  const advice = "no debug info gives its type; cast it, as in (int)setting";
  expect(String(domain.eval("setting"))).toContain(advice);
  for (const use of ["setting + 1", "setting[0]", "setting.next", "*setting", "!setting"])
    expect(() => domain.eval(use).read(), use).toThrow(advice);
  for (const cast of ["(int)setting", "*(int *)&setting", "(char *)setting"])
    expect(Number(domain.eval(cast).read()), cast).toBe(77);
  expect(domain.variable("setting").cast("int").read()).toBe(77);
});

test("tables that are absent, or at odds with VMCOREINFO, are refused", () => {
  const { bytes, vmcoreinfo } = kallsymsImage(KALLSYMS_LAYOUTS["6.4"]);
  const moved = new Map([...vmcoreinfo, ["SYMBOL(_stext)", (TEXT + 16n).toString(16)]]);
  expect(() => domainOf({ bytes, vmcoreinfo: moved })).toThrow("at odds with VMCOREINFO");
  expect(() => domainOf({ bytes, vmcoreinfo: new Map() })).toThrow("without its VMCOREINFO");
  expect(() => domainOf({ bytes: bytes.fill(0), vmcoreinfo: new Map([...vmcoreinfo].slice(0, 1)) })).toThrow(
    "no kallsyms",
  );
});
