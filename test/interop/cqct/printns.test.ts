// What we write for real debug info is Cinquecento's syntax, and reads as the debug info does.
import path from "node:path";
import { expect, test } from "vitest";
import { DeclaredNamespace } from "../../../src/ctypes/declared-namespace.js";
import { rootNamespace } from "../../../src/ctypes/roots.js";
import { strictNames } from "../../../src/domain/names/strict.js";
import { c32be, c32le, clp64le, diff, Domain, names, openElf, toNames } from "../../../src/index.js";
import { lostIn, misreadIn } from "../../support/round-trip.js";
import { scratch } from "../../support/scratch.js";
import { debianKernel } from "../linux/packages.js";
import { pathTool, PROJECT_ROOT, run } from "../support/tools.js";

const files = scratch();
const AWKWARD = "release/names/awkward.cpp";

function build(command, source) {
  const [compiler, ...flags] = command.split(" ");
  const output = files.path(command.replace(/\W/g, ""));
  run(compiler, [...flags, "-o", output, path.join(PROJECT_ROOT, "test", source)], { cwd: files.folder });
  return openElf(output).domain;
}

/** Reads the text back as Cinquecento would and as we do, and gives both. */
function readBack(namespace, root = clp64le) {
  const text = toNames(namespace);
  const [strict, ours] = [strictNames(root, text), names(root, text)];
  expect(misreadIn(strict, namespace, true).slice(0, 20)).toEqual([]);
  expect(misreadIn(ours, namespace, false).slice(0, 20)).toEqual([]);
  // Only what the debug info itself leaves incomplete may be undefined.
  expect(strict.warnings.filter((warning) => !/: (struct|union|enum|\$unsupported) /.test(warning))).toEqual([]);
  return { text, strict, ours };
}

test("python3.11-dbg loads back equal", { timeout: 280_000 }, () => {
  const python = openElf(pathTool("python3.11d"));
  const { namespace } = python.domain;
  const { text, ours } = readBack(namespace);
  expect(text).toContain("struct _typeobject {");
  expect(lostIn(ours, namespace).slice(0, 20)).toEqual([]);
  expect(String(diff(python, python.domain))).toBe("No types differ");
});

test("libc, which is partly in assembly language", { timeout: 280_000 }, () => {
  const { text } = readBack(openElf(run("gcc", ["-print-file-name=libc.so.6"]).trim()).domain.namespace);
  expect(text).toContain("struct malloc_state {");
  expect(text).not.toContain("void$");
});

test("all that the kernel's first task leads to", { timeout: 900_000 }, () => {
  const { namespace } = openElf(debianKernel().vmlinux).domain;
  const symbols = new Map(["init_task", "jiffies", "schedule"].map((name) => [name, namespace.symbol(name)]));
  const { strict } = readBack(new DeclaredNamespace(namespace.abi, null, { types: new Map(), symbols }));
  expect([...strict.allTypes()].length).toBeGreaterThan(1000);
});

test.each([
  ["g++ -g -c", "interop/cqct/templates.cpp"],
  ["rustc -g", "fixtures/dwarf/statics.rs"],
  ["go build", "fixtures/dwarf/globals.go"],
  ["gfortran -g", "fixtures/meanings/arrays.f90"],
])("a program from %s", { timeout: 280_000 }, (command, source) => {
  const { text } = readBack(build(command, source).namespace);
  expect(text.length).toBeGreaterThan(2000);
});

test.each([
  ["clang --target=i386-linux-gnu", c32le],
  ["clang --target=powerpc-linux-gnu", c32be],
  ["clang --target=arm-linux-gnueabi", c32le],
  ["clang --target=aarch64-linux-gnu", clp64le],
])("C's scalars from %s", (compiler, root) => {
  const source = `enum __attribute__((packed)) e { A, B = 200 }; typedef float three __attribute__((ext_vector_type(3)));
    struct s { char c; signed char sc; enum e e : 8; long l; long double ld; _Complex float z; three v[2]; _BitInt(24) odd; }
    all = { 0xf0, -3, B, -4, 1.5 }; char text[] = "words";`;
  const [program, ...flags] = compiler.split(" ");
  run(program, [...flags, "-g", "-c", "-x", "c", "-", "-o", files.path("scalars.o")], { input: source });
  const { namespace, memory } = openElf(files.path("scalars.o")).domain;
  const { strict, ours } = readBack(namespace, root);
  expect(new Domain(strict, memory).eval("all.c + all.sc + all.e + all.l").read()).toEqual(
    new Domain(namespace, memory).eval("all.c + all.sc + all.e + all.l").read(),
  );
  expect(new Domain(ours, memory).eval("all.ld").read()).toBe(1.5);
  expect(new Domain(ours, memory).variable("text").view).toBe("words");
  expect(lostIn(names(rootNamespace(namespace.abi), toNames(namespace)), namespace)).not.toContain("enum e");
});

test("awkward types keep their values, whole and one by one", () => {
  const { namespace, memory } = build("g++ -g -shared -fPIC -nostdlib", AWKWARD);
  const { strict, ours, text } = readBack(namespace);
  const read = (from, expressions) => expressions.split(" ").map((one) => new Domain(from, memory).eval(one).read());
  const plain =
    "all.narrow all.several[1] all.bits all.halved all.flag all.letter all.few a_negative a_top a_wide a_huge";
  expect(read(strict, plain)).toEqual(read(namespace, plain));
  expect(read(strict, "RED BIG LEAST TOP FAR HUGE_ONE").map(BigInt)).toEqual(
    [0, 200, -(2 ** 31), 2 ** 32 - 1, -(2n ** 63n), 2n ** 64n - 1n].map(BigInt),
  );
  const extra = `${plain} all.big all.precise all.pair[1] all.quad all.point.real all.far_point.real all.größe`;
  expect(read(ours, extra)).toEqual(read(namespace, extra));
  expect(String(new Domain(ours, memory).eval("all.several"))).toContain("SMALL, BIG, SMALL");
  expect(toNames(ours)).toBe(text.replace(", ...", ""));

  const parts = ["scalars", "narrow", "half", "truth", "bool", "wchar_t", "__float128"].map((name) =>
    namespace.type(name),
  );
  const pieced = names(clp64le, parts.map((type) => `${toNames(type)};\n`).join(""));
  for (const type of parts) strictNames(pieced, `${toNames(type)};`);
  const all = new Domain(pieced, memory).at(namespace.symbol("all").address!, "struct scalars").view;
  expect([all.narrow, all.precise, all.größe, all.whole]).toEqual([
    new Domain(namespace, memory).variable("all").view.narrow,
    1.5,
    8,
    0,
  ]);
});
