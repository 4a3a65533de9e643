// Debug info from unusual machines and compiler flags: small processors, objects, PowerPC's floats and short template names.
import { describe, expect, it } from "vitest";
import { openElf, toBundle } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
let builds = 0;

function build(command, name, text) {
  const output = files.path(`${builds++}.out`);
  const [compiler, ...args] = command.split(" ");
  run(compiler, [...args, files.write(name, text), "-o", output], { env: { ...process.env, RUSTC_BOOTSTRAP: "1" } });
  return openElf(output);
}

const LIST = `struct node { struct node *next; int weight; long total; const char *name; };
struct node last = {0, 2, 70000, "last"}, first = {&last, 0x0304, -1, "first"};
int one(void) { return first.weight; }
int two(void) { return last.weight; }
int (*chosen)(void) = two;
int main(void) { return chosen(); }`;

it.each([
  "clang -target bpf -c",
  "clang -target bpfeb -c",
  "clang -target avr -mmcu=atmega328p -c",
  "clang -target msp430 -c",
  "avr-gcc -mmcu=atmega328p -c",
  "avr-gcc -mmcu=atmega328p -mrelax -c",
  "avr-gcc -mmcu=atmega328p",
  "xtensa-lx106-elf-gcc -c",
])("reads types, pointers and lines from %s", (command) => {
  const file = build(`${command} -gdwarf-4`, "list.c", LIST);
  const { domain } = file;
  const { first } = { first: domain.variable("first").view };
  expect([first.weight, first.name, first.next.name, Number(first.next.total), first.next.next]).toEqual([
    0x304,
    "first",
    "last",
    70000,
    null,
  ]);
  const two = domain.variable("two").address;
  expect([domain.eval("chosen").read(), domain.sourceAt(two).line]).toEqual([two, 4]);
  expect(domain.eval("first.next == &last").read()).toBe(1);
  expect([...file.warnings, ...domain.namespace.warnings]).toEqual([]);
});

it("finds the data of a program that clang compiled for AVR, whose debug info has only 16 bits of each address", () => {
  const object = files.path("clang-avr.o");
  run("clang", ["-target", "avr", "-mmcu=atmega328p", "-gdwarf-4", "-c", files.write("list.c", LIST), "-o", object]);
  const { domain } = build(`avr-gcc -mmcu=atmega328p ${object}`, "empty.c", "");
  expect(domain.eval("first.next->total").read()).toBe(70000);
});

it("calculates at AVR's sizes", () => {
  const { domain } = build("avr-gcc -mmcu=atmega328p -gdwarf-4", "list.c", LIST);
  const expressions = ["sizeof first.next", "sizeof(int)", "sizeof(double)", "sizeof(char *)", "first.weight * 100"];
  expect(expressions.map((text) => domain.eval(text).read())).toEqual([2, 2, 4, 2, (0x304 * 100) & 0xffff]);
  expect(domain.eval("(*(struct node **)&first)->weight").read()).toBe(2);
  const addresses = ["sizeof(&first)", "sizeof &two", "(&first)->weight", "&first.weight - &first.weight"];
  expect(addresses.map((text) => domain.eval(text).read())).toEqual([2, 2, 0x304, 0]);
  for (const name of ["first", "two"]) expect(domain.eval(`&${name}`).read()).toBe(domain.variable(name).address);
});

it.each(["gcc", "clang"])("does not guess the sign of a complex integer from %s", (compiler) => {
  const text = "_Complex unsigned u = 4000000000u + 7i; _Complex long l = 5; _Complex int i = -3; int main() {}";
  const { domain } = build(`${compiler} -g`, "complex.c", text);
  expect([domain.eval("u.imag").read(), domain.eval("l.real").read()]).toEqual([7, 5n]);
  expect(domain.variable("l").type.name).toBe("long _Complex");
  expect(() => domain.eval("u.real").read()).toThrow("-294967296 if it is signed and 4000000000 if not");
  expect(() => domain.variable("u").view.real).toThrow("does not say which");
  expect(toBundle(domain.variable("u"))["text/plain"]).toContain("4000000000 if not");
  if (compiler === "gcc") expect(domain.eval("i.real").read()).toBe(-3);
});

it("reads an object for LoongArch", () => {
  const text = `#![feature(no_core, lang_items, auto_traits)] #![no_core] #![crate_type = "lib"] #![allow(internal_features)]
    #[lang = "pointee_sized"] trait PointeeSized {} #[lang = "meta_sized"] trait MetaSized: PointeeSized {}
    #[lang = "sized"] trait Sized: MetaSized {} #[lang = "copy"] trait Copy {} impl Copy for i32 {}
    #[lang = "drop_in_place"] unsafe fn drop_in_place<T>(_: *mut T) {} #[lang = "freeze"] unsafe auto trait Freeze {} #[lang = "sync"] unsafe auto trait Sync {}
    pub struct Config { id: i32, limit: &'static i64 } static LIMIT: i64 = 9;
    #[no_mangle] pub static mut CONFIG: Config = Config { id: 7, limit: &LIMIT };
    #[no_mangle] pub fn second() -> i32 { 2 }`;
  const file = build("rustc -g --target loongarch64-unknown-none --emit obj", "config.rs", text);
  const { domain } = file;
  expect([domain.eval("CONFIG.id").read(), domain.eval("*CONFIG.limit").read()]).toEqual([7, 9n]);
  expect(domain.sourceAt(domain.variable("second").address).line).toBe(7);
  expect(file.warnings).toEqual([]);
});

