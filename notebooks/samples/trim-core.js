// Usage: node trim-core.js CORE OUTPUT [PROGRAM_PATH]
// Copies an x86-64 kernel core without what belongs to the machine that wrote it: the kernel's own pages, the
// processor's extended state, the folder the program ran in, and process, user and clock numbers.
import fs from "node:fs";

const [PT_LOAD, PT_NOTE, PF_W] = [1, 4, 2];
const [NT_PRSTATUS, NT_PRPSINFO, NT_AUXV, NT_FILE, NT_SIGINFO] = [1, 3, 6, 0x46494c45, 0x53494749];
const [HEADER_SIZE, SEGMENT_SIZE, PAGE] = [64, 56, 4096];
// The end marker, program headers, page size, entry point, platform and program name.
const PORTABLE_AUXV = new Set([0n, 3n, 4n, 5n, 6n, 9n, 15n, 31n]);
const PROGRAM = process.argv[4] ?? "/srv/shop/orders";
const PID = 4242;

const core = fs.readFileSync(process.argv[2]);
const word = (bytes, at) => Number(bytes.readBigUInt64LE(at));
const pad = (bytes, unit) => Buffer.concat([bytes], Math.ceil(bytes.length / unit) * unit);
const split = (bytes, size) =>
  Array.from({ length: bytes.length / size }, (_, index) => bytes.subarray(index * size, (index + 1) * size));

const headers = core.subarray(HEADER_SIZE, HEADER_SIZE + core.readUInt16LE(56) * SEGMENT_SIZE);
const segments = split(headers, SEGMENT_SIZE).map((header) => ({
  header,
  type: header.readUInt32LE(0),
  bytes: core.subarray(word(header, 8), word(header, 8) + word(header, 32)),
}));

function withoutIds(body, from, pidAt, to) {
  body.fill(0, from, to).writeUInt32LE(PID, pidAt);
  return body;
}

function portableAuxv(body) {
  const kept = Buffer.concat(split(body, 16).filter((entry) => PORTABLE_AUXV.has(entry.readBigUInt64LE())));
  // The stack has a copy.
  const at = core.lastIndexOf(body);
  core.fill(0, at, at + body.length).set(kept, at);
  return kept;
}

const REWRITES = {
  [NT_PRSTATUS]: (body) => withoutIds(body, 32, 32, 112),
  [NT_PRPSINFO]: (body) => withoutIds(body, 16, 24, 40),
  [NT_SIGINFO]: (body) => body,
  [NT_AUXV]: portableAuxv,
  [NT_FILE]: (body) =>
    Buffer.concat([body.subarray(0, 16 + 24 * word(body, 0)), Buffer.from(`${PROGRAM}\0`.repeat(word(body, 0)))]),
};

function rewriteNotes(notes) {
  const parts = [];
  for (let at = 0; at < notes.length;) {
    const bodyAt = at + 12 + ((notes.readUInt32LE(at) + 3) & ~3);
    const size = notes.readUInt32LE(at + 4);
    const head = Buffer.from(notes.subarray(at, bodyAt));
    const body = REWRITES[head.readUInt32LE(8)]?.(Buffer.from(notes.subarray(bodyAt, bodyAt + size)));
    at = bodyAt + ((size + 3) & ~3);
    if (!body) continue;
    head.writeUInt32LE(body.length, 4);
    parts.push(head, pad(body, 4));
  }
  return Buffer.concat(parts);
}

// The program is linked low, so what is high and read-only is the vDSO, its data or the vsyscall page.
const isKernels = ({ header }) => word(header, 16) >= 2 ** 32 && !(header.readUInt32LE(4) & PF_W);
const notes = segments.find(({ type }) => type === PT_NOTE);
const loads = segments.filter((segment) => segment.type === PT_LOAD && !isKernels(segment));
notes.bytes = rewriteNotes(notes.bytes);

const kept = [notes, ...loads];
let offset = HEADER_SIZE + kept.length * SEGMENT_SIZE;
for (const segment of kept) {
  segment.offset = offset;
  segment.header.writeBigUInt64LE(BigInt(offset), 8);
  segment.header.writeBigUInt64LE(BigInt(segment.bytes.length), 32);
  offset = Math.ceil((offset + segment.bytes.length) / PAGE) * PAGE;
}
core.writeUInt16LE(kept.length, 56);

const output = Buffer.concat([core.subarray(0, HEADER_SIZE), ...kept.map(({ header }) => header)], offset);
for (const segment of kept) output.set(segment.bytes, segment.offset);
fs.writeFileSync(process.argv[3], output);
