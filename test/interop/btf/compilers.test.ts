// What clang, gcc and pahole write as BTF must mean what the same file's DWARF does.
import path from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { open, openElf, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";
import { outline } from "./outline.js";

const SOURCE = path.join(import.meta.dirname, "shapes.c");
const TYPES = ["struct flags", "struct tight", "struct node", "enum colour", "enum small", "u32"];
const VARIABLES = ["flags", "tight", "greeting", "hidden_count", "zeroed"];
const temporary = scratch();

function withoutDwarf(file) {
  run("llvm-objcopy", ["--strip-debug", file, `${file}.btf`]);
  return `${file}.btf`;
}

function byPahole(file, source, ...flags) {
  run("gcc", ["-g", "-shared", "-nostdlib", "-fPIC", ...flags, source, "-o", file]);
  run("pahole", ["-J", "--btf_gen_floats", file]);
}

const BUILDS = {
  "clang for bpf": (file) => run("clang", ["-g", "-O2", "-target", "bpfel", "-c", SOURCE, "-o", file]),
  "clang for big-endian bpf": (file) => run("clang", ["-g", "-O2", "-target", "bpfeb", "-c", SOURCE, "-o", file]),
  "gcc -gbtf": (file) => run("gcc", ["-g", "-gbtf", "-c", SOURCE, "-o", file]),
  pahole: (file) => byPahole(file, SOURCE),
  "pahole for i386": (file) => byPahole(file, SOURCE, "-m32"),
};

describe.each(Object.entries(BUILDS))("%s", (name, build) => {
  const file = temporary.path(name.replace(/\W+/g, "-"));
  let dwarf, btf;
  beforeAll(() => {
    build(file);
    [dwarf, btf] = [openElf(file), openElf(withoutDwarf(file))];
    expect([dwarf.debugFile, btf.debugFile]).toEqual([file, null]);
  });

  test.each(TYPES)("%s is as in DWARF", (type) => {
    expect(outline(btf.domain.type(type))).toEqual(outline(dwarf.domain.type(type)));
  });

  test("variables and functions have their types and values", () => {
    // pahole describes no variables outside a kernel, so there they are cast.
    const read = (name) =>
      build.name.startsWith("pahole")
        ? btf.domain.at(btf.domain.variable(name).address, btf.domain.type(dwarf.domain.variable(name).type.name))
        : btf.domain.variable(name);
    for (const name of VARIABLES) expect(read(name).toJS(), name).toEqual(dwarf.domain.variable(name).toJS());
    expect(read("flags").toJS()).toMatchObject({ low: 5, negative: -3, wide: 0x1234567890n });
    expect(read("root").view).toMatchObject({ count: -7, twice: 2.5 });
    expect(btf.domain.variable("visit").type.name).toBe(dwarf.domain.variable("visit").type.name);
    expect(btf.domain.eval("GREEN + 1").read()).toBe(6);
  });

  test("the section alone, as a raw file, gives the same types", () => {
    const raw = open(temporary.write(`${path.basename(file)}.raw`, btf.sectionBytes(".BTF")));
    expect([raw.kind, raw.bits, raw.littleEndian]).toEqual(["raw BTF", btf.bits, btf.littleEndian]);
    for (const type of TYPES) expect(outline(raw.domain.type(type))).toEqual(outline(dwarf.domain.type(type)));
    expect(toBundle(raw)["text/plain"]).toMatch(/raw BTF, \d+-bit.*\n.*named types/);
  });
});

test("clang's declaration tags are attributes", () => {
  const file = temporary.path("tags.o");
  BUILDS["clang for bpf"](file);
  const { domain } = openElf(withoutDwarf(file));
  const node = domain.type("struct node");
  expect(node.body.attributes).toEqual({ tags: ["first", "second"] });
  expect(node.fields.map(({ attributes }) => attributes).filter(Boolean)).toEqual([{ tags: ["link"] }]);
  expect(domain.namespace.symbol("zeroed").attributes).toEqual({ tags: ["counter"] });
  expect(domain.variable("visit").type.parameters[0].attributes).toEqual({ tags: ["nullable"] });
});

test("pahole's signed and 64-bit enums keep their values", () => {
  const source = "enum wide { BIG = 1ull << 63 } w; enum deep { LOW = -(1ll << 40) } d; enum less { MINUS = -2 } l;";
  byPahole(temporary.path("enums"), temporary.write("enums.c", source));
  const { domain } = openElf(withoutDwarf(temporary.path("enums")));
  expect(["BIG", "LOW", "MINUS"].map((name) => domain.eval(name).read())).toEqual([1n << 63n, -(1n << 40n), -2]);
});

test("a program linked from several of gcc's objects has the types of each", () => {
  const other = temporary.write("other.c", "struct opaque { char inside[9]; } opaque; int main(void) { return 0; }");
  run("gcc", ["-gbtf", "-no-pie", SOURCE, other, "-o", temporary.path("linked")]);
  const { domain } = openElf(temporary.path("linked"));
  expect(domain.eval("sizeof *root.unknown").read()).toBe(9);
  expect(domain.eval("sizeof opaque.inside + tight.after").read()).toBe(86n);
});
