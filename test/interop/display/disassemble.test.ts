import { expect, it } from "vitest";
import { disassemble, openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
const SOURCE = `int total;
__attribute__((noinline)) static int step(int n) { return total += n; }
int walk(int n) {
  int sum = 0;
  while (n-- > 0) sum += n & 1 ? step(n) : 3;
  return sum;
}
`;

it.each([
  ["x86_64-linux-gnu", "x86_64-linux-gnu", []],
  ["i386-linux-gnu", "x86_64-linux-gnu", []],
  ["aarch64-linux-gnu", "aarch64-linux-gnu", []],
  ["armv7-linux-gnueabihf", "arm-linux-gnueabihf", ["-marm"]],
  ["armv7-linux-gnueabihf", "arm-linux-gnueabihf", ["-mthumb"]],
  ["riscv64-linux-gnu", "riscv64-linux-gnu", ["-mno-relax"]],
  ["powerpc64le-linux-gnu", "powerpc64le-linux-gnu", []],
  ["s390x-linux-gnu", "s390x-linux-gnu", []],
])("agrees with objdump on %s (%s %j)", (target, tools, flags) => {
  const source = files.write("walk.c", SOURCE);
  const program = `${source}.${target}${flags.join("")}`;
  run("clang", [`--target=${target}`, ...flags, "-g", "-O0", "-fPIE", "-c", source, "-o", `${program}.o`]);
  run(tools.startsWith("s390x") ? `${tools}-ld` : "ld.lld", ["-e", "walk", `${program}.o`, "-o", program]);
  const elf = openElf(program);
  for (const name of ["walk", "step"]) {
    const dump = run(`${tools}-objdump`, [`--disassemble=${name}`, "--no-show-raw-insn", "-z", program]);
    const expected = [...dump.matchAll(/^ *([\da-f]+):\t(\S+)(.*)$/gm)].filter((row) => row[2] !== "...");
    const rows = disassemble(elf, name).instructions.toArray();
    // PowerPC64 ends a function with a table, which is not code.
    const code = expected.filter((row) => row[2] !== ".long");
    expect(rows.slice(0, code.length).map((row) => row.address)).toEqual(code.map((row) => BigInt(`0x${row[1]}`)));
    code.forEach(([text, , mnemonic, operands], index) => {
      const branch = /^(j|b|call|cb|tb|c.*j)/.test(mnemonic) && /([\da-f]+) <(\w+)(?:\+(0x[\da-f]+))?>/.exec(operands);
      if (mnemonic === ".word") expect(rows[index].mnemonic, text).toBe(".word");
      else expect(rows[index].mnemonic, text).not.toMatch(/^\./);
      if (!branch) return;
      expect(rows[index].target, text).toBe(BigInt(`0x${branch[1]}`));
      expect(rows[index].symbol, text).toBe(branch[2] + (branch[3] ? `+${Number(branch[3])}` : ""));
    });
  }
  const listing = String(disassemble(elf, "walk"));
  expect(listing).toMatch(/<step(\+8)?>/);
  expect(listing).toContain("walk.c:6  return sum;");
});
