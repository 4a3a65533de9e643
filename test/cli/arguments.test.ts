import { describe, expect, it } from "vitest";
import { defineCommand, parseArguments } from "../../src/cli/command.js";
import { seicento } from "./seicento.js";

describe("arguments", () => {
  const command = defineCommand({
    operands: ["FILE", "[MORE]"],
    flags: {
      output: { short: "o", value: "OUT", help: "" },
      set: { value: "PAIR", multiple: true, help: "" },
      quiet: { help: "" },
    },
    run: () => 0,
  });

  it("are taken in any order", () => {
    expect(parseArguments(command, ["--set=a=1", "f", "-o", "x", "--quiet", "--set", "b", "--", "-g"])).toEqual({
      operands: ["f", "-g"],
      flags: { output: "x", quiet: true, set: ["a=1", "b"] },
    });
  });

  it.each([
    ["--quiet", "FILE is missing"],
    ["a b c", "Unexpected argument c"],
    ["a --ouptut x", "Unknown option --ouptut. Did you mean --output?"],
    ["a --constructor", "Unknown option --constructor"],
    ["a -o", "-o needs a value"],
    ["a -o --quiet", "-o needs a value"],
    ["a --output=", "--output needs a value"],
    ["a --quiet=no", "--quiet takes no value"],
    ["a -o x -o y", "-o is given twice"],
  ])("%s is refused", (line, message) => {
    expect(() => parseArguments(command, line.split(" "))).toThrow(message);
  });
});

describe("seicento", () => {
  it.each([
    [[], /install +Register/],
    [["run", "--help"], /-o, --output OUT/],
    [["help", "install"], /--prefix DIR/],
    [["--version"], /^\d+\.\d+\.\d+\n$/],
  ])("explains itself given %j", (args, text) => {
    expect(seicento(args)).toMatchObject({ status: 0, stdout: expect.stringMatching(text) });
  });

  it.each([
    ["instal", "Did you mean install?"],
    ["a.ipynb", "Did you mean seicento run a.ipynb?"],
  ])("suggests what %s meant", (name, hint) => {
    expect(seicento([name])).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(hint) });
  });
});
