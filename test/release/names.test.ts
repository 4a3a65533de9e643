// A names file that the release wrote, in syntax that we no longer write, still loads whole.
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { clp64le, Domain, loadNames, memoryOf } from "../../src/index.js";

const namespace = loadNames(fileURLToPath(new URL("names/0.1.0.names", import.meta.url)), clp64le);

test("its enums keep their widths, signs and constants", () => {
  const sizes = { byte: 1, half: 2, handle: 8, huge: 8, narrow: 1, negative: 4, plain: 4, top: 4, truth: 1, wide: 8 };
  for (const [tag, size] of Object.entries(sizes)) expect(namespace.type(`enum ${tag}`).size, tag).toBe(size);
  const values = ["BIG", "LEAST", "TOP", "FAR", "HUGE_ONE"].map((name) => namespace.symbol(name).value);
  expect(values).toEqual([200n, -(2n ** 31n), 2n ** 32n - 1n, -(2n ** 63n), 2n ** 64n - 1n]);
});

test("its structs and symbols keep their places", () => {
  const domain = new Domain(namespace, memoryOf(new Uint8Array(0xd0).fill(0xff), 0x4020));
  const scalars = namespace.type("struct scalars");
  expect([scalars.size, scalars.fields.length, namespace.warnings]).toEqual([0xd0, 22, []]);
  const read = (member) => domain.eval(`all.${member}`).read();
  expect(["bits", "halved", "flag", "few", "big", "größe", "whole"].map(read).map(BigInt)).toEqual(
    [255, -1, 255, -1, 2n ** 128n - 1n, -1, -1].map(BigInt),
  );
  expect(domain.eval("&all.far_point").read()).toBe(0x40a0n);
  expect(namespace.type("__float128").size).toBe(16);
  expect(namespace.type("struct heir").fields.map(({ offset }) => offset)).toEqual([null, 0, 8]);
  expect(namespace.symbolAt(0x1078)?.name).toBe("heir$3a_$3a_heir");
});
