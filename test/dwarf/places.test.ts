import { expect, it } from "vitest";
import { readPlace, writePlace, type Place } from "../../src/domain/place.js";
import { AT } from "../../src/dwarf/constants.js";
import type { Entry } from "../../src/dwarf/entry.js";
import { placeOf, type VariableContext } from "../../src/dwarf/places.js";
import { clp64be, clp64le, memoryOf } from "../../src/index.js";
import { code, CONTEXT } from "./machine.js";

const memory = memoryOf(new Uint8Array(0));

/** The place of an `int` whose location is the expression `text`. */
function place(text: string, context: Partial<VariableContext> = {}): Place {
  const entry = {
    unit: null,
    number: () => null,
    has: (attribute: number) => attribute === AT.location,
    holderOf: (): unknown => entry,
    block: () => code(text),
  };
  return placeOf(entry as unknown as Entry, () => clp64le.type("int"), { ...CONTEXT, ...context });
}

it("leaves a value in memory where it is", () => {
  expect(place("91 04")).toEqual({ kind: "memory", address: 0x504n });
});

it.each([
  ["a register", "55", "05010000", "00000105"],
  ["a calculated value", "11 7e 9f", "feffffff", "fffffffe"],
  ["given bytes", "9e 04 01020304", "01020304", "01020304"],
  ["a register and memory", "55 9302 38 9302", "05010809", "01050809"],
  ["pieces of bits", "31 9f 9d0400 55 9d0408 30 9f 9303", "11000000", "11000000"],
])("assembles %s in either byte order", (_, text, little, big) => {
  expect(readPlace(place(text), memory, 4)).toEqual(code(little));
  expect(readPlace(place(text, { abi: clp64be.abi }), memory, 4)).toEqual(code(big));
});

it("reads the pieces that are left", () => {
  const partial = place("55 9302 9302");
  expect(readPlace(partial, memory, 2)).toEqual(code("0501"));
  expect(() => readPlace(partial, memory, 4)).toThrow("optimised out");
});

it("writes through to a register", () => {
  const writes: unknown[] = [];
  writePlace(place("55", { setRegister: (...write) => void writes.push(write) }), memory, code("ff"));
  expect(writes).toEqual([[5, 0x1ffn]]);
});

it.each([
  ["", "optimised out"],
  ["90 63", "optimised out"],
  ["22", "damaged"],
  ["2f fdff", "limit"],
])("makes only the value unavailable for %j", (text, reason) => {
  expect(place(text)).toEqual({ kind: "missing", reason: expect.stringContaining(reason) });
});
