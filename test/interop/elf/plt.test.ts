import { expect, test } from "vitest";
import { openElf } from "../../../src/index.js";
import { run } from "../support/tools.js";

test.each([
  ["/usr/bin/python3.11d", "objdump"],
  ["/bin/ls", "objdump"],
  ["/usr/aarch64-linux-gnu/lib/libm.so.6", "llvm-objdump"],
])("linkage stubs in %s have the names that %s gives them", (file, tool) => {
  const sections = [".plt", ".plt.got", ".plt.sec"].map((name) => `--section=${name}`);
  const stubs = [...run(tool, ["-d", ...sections, file]).matchAll(/^([\da-f]+) <(\w+@plt)>:$/gm)];
  const { domain } = openElf(file);
  expect(stubs.length).toBeGreaterThan(3);
  expect(stubs.map(([, address]) => domain.symbolAt(BigInt(`0x${address}`) + 2n)?.name)).toEqual(
    stubs.map(([, , name]) => name),
  );
});
