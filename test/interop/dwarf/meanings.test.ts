// Every variable of programs in five languages is what gdb says it is, or what the source says where gdb is wrong, or is refused.
import path from "node:path";
import { describe, expect, it } from "vitest";
import {
  clp64le,
  Domain,
  hexdump,
  names,
  toNames,
  openCore,
  openElf,
  openRecording,
  record,
  toBundle,
} from "../../../src/index.js";
import { lazy } from "../../../src/support/lazy.js";
import { scratch } from "../../support/scratch.js";
import { makeCore } from "../support/cores.js";
import { PROJECT_ROOT, run } from "../support/tools.js";
import { compareWithGdb } from "./gdb-values.js";

const files = scratch();
const source = (name) => path.join(PROJECT_ROOT, "test/fixtures/meanings", name);

let builds = 0;

/** Builds a fixture and crashes it, once. */
function crashed(command, functionName = "inner") {
  return lazy(() => {
    const folder = path.dirname(files.write(`${builds++}/empty`, ""));
    const [compiler, ...args] = command.split(" ").map((word) => (/^\w+\.\w+$/.test(word) ? source(word) : word));
    run(compiler, [...args, ...(compiler === "fpc" ? ["-FE.", "-oprogram"] : ["-o", "program"])], { cwd: folder });
    const program = path.join(folder, "program");
    const corePath = makeCore(folder, program);
    const frameIn = (process) =>
      [...process.backtrace()].find((frame) => frame.function?.includes(functionName)) ?? process;
    const core = openCore(corePath);
    return { program, corePath, core, frame: frameIn(core), frameIn, functionName };
  });
}

const fortran = crashed("gfortran -g -fno-backtrace arrays.f90");
const ada = crashed("gnatmake -q -g -gnatws records.adb");
const c = crashed("gcc -g storage.c");
const pascal = crashed("fpc -gw3 kinds.pas", "main");

/** gdb 13 gives every element of an array the allocatable components of the first. */
const FORTRAN = { skipped: "lines texts", refused: ["explicit", "sized"], differing: ["sacks", "heap"] };
/** gdb 13 loses the high bits of a biased number, and shows an access to an array as its address. */
const ADA = { refused: ["packed"], differing: ["made", "far", "nowhere", "said"] };
/** gdb misses the byte order of an enum, and the size of a struct with a variable-length member. */
const C = { refused: ["price"], differing: ["message", "many", "none"] };

it.each([
  ["Fortran", fortran, 45, FORTRAN],
  [
    "optimised Fortran in DWARF 4",
    crashed("gfortran -gdwarf-4 -O2 -fno-backtrace arrays.f90"),
    40,
    { ...FORTRAN, skipped: "lines texts ranked" },
  ],
  ["Ada", ada, 22, ADA],
  ["optimised Ada", crashed("gnatmake -q -g -O1 -gnatws records.adb"), 3, ADA],
  ["GNU C", c, 9, C],
  ["32-bit GNU C in DWARF 2", crashed("gcc -m32 -gdwarf-2 storage.c"), 9, C],
  ["Pascal", pascal, 10, { refused: ["hues"], differing: ["jagged"] }],
  ["D", crashed("gdc -g -fno-druntime plain.d"), 9, { refused: [], differing: [] }],
])("agrees with gdb on %s", (_, build, least, expected) => {
  const { program, corePath, frame, functionName } = build();
  const { equal, refused, different } = compareWithGdb(program, corePath, frame, functionName, expected.skipped);
  expect(Object.entries(different).filter(([name]) => !expected.differing.includes(name))).toEqual([]);
  expect(refused.filter((name) => !expected.refused.includes(name))).toEqual([]);
  expect(equal.length).toBeGreaterThanOrEqual(least);
});

