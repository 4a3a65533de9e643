import fs from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { openArchive } from "../../../src/index.js";
import { scratch } from "../../support/scratch.js";
import { run } from "../support/tools.js";

const files = scratch();
const inFolder = (command, args, input = undefined, env = {}) =>
  run(command, args, { cwd: files.folder, input, env: { ...process.env, LC_ALL: "C.UTF-8", TZ: "UTC", ...env } });
const lines = (text) => text.split("\n").filter(Boolean);
const OBJECTS = ["a.o", "a rather long name for an object.o"];
const DEEP = `tree/${"d".repeat(70)}/${"é".repeat(40)}`;
const LETTERS = { file: "-", directory: "d", symlink: "l", "hard link": "h", fifo: "p" };
const permissions = ({ type, mode }) =>
  LETTERS[type] + [..."rwxrwxrwx"].map((letter, bit) => (mode & (256 >> bit) ? letter : "-")).join("");

beforeAll(() => {
  OBJECTS.forEach((object, index) => {
    const source = `struct point { int x; long y; } p${index} = { 1, ${index + 5} }; int f${index}(void) { return 1; }`;
    inFolder("gcc", ["-g", "-c", "-xc", "-", "-o", object], source);
  });
  files.write(DEEP, "deep");
  files.write("tree/odd", "12345");
  fs.linkSync(files.path("tree/odd"), files.path("tree/same"));
  fs.symlinkSync("odd", files.path("tree/link"));
  inFolder("mkfifo", ["tree/pipe"]);
});

function expectIndexOfNm(archive, nm) {
  const index = inFolder(nm, ["--print-armap", archive.path])
    .split(/Archive (?:index:|map)\n/)[1]
    .split("\n\n")[0];
  const ours = archive.symbols.map(({ name, member }) => `${name} in ${member.name}`).toArray();
  expect(ours).toEqual(lines(index.replaceAll(`${files.folder}/`, "")));
}

test.each([
  ["gnu", "ar", ["rcsU"], {}, "/ "],
  ["thin", "ar", ["rcsT"], {}, "/ "],
  ["gnu64", "llvm-ar", ["--format=gnu", "rcs"], { SYM64_THRESHOLD: "0" }, "/SYM64/"],
  ["bsd", "llvm-ar", ["--format=bsd", "rcs"], {}, "__.SYMDEF\0"],
  ["darwin64", "llvm-ar", ["--format=darwin", "rcs"], { SYM64_THRESHOLD: "0" }, "__.SYMDEF_64"],
])("a %s library agrees with %s and nm", (name, tool, args, env, indexName) => {
  inFolder(tool, [...args, `${name}.a`, ...OBJECTS], undefined, env);
  expect(fs.readFileSync(files.path(`${name}.a`), "latin1").slice(8, 90)).toContain(indexName);
  const archive = openArchive(files.path(`${name}.a`));
  const theirs = lines(inFolder(tool, ["tv", `${name}.a`])).map((line) =>
    line.replace(/ +(\d+) \w+ .*? \d{4} /, " $1 "),
  );
  const ours = archive.members.map((m) => `${permissions(m).slice(1)} ${m.uid}/${m.gid} ${m.size} ${m.name}`);
  expect(ours.toArray()).toEqual(theirs);
  expectIndexOfNm(archive, tool === "ar" ? "nm" : "llvm-nm");
  expect(archive.elf(OBJECTS[1]).domain.variable("p1").view.y).toBe(6n);
  expect(archive.warnings).toEqual([]);
});

test("glibc's static library agrees with ar and nm", () => {
  const archive = openArchive(run("gcc", ["-print-file-name=libc.a"]).trim());
  expect(archive.members.map(({ name }) => name).toArray()).toEqual(lines(run("ar", ["t", archive.path])));
  expectIndexOfNm(archive, "nm");
});

function expectListingOfTar(name) {
  const archive = openArchive(files.path(name));
  const ours = archive.members.map((m) => {
    const time = m.modified.toISOString().slice(0, 16).replace("T", " ");
    const link = m.link ? ` ${m.type === "symlink" ? "->" : "link to"} ${m.link}` : "";
    return `${permissions(m)} ${m.uid}/${m.gid} ${m.size} ${time} ${m.name}${link}`;
  });
  expect(ours.toArray()).toEqual(lines(inFolder("tar", ["--numeric-owner", "-tvf", name]).replace(/ +/g, " ")));
  expect(archive.warnings).toEqual([]);
  return archive;
}

test.each([
  ["v7", "--exclude=ddd*", "--exclude=pipe"],
  ["ustar"],
  ["gnu", "--owner=big:3000000000", "--mtime=1960-01-01", `--transform=s/^odd$/${"x".repeat(200)}/`],
  ["pax", "--owner=big:3000000000", "--pax-option=gid=42", `--transform=s/^odd$/${"x".repeat(200)}/`],
  ["oldgnu", "--xz"],
])("a %s archive agrees with tar", (format, ...options) => {
  inFolder("tar", [`--format=${format}`, ...options, "-cf", `${format}.tar`, "tree"]);
  const archive = expectListingOfTar(`${format}.tar`);
  for (const name of ["tree/odd", "tree/same"]) expect(Buffer.from(archive.bytes(name)).toString()).toBe("12345");
});

test.each(["gnu", "pax"])("a sparse file of 9 GiB in a %s archive is listed as tar lists it", (format) => {
  const descriptor = fs.openSync(files.path("holes"), "w");
  for (let piece = 0; piece <= 36; piece++) fs.writeSync(descriptor, "x", piece * 2 ** 28);
  fs.closeSync(descriptor);
  inFolder("tar", [`--format=${format}`, "-Scf", `sparse-${format}.tar`, "holes", "a.o"]);
  const archive = expectListingOfTar(`sparse-${format}.tar`);
  expect(() => archive.bytes("holes")).toThrow(/sparsely/);
  expect(archive.elf("a.o").domain.variable("p0").view.y).toBe(5n);
});

test.each(["newc", "crc", "odc", "bin"])("a %s archive agrees with cpio", (format) => {
  const path = files.path(`${format}.cpio`);
  inFolder("cpio", ["-o", "-H", format, "-O", path], inFolder("find", ["tree"]));
  const archive = openArchive(path);
  const theirs = lines(inFolder("cpio", ["-tvn", "-I", path])).map((line) => {
    const [mode, , uid, gid, size, , , , ...name] = line.split(/ +/);
    return [mode, uid, gid, size, ...name].join(" ");
  });
  const ours = archive.members.map(
    (m) => `${permissions(m)} ${m.uid} ${m.gid} ${m.size} ${m.name}${m.link ? ` -> ${m.link}` : ""}`,
  );
  expect(ours.toArray()).toEqual(theirs);
  for (const name of ["tree/odd", "tree/same"]) expect(Buffer.from(archive.bytes(name)).toString()).toBe("12345");
  const seconds = Math.floor(fs.statSync(files.path(DEEP)).mtimeMs / 1000);
  expect(archive.members.find({ name: DEEP }).modified).toEqual(new Date(seconds * 1000));
  expect(archive.warnings).toEqual([]);
  if (format !== "crc") return;
  const changed = Buffer.from(fs.readFileSync(path, "latin1").replace("deep", "deeq"), "latin1");
  expect(() => openArchive(files.write("changed.cpio", changed)).bytes(DEEP)).toThrow(/checksum/);
});
