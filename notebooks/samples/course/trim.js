// Usage: node trim.js CORE PROGRAM
// Writes PROGRAM.core. It is ../trim-core.js for cores that have libraries in them or that qemu wrote. Of the libraries
// it keeps only malloc's own variables, under a path that no machine has, so the core reads the same everywhere.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { findPointers, heapOf, openCore, openElf } from "../../../dist/index.js";

const [PT_NULL, PT_LOAD, PF_R, NT_FILE] = [0, 1, 4, 0x46494c45];
const [PAGE, STACK_SIZE, RED_ZONE] = [4096, 24 * 1024, 128];
const [input, name] = process.argv.slice(2);
const [PROGRAM, LIBC] = [`/srv/course/${name}`, "/srv/course/lib/libc.so.6"];

const original = openCore(input, { executable: name });
const segments = openElf(input).segments.filter({ type: "LOAD" }).toArray();
const program = original.modules.at(0);
const pageOf = (address) => Number(address) - (Number(address) % PAGE);
const pages = (start, end) => ({ start: pageOf(start), end: pageOf(Number(end) + PAGE - 1) });
const libc = original.modules.find({ name: "libc.so.6" });
const mappingAt = (address) => original.mappings.find(({ start, end }) => start <= address && address < end);

/** The parts of memory to keep. Where one has `only`, the rest of it becomes zeros. */
function chooseParts() {
  const own = original.mappings.filter(({ start }) => start >= program.start && start < program.end).toArray();
  const parts = own.map(({ start, end, offset, permissions }) => ({ start, end, offset, permissions, path: PROGRAM }));
  const { rsp, sp = rsp, fs_base } = original.threads.at(0).registers;
  const top = Number(mappingAt(sp).end);
  const stack = pages(top - STACK_SIZE, top);
  if (!libc) return [...parts, stack];

  const heap = heapOf(original);
  const { arenas, stretches } = heap.analysis.malloc.survey;
  const [arena] = arenas;
  // A thread's cache of free blocks is found through its thread-local variables, which lie just below fs_base.
  const locals = { start: Number(fs_base) - 256, end: Number(fs_base) };
  // What the loader left in the dead part of the stack is of no use, and names this machine's files.
  const live = { start: Number(sp) - RED_ZONE, end: top };
  // The C++ library sets a block aside as it starts, which would look leaked without the pointer to it.
  const cxx = original.modules.find(({ name }) => name.startsWith("libstdc++"));
  const [holder] = cxx ? findPointers(original, heap.blocks.sortBy("size", "desc").at(0).address, cxx) : [];
  const pointers = holder ? [{ start: holder.address, end: holder.address + 8n }] : [];
  return [
    ...parts,
    pages(stretches[0].start, stretches[0].end),
    ...[locals, ...pointers].map((only) => ({ ...pages(only.start, only.end), only })),
    // A library is known by the mapping of its first page, although the bytes of that page are left out.
    { ...pages(libc.start, libc.start + 1n), isLeftOut: true, offset: 0, path: LIBC },
    { ...pages(arena.start, arena.end), only: arena, offset: pageOf(arena.start) - Number(libc.start), path: LIBC },
    { ...stack, only: live },
  ].sort((a, b) => Number(a.start) - Number(b.start));
}

function contentOf({ start, end, permissions, only = { start, end } }) {
  const bytes = Buffer.alloc(Number(end) - Number(start));
  // qemu leaves out the code, and with it the build ID that the kernel would have kept.
  if (permissions === "r-x") return Buffer.concat([fs.readFileSync(name)], bytes.length);
  bytes.set(
    original.memory.read(only.start, Number(only.end) - Number(only.start)),
    Number(only.start) - Number(start),
  );
  return bytes;
}

const words = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);

/** The core with `parts` for its memory. They are appended, and take over its program headers. */
function withParts(parts) {
  let core = fs.readFileSync(input);
  segments.forEach(({ index }, slot) => {
    const header = 64 + 56 * index;
    const part = parts[slot];
    core.writeUInt32LE(part ? PT_LOAD : PT_NULL, header);
    if (!part) return;
    const bytes = part.isLeftOut ? Buffer.alloc(0) : contentOf(part);
    const flags = [...(part.permissions ?? "rw-")].reduce((bits, letter) => 2 * bits + (letter !== "-"), 0);
    core.writeUInt32LE(flags, header + 4);
    core.set(words(core.length, part.start, 0, bytes.length, Number(part.end) - Number(part.start), PAGE), header + 8);
    core = Buffer.concat([core, bytes]);
  });
  return core;
}

/** Gives the trimmed core a list of just these files, as its last note. There is room before the first page of memory. */
function listFiles(output, files) {
  const core = fs.readFileSync(output);
  const trimmed = openElf(output);
  const notes = trimmed.segments.at(0);
  const old = trimmed.notes.find({ type: "NT_FILE" });
  const at = Number(old ? old.offset - 20n : notes.offset + notes.fileSize);
  const ranges = files.flatMap(({ start, end, offset }) => [start, end, Number(offset) / PAGE]);
  const body = Buffer.concat([
    words(files.length, PAGE, ...ranges),
    ...files.map(({ path }) => Buffer.from(`${path}\0`)),
  ]);
  const head = Buffer.from(Uint32Array.of(5, body.length, NT_FILE).buffer);
  // trim-core.js would have dropped the library's first page, had it been marked as read-only before now.
  for (const { index } of trimmed.segments.filter({ fileSize: 0n })) core.writeUInt32LE(PF_R, 64 + 56 * index + 4);
  trimmed.close();
  core.fill(0, at, PAGE).set(Buffer.concat([head, Buffer.from("CORE\0\0\0\0"), body]), at);
  core.set(words(at + 20 + Math.ceil(body.length / 4) * 4 - Number(notes.offset)), 64 + 32);
  fs.writeFileSync(output, core);
}

const parts = chooseParts();
fs.writeFileSync(`${input}.chosen`, withParts(parts));
const trimCore = fileURLToPath(new URL("../trim-core.js", import.meta.url));
execFileSync(process.execPath, [trimCore, `${input}.chosen`, `${name}.core`, PROGRAM]);
const files = parts.filter(({ path }) => path);
listFiles(`${name}.core`, files);
