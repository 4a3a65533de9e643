// Real programs' tables are compared with their DWARF in test/interop/diagnosis/go.test.ts.
import { expect, it } from "vitest";
import { Cursor } from "../../src/bytes/cursor.js";
import { GoTable } from "../../src/elf/go-table.js";
import { memoryOf } from "../../src/memory/array-memory.js";
import { goImage, MODULE_DATA } from "../support/go-image.js";

const tableOf = (image) =>
  new GoTable(new Cursor(image, true, "The table"), { memory: memoryOf(image), address: 0n, data: MODULE_DATA });

it("gives the calls, lines and frame size at an address", () => {
  const table = tableOf(goImage());
  const at = (address) =>
    table.callsAt(address)?.map((call) => `${call.function} ${call.source.file}:${call.source.line}`);
  expect(at(0x1000n)).toEqual(["main.main shop.go:10"]);
  expect(at(0x1014n)).toEqual(["main.add shop.go:3", "main.main shop.go:10"]);
  expect([0xfffn, 0x1020n].map(at)).toEqual([undefined, undefined]);
  expect([0x1000n, 0x1004n, 0x1020n].map((address) => table.frameSizeAt(address))).toEqual([0, 24, null]);
});

it("refuses another version, and a call that is inlined into itself", () => {
  expect(() => tableOf(goImage().fill(0xfa, 0, 1))).toThrow("version");
  expect(() => tableOf(goImage().fill(0x14, 0x368, 0x369)).callsAt(0x1014n)).toThrow("inlined Go calls");
});
