// The BTF of Debian's kernel and of its modules, against bpftool, pahole and the same kernel's DWARF.
import { execFileSync } from "node:child_process";
import { beforeAll, expect, test } from "vitest";
import { openElf } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { debianKernel } from "../linux/packages.js";
import { run } from "../support/tools.js";
import { outline } from "./outline.js";

const temporary = scratch();
const KEYWORDS = { STRUCT: "struct", UNION: "union", ENUM: "enum", ENUM64: "enum" };
let kernel, dwarf, raw;

/** bpftool is in sbin, which an ordinary user's PATH leaves out. */
const bpftool = (...args) => run("bpftool", args, { env: { PATH: `${process.env.PATH}:/usr/sbin` } });

/** Holds each struct, union, enum and function that bpftool lists against ours, and gives how many there were. */
function expectAsBpftool({ namespace }, json) {
  // JSON.parse would round the constants of a 64-bit enum.
  const { types } = JSON.parse(json.replace(/"val":(-?\d+)/g, '"val":"$1"'));
  const byId = new Map(types.map((record) => [record.id, record]));
  // Statics can share a name, and then it means none of them.
  const functions = new Map();
  for (const { kind, name } of types) if (kind === "FUNC") functions.set(name, (functions.get(name) ?? 0) + 1);
  const named = (name) => (name === "(anon)" ? null : name);
  const wrong = [];
  let count = 0;
  for (const { kind, name, size, members, values, type_id } of types.filter(({ name }) => named(name))) {
    let theirs, ours;
    if (members) {
      theirs = [size, members.map((one) => [named(one.name), one.bits_offset, one.bitfield_size ?? 0])];
      const place = (field) => [field.name, field.bitOffset ?? 8 * field.offset, field.bitSize ?? 0];
      ours = namespace.findTypes(`${KEYWORDS[kind]} ${name}`).map((type) => [type.size, type.fields.map(place)]);
    } else if (values?.length) {
      const bits = (value) => String(BigInt.asUintN(8 * size, BigInt(value)));
      theirs = values.map((one) => [one.name, bits(one.val)]);
      ours = namespace
        .findTypes(`enum ${name}`)
        .map((type) => type.constants.map((one) => [one.name, bits(one.value)]));
    } else if (kind === "FUNC" && functions.get(name) === 1 && byId.has(type_id)) {
      theirs = byId.get(type_id).params.flatMap((one) => (one.type_id ? [named(one.name)] : []));
      ours = [...namespace.findSymbols(name)].map(({ type }) => type.parameters?.map((one) => one.name));
    } else continue;
    count++;
    if (!ours.some((one) => JSON.stringify(one) === JSON.stringify(theirs))) wrong.push({ name, theirs, ours });
  }
  expect(wrong.slice(0, 5)).toEqual([]);
  return count;
}

beforeAll(() => {
  kernel = debianKernel();
  dwarf = openElf(kernel.vmlinux);
  raw = openElf(temporary.write("vmlinux", dwarf.sectionBytes(".BTF")));
});

test("every named record is as bpftool reads it", () => {
  expect(expectAsBpftool(raw.domain, bpftool("-j", "btf", "dump", "file", raw.path))).toBeGreaterThan(30_000);
});

test("every struct has the size that pahole reads", () => {
  const lines = run("pahole", ["-F", "btf", "--sizes", raw.path]).trim().split("\n");
  const sizesOf = (name) => ["struct", "union"].flatMap((keyword) => raw.domain.findTypes(`${keyword} ${name}`));
  const wrong = lines
    .map((line) => line.split("\t"))
    .filter(([name, size]) => !sizesOf(name).some((type) => type.size === Number(size)));
  expect(wrong).toEqual([]);
  expect(lines.length).toBeGreaterThan(5000);
});

test("types are as in the kernel's DWARF", () => {
  const text = (type) => JSON.stringify(outline(type), (_, value) => (typeof value === "bigint" ? `${value}` : value));
  // DWARF repeats a type in each unit, and is slow to search, so this takes one type in eight.
  const types = [...raw.domain.namespace.types()].filter(({ module }, index) => module && index % 8 === 0);
  const global = types.filter(({ name }) => dwarf.domain.namespace.findType(name));
  const isInDwarf = (type) => {
    for (const other of dwarf.domain.namespace.typesNamed(type.name)) if (text(other) === text(type)) return true;
    return false;
  };
  const wrong = global.filter((type) => !isInDwarf(type));
  expect(wrong.slice(0, 3).map(outline)).toEqual(wrong.slice(0, 3).map(({ name }) => outline(dwarf.domain.type(name))));
  expect(global.length).toBeGreaterThan(1000);
});

test("without DWARF, per-CPU variables and the well-known globals have the types that DWARF gives", () => {
  run("objcopy", ["--strip-debug", "--remove-relocations=*", kernel.vmlinux, temporary.path("stripped")]);
  const { domain } = openElf(temporary.path("stripped"));
  for (const name of ["init_task", "jiffies", "__per_cpu_offset", "runqueues", "cpu_info", "schedule"]) {
    const [ours, theirs] = [domain, dwarf.domain].map((one) => one.variable(name));
    expect([ours.type.name, ours.address]).toEqual([theirs.type.name, theirs.address]);
  }
});

test("a module's split BTF is read with the vmlinux beside it, as bpftool reads it", () => {
  const file = temporary.write("tun.ko", execFileSync("xz", ["-dcf", kernel.modules.tun]));
  const split = temporary.write("tun", openElf(file).sectionBytes(".BTF"));
  const listed = bpftool("-j", "-B", raw.path, "btf", "dump", "file", split);
  expect(expectAsBpftool(openElf(split).domain, listed)).toBeGreaterThan(20);
  const [ours, theirs] = [file, kernel.moduleDebugFiles.tun].map((one) => openElf(one).domain);
  for (const name of ["struct tun_struct", "struct tun_file", "struct sock"])
    expect(outline(ours.type(name))).toEqual(outline(theirs.type(name)));
  expect(ours.variable("tun_chr_open").type.name).toBe("int (struct inode *inode, struct file *file)");
});
