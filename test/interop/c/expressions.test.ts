import { expect, test } from "vitest";
import { integerOf } from "../../../src/ctypes/classify.js";
import { c32le, clp64le } from "../../../src/ctypes/roots.js";
import { names } from "../../../src/domain/names/names.js";
import { Domain } from "../../../src/domain/domain.js";
import { memoryOf } from "../../../src/memory/array-memory.js";
import { openCore, openElf } from "../../../src/index.js";
import { seeded } from "../../support/random.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { run } from "../support/tools.js";

const files = scratch();
const COUNT = 3000;
const SIZED = ["char", "short", "int", "long", "long long"];
const INTEGERS = [...SIZED, ...SIZED.map((name) => `unsigned ${name}`), "signed char", "_Bool", "enum up", "enum down"];
const BIT_FIELDS = [
  "int 3",
  "unsigned 5",
  "unsigned 31",
  "unsigned 32",
  "int 32",
  "unsigned long long 20",
  "_Bool 1",
].concat(["unsigned long long 40", "long long 33", "long long 48", "unsigned long long 48", "unsigned long long 63"]);
/** Each is just beside a tie between two floats, which rounding by way of a double would turn into a tie. */
const NEAR_TIES = ["9007199791611905LL", "-9007199791611905LL", "0x8000008000000001ULL", "0x7fffffbfffffffffLL"];
const LITERALS = [
  '(char[]){"abc"}',
  '(char[8]){"abc"}',
  '(char[3]){"abc"}',
  '(char[][4]){"a", "bcd"}',
  '(char *[]){"abc"}',
  "(int[]){1, [5] = 2}",
];
const MEMBERS = [...INTEGERS.map((_, n) => `v${n}`), ...BIT_FIELDS.map((_, n) => `bf${n}`)];
const EDGES = [7, 8, 15, 16, 31, 32, 63].flatMap((bits) => [(1n << BigInt(bits)) - 1n, 1n << BigInt(bits)]);
const FLOATS = [
  "1.5",
  ".1f",
  "2.",
  "1e3",
  "3.3e-2F",
  "0x1.8p3",
  "0x.4p-1f",
  "16777217.0",
  "1.00000005960464477539062500001f",
  "s.f",
  "s.d",
];
const CONSTANTS = ["ZERO", "BIG", "MINUS", "'a'", "'\\n'", "'\\377'", "'\\x7f'", "L'z'"];
const COMPARISONS = ["==", "!=", "<", ">", "<=", ">="];
const TOTAL_OPERATORS = ["+", "-", "*", "+", "-", "*", "&", "|", "^", "&&", "||", ...COMPARISONS];

const DECLARATIONS = `
  enum up { ZERO, BIG = 70000 };
  enum down { MINUS = -3 };
  struct numbers {
    ${INTEGERS.map((type, n) => `${type} v${n};`).join(" ")}
    ${BIT_FIELDS.map((field, n) => field.replace(/\d+$/, `bf${n} : $&;`)).join(" ")}
  };
  struct item { short tag; long long wide; unsigned char bytes[4]; };
  struct state { struct numbers in; struct numbers out; float f; double d; double sum; struct item items[8]; struct item *p; struct item *cursor; };`;

