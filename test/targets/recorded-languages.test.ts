import { expect, it } from "vitest";
import { StructType } from "../../src/ctypes/types.js";
import { isSlice } from "../../src/domain/slices.js";
import { typeFrom, typeNote } from "../../src/targets/recording/type-notes.js";
import { domainOf } from "../display/scenes.js";

const domain = domainOf("struct string { char *str; long len; };");
const declared = domain.type("struct string") as StructType;

function replayed(type: StructType) {
  const { head, rest } = typeNote(type);
  return typeFrom(JSON.parse(JSON.stringify(head)), () => rest, domain.abi);
}

it("takes a declared struct for no Go string", () => {
  expect([declared.language, isSlice(declared)]).toEqual([null, false]);
});

it.each([
  ["Go", { language: () => "go", keywordless: true }, "go", true],
  ["C", { language: () => "c", keywordless: false }, "c", false],
  ["C++", { language: () => "c++", keywordless: true }, "c++", false],
  ["no known language", { language: () => null, keywordless: true }, null, false],
  ["Go, recorded without languages", { keywordless: true }, null, true],
  ["C, recorded without languages", { keywordless: false }, null, false],
])("keeps what a string of %s is, also when recorded again", (_, facts, language, isString) => {
  const origin = { file: () => null, module: null, ...facts };
  let type = Object.assign(new StructType("struct", "string", declared.body), { origin });
  expect(isSlice(type)).toBe(isString);
  for (let round = 0; round < 2; round++) {
    expect(type.fields).toHaveLength(2);
    type = replayed(type) as typeof type;
    expect([type.language, isSlice(type)]).toEqual([language, isString]);
  }
});
