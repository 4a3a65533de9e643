import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { Domain, openElf } from "../../../src/index.js";
import { run as runCell, sharedKernel } from "../../jupyter/helpers.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { source, typesLostBySpelling } from "./languages.js";

const temporary = scratch();
const kernel = sharedKernel();

const VALUES: Record<string, unknown> = {
  both: { left: 11, right: 12n, own: 13 },
  "((Both *)asRight)->own": 13,
  "(Right *)&both == asRight": 1,
  "alias.right": 12n,
  "geo::Shape::count": 6,
  "geo::Shape::LIMIT": 12,
  "geo::deep::square": { sides: 4, corner: { x: 7, y: 8 } },
  "geo::deep::square.count": 6,
  "geo::versioned.n + geo::v2::versioned.n": 18,
  "secret.n": 10,
  "Box<int>::made + box.made": 10,
  "sizeof(Box<int>)": 4,
  "sizeof(std::vector<int>)": 24,
  "sizeof(geo::Shape::Corner)": 4,
  "((Box<Box<unsigned long>> *)&boxes)->item.item": 15n,
  "((Box<const char *> *)&label)->item": "label",
  "colour == Colour::Green": 1,
  "sizeof(Colour)": 1,
  "opaque->inside": 16,
};

function build(compiler: string, flags: string, name: string): string {
  const cwd = temporary.path(name);
  fs.mkdirSync(cwd);
  const options = flags === "dwz" ? ["-gdwarf-4"] : flags.split(" ");
  const sources = ["classes.cpp", "classes-hidden.cpp"].map(source);
  run(compiler, ["-std=c++17", "-fno-pie", ...options, "-c", ...sources], { cwd });
  run(compiler, ["-no-pie", "classes.o", "classes-hidden.o", "-o", "program"], { cwd });
  if (flags === "dwz") {
    fs.copyFileSync(`${cwd}/program`, `${cwd}/twin`);
    run("dwz", ["-m", `${cwd}/shared.debug`, "program", "twin"], { cwd });
  }
  return `${cwd}/program`;
}

const PACKAGINGS = [
  "-g",
  "-gdwarf-4 -fdebug-types-section",
  "-gdwarf-5 -fdebug-types-section",
  "-g -gsplit-dwarf",
  "dwz",
];

describe.each(["g++", "clang++"].flatMap((compiler) => PACKAGINGS.map((flags) => [compiler, flags])))(
  "%s %s",
  (compiler, flags) => {
    let file: string;
    let program: Domain;
    beforeAll(() => {
      file = build(compiler, flags, compiler + flags.replaceAll(" ", ""));
      program = openElf(file).domain;
    });

    test.each(Object.entries(VALUES))("%s", (expression, value) => {
      expect(program.eval(expression).toJS()).toEqual(value);
    });

    test("finds a virtual base from the constructed object", () => {
      const constructed = execFileSync(file);
      const start = program.variable("diamond").address!;
      const { memory } = program;
      const running = new Domain(program.namespace, {
        ranges: () => memory.ranges(),
        isMapped: () => true,
        write: () => expect.unreachable(),
        read(address, length) {
          const offset = Number(BigInt(address) - start);
          const isInside = offset >= 0 && offset < constructed.length;
          return isInside
            ? Uint8Array.from(constructed.subarray(offset, offset + Number(length)))
            : memory.read(address, length);
        },
      });
      expect(running.variable("diamond").toJS()).toMatchObject({ root: 1, upper: 2, lower: 3, tip: 4 });
      expect(running.variable("diamond").view.root).toBe(1);
      expect(running.eval("((Root *)(Lower *)&diamond)->root").read()).toBe(1);
    });

    test("lists overloads and types methods", () => {
      const overloads = [...program.namespace.findSymbols("twice")].map(({ type }) => String(type));
      expect(overloads.sort()).toEqual(["double (double n)", "int (int n)"]);
      expect(String(program.variable("geo::Shape::area").type)).toMatch(/^int \(const geo::Shape \*/);
    });

    test("calls a type that no unit defines incomplete", () => {
      expect(() => program.eval("nowhere->x")).toThrow(/incomplete/);
    });

    test("finds each type by its spelling", () => {
      expect(typesLostBySpelling(program)).toEqual([]);
      for (const name of ["Both &", "(anonymous namespace)::Secret *", "Box<int>[2]"])
        expect(String(program.type(name))).toBe(name);
    });
  },
);

test("completes members, symbols and types", async () => {
  await runCell(kernel(), `const d = openElf(${JSON.stringify(build("g++", "-g", "completion"))}).domain`);
  for (const [code, match] of [
    ['d.variable("both").view.', "right"],
    ['d.eval("opaque->', "inside"],
    ['d.eval("geo::deep::square.corner.', "x"],
    ['d.variable("asR', "asRight"],
    ['d.type("Diam', "Diamond"],
  ]) {
    const { matches } = await kernel().request("shell", "complete_request", { code, cursor_pos: code.length });
    expect.soft(matches, code).toContain(match);
  }
});
