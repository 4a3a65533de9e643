import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { withParameters } from "../../src/notebook/parameters.js";
import { notebookOf, parametersCell } from "./notebooks.js";

const set = (source: string, value: string, name = "x"): string =>
  withParameters(notebookOf(parametersCell(source)), [[name, value]]).cells[0].source;

describe("parameters", () => {
  it.each([
    ["const x = 1; // x = 2", "-0x10", "const x = -16; // x = 2"],
    ["let a = 1, x = -1.5, b = x", "2e3", "let a = 1, x = 2000, b = x"],
    ["const x = 1", "010", "const x = 10"],
    ["const x = 0n", "0xffffffffffffffff", "const x = 18446744073709551615n"],
    ["const x: bigint | null = null", "-7n", "const x: bigint | null = -7n"],
    ["const x = true", "False", "const x = false"],
    ["const x = 'a'", "12", 'const x = "12"'],
    ["let x: string;", "", 'let x: string = "";'],
    ['const x: "a" | "b" = f(\n1)', "b", 'const x: "a" | "b" = "b"'],
  ])("%j with %j", (source, value, expected) => expect(set(source, value)).toBe(expected));

  it.each(['"; throw 1; "', "`${1}` $& \\", "a\nb\r\u2028", "*/ //"])("keeps %j as text", (value) => {
    expect(runInNewContext(`${set("const x = `old`", value)}; x`)).toBe(value);
  });

  it.each([
    ["const x = 1", "1; f()", "must be a number"],
    ["const x = 1", "", "must be a number"],
    ["const x = 1", "1e999", "must be a number"],
    ["const x = 1", "9007199254740993", "declare a bigint"],
    ["const x = 1n", "1.5", "must be a whole number"],
    ["const x = true", "1", "true or false"],
    ["const x = [1]", "1", "declare it as"],
    ["const x: string | number = 1", "1", "declare it as"],
    ["const y = 1; { const x = 2 }", "1", "no parameter x; it has y"],
  ])("refuses %j with %j", (source, value, message) => expect(() => set(source, value)).toThrow(message));

  it("needs the tag", () => {
    expect(() => withParameters(notebookOf("const x = 1"), [["x", "2"]])).toThrow('tagged "parameters"');
  });
});
