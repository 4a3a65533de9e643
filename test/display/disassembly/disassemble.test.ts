import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { clp64le, disassemble, Domain, memoryOf, openElf } from "../../../src/index.js";
import { ordersCore, sample } from "../../support/orders.js";
import { scratch } from "../../support/scratch.js";

const files = scratch();
const bare = (digits: string) => new Domain(clp64le, memoryOf(Buffer.from(digits, "hex")));
const frames = () => ordersCore().crashedThread.backtrace().toArray();

it("marks the instruction that crashed, under its line", () => {
  const [frame] = frames();
  const listing = disassemble(frame);
  expect(listing.instructions.filter({ current: true }).toArray()).toMatchObject([{ address: frame.pc, line: 135 }]);
  expect(String(listing)).toMatch(/orders\.c:135 {2}return pence_per_kilo\[customer->zone\];\n(.*\n)*> 0x/);
  expect(String(disassemble(frame, { source: false }))).not.toContain("orders.c");
});

it("marks the call that an outer frame is in", () => {
  const frame = frames().find((each) => each.function === "main");
  const call = disassemble(frame).instructions.find({ current: true });
  expect(call.mnemonic).toMatch(/^call/);
  expect(call.address + BigInt(call.bytes.length)).toBe(frame.pc);
  expect(call.symbol).toBe(frames()[frame.index - 1].function);
});

it("reads a whole function of a file, by name or by value", () => {
  const { domain } = openElf(sample("weather"));
  const { address, size } = domain.namespace.symbol("main");
  const rows = disassemble(domain, "main").instructions.toArray();
  expect(rows[0].address).toBe(address);
  expect(rows.reduce((sum, row) => sum + row.bytes.length, 0)).toBe(Number(size));
  expect(String(disassemble(domain.eval("&main")))).toBe(String(disassemble(domain, "main")));
  expect(disassemble(domain, address, { count: 3 }).instructions.toArray()).toEqual(rows.slice(0, 3));
});

it("goes on after bytes that are not code, and says where memory ends", () => {
  const listing = disassemble(bare("064889e5c3"), 0, { machine: "x86-64", syntax: "intel" });
  const texts = listing.instructions.toArray().map((row) => `${row.mnemonic} ${row.operands}`);
  expect(texts).toEqual([".byte 0x6", "mov rbp, rsp", "ret "]);
  expect(String(listing)).toContain("from 0x5 on cannot be read");
});

it("says what is wrong with a request", () => {
  expect(() => disassemble(bare("c3"), 0)).toThrow(/add \{ machine/);
  expect(() => disassemble(bare("c3"), 0, { machine: "VAX" })).toThrow(/The machines are x86-64/);
  expect(() => disassemble(ordersCore().eval("1"))).toThrow(/not a function/);
  expect(() => disassemble(ordersCore(), 8)).toThrow(/0x8/);
  expect(() => disassemble(null)).toThrow(/needs a frame/);
});

it("looks for a file's source in sourceDirs and under the sysroot", () => {
  const program = files.write("alone/orders", fs.readFileSync(sample("orders")));
  const folder = path.dirname(files.write("elsewhere/orders.c", fs.readFileSync(sample("orders.c"))));
  const listing = (options) => String(disassemble(openElf(program, options), frames()[0].pc));
  const line = "return pence_per_kilo[customer->zone];";
  expect(listing({})).not.toContain(line);
  expect(listing({ sourceDirs: [folder] })).toContain(line);
  expect(listing({ sysroot: folder })).toContain(line);
});