/** Makes one expression whose behaviour is defined under -fwrapv. It writes only to places that it uses just once. */
function randomExpression(random) {
  const { pick, below, chance } = random;
  const unwritten = [...MEMBERS];
  const once = new Set();
  const firstUse = (name) => !once.has(name) && once.add(name);
  const oneOf = (...makers) => pick(makers)();
  // Promotion hides the deliberate departures, and gcc will not take the type of a bit-field.
  const promoted = (text) => (/bf|'|ZERO|BIG|MINUS/.test(text) ? `+(${text})` : text);
  const array = () => pick(['"a"', '"bcd"', "s.items[1].bytes", "s.items[2].bytes"]);

  function literal() {
    const number = pick([BigInt(below(10)), pick(EDGES), random.bigint(1 + below(64))]);
    const decimal = `${BigInt.asUintN(63, number)}`;
    const digits = pick([
      decimal,
      decimal,
      `0x${number.toString(16)}`,
      `0${number.toString(8)}`,
      `0b${number.toString(2)}`,
    ]);
    return digits + pick(["", "", "", "u", "U", "l", "UL", "lu", "LL", "ull", "LLU"]);
  }

  function assignment(depth) {
    if (unwritten.length === 0) return literal();
    const place = `s.out.${unwritten.splice(below(unwritten.length), 1)[0]}`;
    return oneOf(
      () => `(${place} ${pick(["=", "+=", "-=", "*=", "&=", "|=", "^="])} ${integer(depth)})`,
      () => `(${place} ${pick(["/=", "%="])} ${divisor(depth)})`,
      () => `(${place} ${pick(["<<=", ">>="])} ${integer(depth)} & 31)`,
      () => `(${pick([`${place}++`, `${place}--`, `++${place}`, `--${place}`])})`,
    );
  }

  const divisor = (depth) => `${pick(["", "-"])}((${integer(depth)} & 255) + 2)`;

  function pointer(depth) {
    const index = () => `(${integer(depth - 1)} & 3)`;
    if (depth <= 0) return pick(["s.p", "(s.items + 1)", "(&s.items[2])"]);
    return oneOf(
      () => `(s.p ${pick(["+", "-"])} ${index()})`,
      () => `(${index()} + s.items)`,
      () => `(&s.items[${index()}])`,
      () => `(${integer(depth - 1)} ? ${pointer(depth - 1)} : ${pointer(depth - 1)})`,
      () => `((struct item *)((char *)s.p + sizeof *s.p))`,
      () => (firstUse("cursor") ? `(${pick(["s.cursor++", "--s.cursor", "s.cursor += 2"])})` : "s.p"),
    );
  }

  function real(depth) {
    if (depth <= 0) return pick(FLOATS);
    const either = () => (chance(0.5) ? real(depth - 1) : integer(depth - 1));
    return oneOf(
      () => `(${real(depth - 1)} ${pick(["+", "-", "*"])} ${either()})`,
      () => `(${either()} / ${pick(FLOATS)})`,
      () => `(${pick(["float", "double"])})${either()}`,
      () => `(-${real(depth - 1)})`,
      () => `(float)${pick(NEAR_TIES)}`,
      () => `(float)(_Float16)${pick([`(${integer(depth - 1)} & 0x3fff)`, `${2049 + 2 * below(1024)}`, pick(FLOATS)])}`,
      () => `(${integer(depth - 1)} ? ${real(depth - 1)} : ${either()})`,
      () => (firstUse("sum") ? `(s.sum ${pick(["=", "+=", "*="])} ${either()})` : pick(FLOATS)),
    );
  }

  function integer(depth) {
    if (depth <= 0)
      return pick([literal(), literal(), `s.in.${pick(MEMBERS)}`, `s.in.${pick(MEMBERS)}`, pick(CONSTANTS)]);
    const next = () => integer(depth - 1 - below(2));
    const binary = () => `(${next()} ${pick(TOTAL_OPERATORS)} ${next()})`;
    return oneOf(
      binary,
      binary,
      binary,
      () => `(${next()} ${pick(TOTAL_OPERATORS)} ${next()} ${pick(TOTAL_OPERATORS)} ${next()})`,
      () => `(${next()} ${pick(["/", "%"])} ${divisor(depth - 1)} ${pick(["+", "*", "<"])} ${next()})`,
      () => `(${next()} + ${next()} ${pick(["<<", ">>"])} (${next()} & 31) ${pick(["&", "<"])} ${next()})`,
      () => `(${next()} ${pick(["<<", ">>"])} (${next()} & 31))`,
      () => `(${pick(["-", "+", "~", "!"])}${next()})`,
      () => `(${pick(INTEGERS)})${next()}`,
      () => `(${next()} ? ${next()} : ${chance(0.3) ? `${next()} ? ${next()} : ` : ""}${next()})`,
      () => `(${next()}, ${next()})`,
      () => assignment(depth - 1),
      () => assignment(depth - 1),
      () => `(${real(depth - 1)} ${pick([...COMPARISONS, "&&", "||"])} ${next()})`,
      () => `(${pick(["int", "long long", "_Bool"])})(${pick(FLOATS)} * -2.5)`,
      () => `(${pointer(depth - 1)} ${pick(["-", ...COMPARISONS])} ${pointer(depth - 1)})`,
      () => `${pointer(depth - 1)}->${pick(["tag", "wide", "bytes[2]"])}`,
      () => `(*${pointer(depth - 1)}).tag`,
      () => `(unsigned long)${pointer(depth - 1)}`,
      () =>
        `(sizeof(${pick([...INTEGERS, "struct item", "char *[3]", "s.items", '"abc"', "(0, s.items)"])}) - ${next()})`,
      () => `(sizeof(${pick(LITERALS)}) + sizeof ${pick(LITERALS)})`,
      () => `(char[6]){"abc"}[${below(6)}]`,
      () => ((each) => `(sizeof(${next()} ? ${each} : ${each}) + (${next()} ? ${each} : ${each})[1])`)(array()),
      () => `(_Alignof(${pick([...INTEGERS, "struct item", "double", "short[3]"])}) + ${next()})`,
      () => `(sizeof(${promoted(next())}) + offsetof(struct state, items[2].wide))`,
    );
  }

  const depth = 1 + below(3);
  return chance(0.75) ? promoted(integer(depth)) : pick([real, pointer])(depth);
}

function program(expressions, bytes) {
  return `#include <stddef.h>
    #include <stdio.h>
    #include <string.h>
    ${DECLARATIONS}
    struct state s, start;
    static void dump(void) { for (size_t i = 0; i < sizeof s; i++) printf("%02x", ((unsigned char *)&s)[i]); puts(""); s = start; }
    static void whole(int size, int sign, unsigned long long v) { printf(sign ? "signed %d %lld " : "unsigned %d %llu ", size, v); dump(); }
    static void real(int size, int sign, double v) { printf("float %d %.17g ", size, v); dump(); }
    static void pointer(int size, int sign, void *v) { printf("pointer %d %lu ", size, (unsigned long)v); dump(); }
    #define SHOW(...) { __auto_type v = (__VA_ARGS__); \\
      _Generic(v, float: real, double: real, struct item *: pointer, default: whole)(sizeof v, (__typeof__(v))-1 < 0, v); }
    int main(void) {
      memcpy(&s, (unsigned char[]){${bytes.join()}}, sizeof s);
      s.in.v${INTEGERS.indexOf("_Bool")} = 1; s.out.v${INTEGERS.indexOf("_Bool")} = 0;
      s.f = 0.3f; s.d = -1234.56; s.sum = 7.25; s.p = s.cursor = s.items + 4;
      start = s;
      printf("%lu ", (unsigned long)&s); dump();
      ${expressions.map((text) => `SHOW(${text})`).join("\n")}
    }`;
}

test.each([
  ["-m64", clp64le, 64],
  ["-m32", c32le, 32],
])("random expressions have the value, type and effects that gcc %s gives them", (flag, root, seed) => {
  const random = seeded(seed);
  const expressions = Array.from({ length: COUNT }, () => randomExpression(random));
  const source = files.write("expressions.c", program(expressions, random.bytes(1024)));
  // The x87 would calculate with more precision than the types have.
  run("gcc", [flag, "-w", "-fwrapv", "-no-pie", "-msse2", "-mfpmath=sse", source, "-o", files.path("expressions")]);
  const lines = run(files.path("expressions")).trim().split("\n");
  const [[address, start], ...results] = lines.map((line) => line.split(" "));
  expect(results).toHaveLength(COUNT);

  const namespace = names(root, `${DECLARATIONS} @${address} struct state s;`);
  const differences = expressions.flatMap((text, index) => {
    const domain = new Domain(namespace, memoryOf(Uint8Array.from(Buffer.from(start, "hex")), BigInt(address)));
    const value = domain.eval(text);
    const integer = integerOf(value.type);
    const kind = integer ? (integer.signed ? "signed" : "unsigned") : value.type.resolved.kind;
    const ours = `${kind} ${value.type.size} ${value.read()}`;
    const [theirKind, size, number, state] = results[index];
    const gcc = `${theirKind} ${size} ${theirKind === "float" ? Number(number.replace("inf", "Infinity")) : number}`;
    const sameEffects = Buffer.from(domain.variable("s").bytes()).toString("hex") === state;
    return ours === gcc && sameEffects ? [] : [{ text, ours, gcc, sameEffects }];
  });
  expect(differences.sort((a, b) => a.text.length - b.text.length).slice(0, 8)).toEqual([]);
});

test.each(["gcc", "clang"])("_Alignof gives what %s does, from its debug info", (compiler) => {
  const declarations = `typedef int wide __attribute__((aligned(64))); typedef wide wider; typedef wide *to_wide;
    typedef float vector __attribute__((vector_size(16))); typedef char pair __attribute__((vector_size(2)));
    typedef struct { char c; vector v; } holds_vector; typedef struct { char c; wide w; } holds_wide;
    typedef struct { char c; _Alignas(32) short s; } member; typedef struct __attribute__((aligned(128))) { int i; } whole;
    typedef vector vectors[3]; typedef const wide constant; typedef struct __attribute__((packed)) { char c; int i; } packed;`;
  const types = "wide wider to_wide vector pair holds_vector holds_wide member whole vectors constant packed".split(
    " ",
  );
  const uses = types.map((type) => `${type} a_${type}; int of_${type} = _Alignof(${type});`);
  const source = files.write("aligned.c", `${declarations} ${uses.join(" ")} int main(void) {}`);
  run(compiler, ["-g", source, "-o", files.path("aligned")]);
  const { domain } = openElf(files.path("aligned"));
  const all = (spell) => types.map((type) => `${type} ${domain.eval(spell(type)).read()}`);
  expect(all((type) => `_Alignof(${type})`)).toEqual(all((type) => `of_${type}`));
});

test.each([
  ["-m64", "eax ebx esi edi ebp ax bx si al ah bh sil dil r8d r9w r10l r15d"],
  ["-m32", "ax bx cx si di al ah bl bh dh"],
])("parts of registers have gdb's sizes and values, with %s", (flag, names) => {
  const text = `int main(void) { __asm__ volatile("ud2" : : "a"(0x8182f3f4L), "b"(-0x1234567L), "S"(0x7fff80f0L), "D"(-2L)); }`;
  run("gcc", [flag, files.write("registers.c", text), "-o", files.path("registers")]);
  const file = makeCore(files.folder, files.path("registers"));
  const expressions = names.split(" ").flatMap((name) => [`(long long)$${name}`, `sizeof($${name})`]);
  const commands = expressions.flatMap((expression) => ["-ex", `print ${expression}`]);
  const gdb = run("gdb", ["-nx", "-batch", files.path("registers"), file, ...commands]);
  const core = openCore(file);
  expect(expressions.map((expression) => String(core.eval(expression).read()))).toEqual(
    [...gdb.matchAll(/^\$\d+ = (\S+)/gm)].map(([, value]) => value),
  );
  expect(() => core.backtrace().at(1).eval("$ax").read()).toThrow("not saved in this frame");
});

test.each(["x86_64-linux-gnu", "s390x-linux-gnu"])(
  "long double is calculated to its last bit, as clang does for %s",
  (target) => {
    const { pick, below } = seeded(target.length);
    const LEAVES = [...NEAR_TIES, "0.1L", "3.0L", "1e-4940L", "1e4000L", "0x1.8p-16400L", "0.1", "0.1f", "-7", "0.0L"];
    const wide = (depth) =>
      depth === 0
        ? `(long double)${pick(LEAVES)}`
        : pick([
            `(${wide(depth - 1)} ${pick(["+", "-"])} ${wide(0)})`,
            `(-${wide(depth - 1)} * 1.7L)`,
            `(${wide(depth - 1)} / -3)`,
          ]);
    const cases = Array.from({ length: 100 }, () => [
      ["long double", wide(below(4))],
      ["float", `(float)${wide(1)}`],
      ["int", `${wide(1)} ${pick(COMPARISONS)} ${wide(1)}`],
      ["long long", `(long long)(${pick(NEAR_TIES)} / ${2 + below(9)}.0L)`],
    ]).flat();
    const text = cases.map(([type, expression], index) => `${type} v${index} = ${expression};`).join("\n");
    run("clang", [`--target=${target}`, "-w", "-g", "-c", files.write("wide.c", text), "-o", files.path("wide.o")]);
    const { domain } = openElf(files.path("wide.o"));
    const differs = ([, expression], index) =>
      String(domain.eval(expression).bytes()) !== String(domain.variable(`v${index}`).bytes());
    expect(cases.filter(differs)).toEqual([]);
    const stored = domain.eval("(long long)((long double[]){9007199254740993LL}[0] += 2)");
    expect(stored.read()).toBe(9007199254740995n);
  },
);