it("refuses the debug info and data of an object whose relocations it cannot apply", () => {
  const { domain } = build("clang -target hexagon -gdwarf-4 -c", "list.c", LIST);
  expect(() => domain.type("struct node")).toThrow(/\.debug_info .* relocations of type 0x6 cannot be applied/);
  const { address } = domain.variable("first");
  expect(domain.sourceAt(domain.variable("two").address)).toBe(null);
  expect(domain.at(address + 4n, "int").read()).toBe(0x304);
  expect(() => domain.at(address, "void *").read()).toThrow("relocation of type 0x6 cannot be applied");
});

it.each(["", "-Wa,--compress-debug-sections=zlib"])(
  "follows references between an object's .debug_info sections %s",
  (flag) => {
    const unit = (id, entries) =>
      `.section .debug_info,"",@progbits,unique,${id}\n.long 2f - 1f\n1: .short 3\n.long .Labbrev\n.byte 8, 1, 12\n${entries}\n.fill 200\n2:\n`;
    const text = `.data\n.globl level\n.type level, @object\nlevel: .short 300\n.size level, 2
    .section .debug_abbrev,"",@progbits
    .Labbrev: .byte 1, 0x11, 1, 0x13, 0x0b, 0, 0,  2, 0x24, 0, 0x03, 0x08, 0x0b, 0x0b, 0x3e, 0x0b, 0, 0
    .byte 3, 0x34, 0, 0x03, 0x08, 0x49, 0x10, 0x3f, 0x0c, 0x02, 0x0a, 0, 0, 0
    ${unit(1, '.byte 3\n.asciz "level"\n.long .Lshort\n.byte 1, 9, 3\n.quad level')}
    ${unit(2, '.Lshort: .byte 2\n.asciz "short"\n.byte 2, 5')}
    ${unit(3, '.byte 2\n.asciz "char"\n.byte 1, 6')}`;
    expect(build(`gcc -c ${flag}`.trim(), "several.s", text).domain.variable("level").read()).toBe(300);
  },
);

describe("PowerPC's long double", () => {
  const NUMBERS = "long double half = 1.5L, third = 1.0L / 3, tenth = 0.1L;";
  const read = (flags, text) => {
    const { domain } = build(`clang -target powerpc64le-linux-gnu -w -g -c ${flags}`.trim(), "floats.c", text);
    return (name) => domain.variable(name).read();
  };

  it.each([
    ["IBM's", "", NUMBERS],
    ["IEEE's, by its helpers", "-mabi=ieeelongdouble", `${NUMBERS} long double f(void) { return half * third; }`],
    ["IEEE's, by its flags", "-mabi=ieeelongdouble -grecord-command-line", NUMBERS],
    [
      "IEEE's, by the attribute that gcc writes",
      "-mabi=ieeelongdouble",
      `${NUMBERS} asm(".section .gnu.attributes,\\"\\",@0x6ffffff5; .byte 0x41; .long 15; .asciz \\"gnu\\"; .byte 1; .long 7; .byte 4, 13");`,
    ],
  ])("is %s", (_, flags, text) => {
    expect(["half", "third", "tenth"].map(read(flags, text))).toEqual([1.5, 1 / 3, 0.1]);
  });

  it("goes by the bytes when the file does not say, and refuses those that suit both", () => {
    const value = read("-mabi=ieeelongdouble", NUMBERS);
    expect([value("half"), value("tenth")]).toEqual([1.5, 0.1]);
    expect(() => value("third")).toThrow("-mabi=ieeelongdouble");
  });
});

it("gives templates the same names with -gsimple-template-names as without", () => {
  const text = `#include <map>\n#include <memory>\n#include <string>\n#include <functional>\n#include <array>\n#include <tuple>
    template <class T> struct Box { T v; struct Lid { T w; } lid; };
    template <auto... V> struct Values { int n; };
    enum class Hue { red, green };
    struct S { int m; };
    Box<char> small; Box<long> large; Box<const char *const *> texts; Box<int[2][3]> table; Box<void (*)(int, ...)> call;
    Box<int S::*> member; Box<Box<unsigned short>> nested; Box<int (*)[2]> rows; Box<const volatile int *> both;
    Values<> none; Values<1, -2L, 3u, true, 'x', (short)4> some; Values<Hue::green> hue;
    std::map<std::string, std::unique_ptr<int[]>> map; std::function<int(char &&)> function;
    std::array<std::tuple<int, double>, 3> tuples;
    template <class T> T twice(T x) { return x + x; }
    int main() { return twice(1) + twice(2L); }`;
  const [whole, simple] = ["", " -gsimple-template-names"].map(
    (flag) => build(`clang++ -std=c++17 -g${flag}`, "boxes.cc", text).domain,
  );
  const names = (domain) => [...domain.namespace.types()].map(({ name }) => name).sort();
  const spelt = new Set(names(simple));
  expect(names(whole).filter((name) => !spelt.has(name))).toEqual([]);
  expect([simple.type("Box<long>").size, simple.type("Box<char>::Lid").size]).toEqual([16, 1]);
  expect(simple.variable("twice<long>").type.name).toBe("long (long x)");
});

it("completes a declared template from the instance with its own arguments", () => {
  const other = files.write(
    "b.cc",
    "template <class T> struct Pair { T a, b; }; Pair<char> chars{1, 2}; Pair<long> longs{1000, 2000};",
  );
  const text = "template <class T> struct Pair; extern Pair<long> longs; Pair<long> *pair = &longs; int main() {}";
  expect(build(`clang++ -g -gsimple-template-names ${other}`, "a.cc", text).domain.eval("pair->a").read()).toBe(1000n);
});