describe("Fortran", () => {
  const value = (expression) => fortran().frame.eval(expression);

  it.each([
    ["grid::v", [7, 8, 9]],
    ["grid::backwards", [13, 12, 11]],
    ["grid::ids", [1, 2, 3]],
    ["grid::hollow", []],
    ["grid::words", ["ab  ", "cdef"]],
    [
      "shaped",
      [
        [11, 21],
        [13, 23],
      ],
    ],
    ["grid::holed", "a\0bc"],
    ["grid::nothing", ""],
    ["grid::wide", "abc"],
    ["grid::grown", "deferred"],
    ["grid::middle", "el"],
    ["grid::sack.label", "full"],
    ["grid::heap[1].items", [8, 9]],
    ["grid::never", null],
    ["grid::loose", null],
  ])("gives %s alike in view and toJS()", (expression, right) => {
    expect(value(expression).toJS()).toEqual(right);
    expect(JSON.parse(JSON.stringify(value(expression).view))).toEqual(right);
  });

  it.each([
    ["grid::dyn[0]", 2.5],
    ["grid::m[2][1]", 23],
    ["grid::m(2, 3)", 23],
    ["grid::plane(-1, 7)", 5],
    ["grid::backwards(3) + grid::row[1]", 33],
    ["grid::sack.next->at(2)", -2],
    ["sized(2, 3)", 23],
    ["sizeof grid::m", 24],
    ["sizeof grid::plane", 24],
    ["sizeof grid::sacks[1].items", 8],
    ["sizeof grid::heap[1].items", 8],
    ["sizeof *grid::grown", 8],
  ])("evaluates %s", (expression, right) => expect(value(expression).read()).toBe(right));

  it("reaches descriptors through the views of structs", () => {
    const { sack, sacks } = { sack: value("grid::sack").view, sacks: value("grid::sacks").view };
    expect([[...sack.items], sack.none, sack.label, sack.next.tag]).toEqual([[10, 20, 30], null, "full", "p2 "]);
    expect(sacks.map(({ items }) => items.length)).toEqual([1, 2]);
  });

  it("gathers the bytes of a section, and knows the declared bounds", () => {
    expect([...new Int32Array(value("grid::backwards").bytes().buffer)]).toEqual([13, 12, 11]);
    expect([value("grid::plane").type.lowerBound, value("grid::plane[0]").type.lowerBound]).toEqual([5, -1]);
  });

  it.each([
    ["*(grid::row + 1)", "has a stride"],
    ["grid::m(3, 1)", "outside the bounds 1:2"],
    ["grid::m(1)", "takes 2 subscripts"],
    ["grid::never[1]", "not allocated"],
    ["grid::loose(1)", "not associated"],
    ["grid::lines", "DW_AT_declaration"],
    ["sized", "DW_AT_upper_bound"],
  ])("refuses %s", (expression, reason) => expect(() => value(expression).toJS()).toThrow(reason));

  it("shows a section and an unallocated component in trees", () => {
    expect(toBundle(value("grid::backwards"))["text/plain"]).toMatch(/\[0\].* 13\n.*\[1\].* 12\n.*\[2\].* 11/);
    expect(toBundle(value("grid::sack"))["text/plain"]).toMatch(/items .*\{10, 20, 30\}\n.*none .*<not allocated>/);
  });
});

it("gives the source's values where gdb gives others", () => {
  const plain = (build, ...expressions) => expressions.map((expression) => build().frame.eval(expression).toJS());
  expect(plain(ada, "made", "made * 100", "packed.when_made", "far", "far(-1)", "nowhere", "said")).toEqual([
    2009,
    200900,
    2013,
    [7, 8],
    8,
    null,
    "spoken",
  ]);
  expect(plain(ada, "*open", "price * price > 152.27")).toEqual([{ length: 5, tail: 98, text: "vwxyz" }, 1]);
  expect(plain(c, "message.kind", "many[1].tail", "pointer->v", "sizeof s")).toEqual([2, 78, [0, 1, 2], 20]);
  expect(plain(pascal, "jagged")).toEqual([[[1], [2, 3]]]);
});

it("names what it refuses, and still gives the bytes", () => {
  expect(() => pascal().frame.eval("hues").toJS()).toThrow("DW_TAG_set_type");
  expect([...pascal().frame.eval("hues").bytes()]).toEqual([5, 0, 0, 0]);
  expect(() => c().frame.eval("price + 1")).toThrow("DW_ATE_decimal_float");
  expect(() => c().frame.eval("*in_segment").read()).toThrow("DW_AT_address_class");
  expect(() => ada().frame.eval("packed.inner.a")).toThrow("DW_AT_data_bit_offset");
});

it("reads and writes a struct in the other byte order through its view", () => {
  const core = openCore(c().corePath);
  const wire = core.eval("wire");
  const { view } = wire;
  expect([view.port, view.address, view.version, view.offset, view.ratio]).toEqual([80, 0x01020304, 4, -100, 1.5]);
  const file = openElf(c().program).domain.eval("wire");
  Object.assign(file.view, { port: 0x1234, version: 6, offset: -2 });
  expect([...file.bytes().subarray(0, 2), file.bytes()[8]]).toEqual([0x12, 0x34, 0x65]);
  expect(file.view.offset).toBe(-2);
});

it("leaves a member in the other byte order undefined in a names file", () => {
  const { namespace, memory } = openElf(c().program).domain;
  const wire = new Domain(names(clp64le, toNames(namespace)), memory).eval("wire");
  expect(() => wire.field("port").read()).toThrow("$unsupported");
});

it("labels a descriptor as one in a hex view", () => {
  expect(toBundle(hexdump(fortran().frame.eval("grid::sack")))["text/plain"]).toContain("items (descriptor)");
});

it.each([
  ["Fortran", fortran, "grid::m grid::corners grid::never grid::grown grid::sack grid::heap grid::quad grid::lines"],
  ["Ada", ada, "*open"],
  ["GNU C", c, "wire message price *pointer"],
  ["Pascal", pascal, "mask said jagged hues"],
])("replays %s from a recording", (name, build, expressions) => {
  const { corePath, frameIn } = build();
  const show = (process) => {
    const frame = frameIn(process);
    const values = [
      ...(frame.locals?.() ?? []).map(({ value }) => value),
      ...expressions.split(" ").map((text) => frame.eval(text)),
    ];
    return values.map((value) => [value.type.name, String(value), toBundle(value)["text/plain"]]);
  };
  const core = record(openCore(corePath));
  const outputs = show(core);
  expect(outputs).toEqual(show(build().core));
  core.save(files.path(`${name}.rec`));
  expect(show(openRecording(files.path(`${name}.rec`)))).toEqual(outputs);
});
