import fs from "node:fs";
import { expect, it, onTestFinished } from "vitest";
import * as cqct from "../../src/cqct/index.js";
import { openElf } from "../../src/index.js";
import { coreBuilder, MACHINES } from "../support/built-core.js";
import { printed } from "../support/printed.js";

const bytesOf = (name: string) => fs.readFileSync(`test/fixtures/elf/${name}`);
const { elf } = cqct.mkelfrec(bytesOf("library.so"));

it.each([
  [4, true, cqct.c32le],
  [4, false, cqct.c32be],
  [8, true, cqct.clp64le],
  [8, false, cqct.clp64be],
])("reads segments with %i-byte words, little-endian: %s", (wordSize, littleEndian, rootns) => {
  const bytes = Uint8Array.of(1, 2, 3);
  const file = coreBuilder({ ...MACHINES.arm, wordSize, littleEndian }).build([], [{ start: 0x1000, bytes, size: 9 }]);
  const record = cqct.mkelfrec(file);
  expect(record.rootns).toBe(rootns);
  expect(cqct.getelfsegment(record.elf, 1)).toEqual(bytes);
  expect(cqct.getelfsegment(record.elf, 2)).toHaveLength(0);
  expect(printed(() => cqct.showsegmentheader(cqct.getelfsegmenthdr(record.elf, 1)))).toContain("p_vaddr = 0x1000");
  expect(printed(() => expect(BigInt(cqct.getelfsegmenthdr(record.elf, 2).read())).toBe(0n))).toMatch(
    /no program header 2/,
  );
});

it.each(["library.so", "i386.o", "ppc64.o"])("reads the sections of %s from an address space", (name) => {
  const file = openElf(`test/fixtures/elf/${name}`);
  onTestFinished(() => file.close());
  const { offset, size, index } = [...file.sections].find((section) => section.name === ".text")!;
  for (const edom of [cqct.mkelfrec(file.structure.memory).elf, file.structure]) {
    expect(cqct.getelfsecname(edom, index)).toBe(".text");
    expect([...cqct.getelfsection(edom, ".text")]).toEqual([
      ...bytesOf(name).subarray(Number(offset)).subarray(0, Number(size)),
    ]);
    expect([cqct.getelfsection(edom, ".bss").length, cqct.getelfsection(edom, ".none").length]).toEqual([0, 0]);
  }
});

it("refuses what is not ELF", () => {
  expect(() => cqct.mkelfrec(Buffer.from("hello"))).toThrow(/not an ELF file/);
  expect(() => cqct.mkelfrec("a.out" as never)).toThrow(/needs bytes/);
  expect(() => cqct.getelfsyms(cqct.mkelfrec(bytesOf("i386.o")) as never)).toThrow(/\.elf/);
});

it("lists symbols by address, with duplicates but without files", () => {
  const symbols = cqct.getelfsyms(elf);
  expect(symbols.map(cqct.elfaddr).map(Number)).toEqual(
    symbols.map((symbol) => Number(symbol[1])).sort((a, b) => a - b),
  );
  expect(new Set(symbols.map(cqct.elfname)).size).toBeLessThan(symbols.length);
  expect(symbols.map(cqct.elfname)).not.toContain("library.c");
  expect(cqct.getcqctelfsym(elf, cqct.getsyms(elf).get("library.c")!, "library.c")).toEqual([]);
  expect(printed(() => cqct.getsyms(elf))).toBe("");
});

it("converts and prints a symbol", () => {
  const record = cqct.mkelfrec(bytesOf("i386.o")).elf;
  const name = cqct.getelfsyms(record).find((symbol) => symbol[5] === 0x12)![0];
  const pointer = cqct.getsyms(record).get(name)!;
  for (const [field, value] of Object.entries({ value: 0xabc, size: 20, other: 2, shndx: 11 }))
    pointer.deref().field(`st_${field}`).write(value);
  const symbol = cqct.getcqctelfsym(record, pointer, "f") as cqct.ElfSym;
  const { elfname, elfaddr, elftype, elfvisibility, elfsize, elfinfo, elfother, elfshndx } = cqct;
  const getters = [elfname, elfaddr, elftype, elfvisibility, elfsize, elfinfo, elfother, elfshndx];
  expect(getters.map((get) => get(symbol))).toEqual(["f", 0xabcn, 84, "global", 20n, 0x12, 2, 11]);
  expect(printed(() => cqct.show_elf_syms([symbol]))).toBe("abc\t20\tFUNC\tglobal\t11\tf\n");
  expect(printed(() => cqct.showsym(["\x1b", 1n, 100, "local", 4n, 1, 0, 3]))).toMatch(/^1\t4\tOBJ\tlocal \t3\t\\/);
  expect(printed(() => cqct.show_elf_addrs([symbol, symbol]))).toBe("abc\nabc\n");
  expect(printed(() => cqct.dumpsym("f", pointer))).toBe("abc\t20\t12\t2\t11\tf\n");
  const strings = Array.from({ length: 99 }, (_, index) => cqct.getelfsecname(record, index)).indexOf(".strtab");
  expect(printed(() => cqct.showelfsym(record, pointer, strings))).toBe(`abc\t20\t12\t2\t11\t${name}\n`);
});

it("prints headers four fields to a line", () => {
  expect(printed(() => cqct.showelfheader(elf))).toMatch(
    /^e_ident = 7f454c46\w+\te_type = 3\te_machine = 62\te_version = 1\ne_entry = 0x/,
  );
  const one = printed(() => cqct.showsectionheader(elf, elf.eval("&shdrs[0]"), 2));
  expect(one).toMatch(/^section 2 \.\S+\nsh_name = \d+\t/);
  const all = printed(() => cqct.showallelfsectionheaders(elf));
  expect(all).toContain(one);
  expect(all.match(/^section /gm)).toHaveLength(Number(elf.eval("ehdr.e_shnum").read()));
});

it("takes an index that is a value, as the header's own are", () => {
  const header = elf.at(0, "Elf64_Ehdr");
  expect(cqct.getelfsecname(elf, header.field("e_shstrndx"))).toBe(".shstrtab");
  const table = elf.at(header.field("e_shoff").read(), "Elf64_Shdr").addressOf();
  expect(printed(() => cqct.showsectionheader(elf, table, header.field("e_shstrndx")))).toContain(" .shstrtab\n");
  expect(cqct.getelfsegment(elf, header.field("e_phnum"))).toHaveLength(0);
});
