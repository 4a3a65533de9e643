import { expect, test } from "vitest";
import { x86Code } from "../../../src/arch/x86-instructions.js";
import { run } from "../support/tools.js";

test.each([
  ["-m64", 8],
  ["-m32", 4],
])("every instruction of the %s C library has the length and flow that objdump gives it", (flag, wordSize) => {
  const library = run("gcc", [flag, "-print-file-name=libc.so.6"]).trim();
  const listing = run("objdump", ["-d", "-j", ".text", "--insn-width=16", library]);
  const { decode } = x86Code(wordSize);
  const wrong = [];
  let count = 0;
  for (const [, digits, text] of listing.matchAll(/^ *\w+:\t([\da-f ]+?) *\t(.*)$/gm)) {
    const bytes = Buffer.from(digits.replaceAll(" ", ""), "hex");
    // objdump joins fwait to the instruction after it.
    if (bytes[0] === 0x9b) continue;
    const effect = decode(Buffer.concat([bytes, Buffer.alloc(8)]));
    const [, flow] = /^(?:(?:notrack|bnd|repz|addr32|data16|cs|ds) )*(call|ret|jmp|j|loop|ud2|hlt|int3)?/.exec(text);
    const flows = { call: "call", ret: "return", jmp: "jump", j: "branch", loop: "branch" };
    const expected = flow && (flows[flow] ?? "trap");
    const takesOwnAddress = digits === "e8 00 00 00 00";
    if (effect?.length !== bytes.length || (effect.flow !== expected && !takesOwnAddress))
      wrong.push(`${digits} ${text}`);
    count++;
  }
  expect(count).toBeGreaterThan(100_000);
  expect(wrong.slice(0, 10)).toEqual([]);
});
