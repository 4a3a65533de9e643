import fs from "node:fs";
import { afterAll, expect, test } from "vitest";
import { Session } from "../../dist/session/session.js";

const streams = [];
const ignore = () => undefined;
const session = new Session({ stream: (...it) => streams.push(it), display: ignore, update: ignore, clear: ignore });
afterAll(() => session.close());

async function shown(code) {
  const outcome = await session.execute(code, 1);
  expect(outcome.error).toBeUndefined();
  return outcome.result?.["text/plain"];
}

test("the manual's subclass of Namespace works with views and completion", { timeout: 60_000 }, async () => {
  const manual = fs.readFileSync(new URL("../../docs/model.md", import.meta.url), "utf8");
  expect(await shown(/```ts\n(class Ports.*?)```/s.exec(manual)[1])).toBe("42");
  expect(await shown("device.symbols")).toContain("status");
  expect(await shown('hexdump(device.variable("data"))')).toContain("29 00 00 00");
  expect(await shown("device")).toContain("status");
  const code = 'device.eval("sta';
  expect((await session.complete(code, code.length)).matches.map(({ text }) => text)).toContain("status");
});

test("an ELF file passes the type checker as a domain", async () => {
  await shown('const elf = openElf("notebooks/samples/orders");');
  await shown('[whatIs(elf, 0), findString(elf, "a"), copyMemory(elf), typeGraph(elf), hexdump(elf, 0)].length');
});

test("a warning goes to the cell's standard error", async () => {
  await shown('const options = { sysroot: "/", debugDir: "a" }; openElf("notebooks/samples/orders", options).bits');
  expect(streams).toContainEqual(["stderr", expect.stringContaining("Did you mean debugDirs?")]);
});

test("a cell may use the name of an exported class for its own", async () => {
  expect(await shown("hexdump(new Uint8Array(1)) instanceof Picture")).toBe("true");
  await shown("class Module { size = 2 }\nconst Stop = 3;\nvar Layout = 4;\nfunction Picture() { return 5; }");
  await shown("interface Archive { own: number }");
  expect(await shown("const a: Archive = { own: 1 }; a.own + new Module().size + Stop + Layout + Picture()")).toBe(
    "15",
  );
});
