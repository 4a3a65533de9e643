// A made-up x86-64 machine with a few pages, and its dump in each format.
import fs from "node:fs";
import { deflateSync } from "node:zlib";

export const PAGE = 4096;
export const TEXT = 0xffffffff81000000n;
export const KASLR = 0x2000000n;
export const DIRECT = 0xffff888000000000n;
/** Where things are in physical memory. The image is four pages: code, two top tables, and variables. */
export const AT = { text: 0x10000, root: 0x12000, data: 0x13000, info: 0x20000, sample: 0x21000, tables: 0x30000 };
export const PHYS_BASE = BigInt(AT.text) - (TEXT + KASLR - 0xffffffff80000000n);
export const [PRESENT, WRITABLE, HUGE, NO_EXECUTE] = [1n, 2n, 0x80n, 1n << 63n];

/** A file of test/fixtures/pages. */
export const pageFixture = (name) => fs.readFileSync(new URL(`../fixtures/pages/${name}`, import.meta.url));

const words = (...values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
const ints = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const padded = (bytes, unit) => Buffer.concat([bytes], Math.ceil(bytes.length / unit) * unit);
const inImage = (physical) => TEXT + KASLR + BigInt(physical - AT.text);

function note(owner, type, data) {
  return Buffer.concat([
    ints(owner.length + 1, data.length, type),
    padded(Buffer.from(`${owner}\0`), 4),
    padded(data, 4),
  ]);
}

/** `encryption` is set in every entry, and `keepsInfo` says whether VMCOREINFO is in memory. */
export function builtMachine({ levels = 4, encryption = 0n, keepsInfo = true } = {}) {
  const pages = new Map();
  const page = (address) => pages.get(address) ?? pages.set(address, Buffer.alloc(PAGE)).get(address);
  let nextTable = AT.tables;

  /** Puts `entry` in the table at `level` on the way to `address`. */
  function map(address, entry, level = 1, root = AT.root) {
    const slot = (at) => 8 * Number((address >> BigInt(3 + 9 * at)) & 511n);
    let table = page(root);
    for (let at = levels; at > level; at--) {
      if (table.readBigUInt64LE(slot(at)) === 0n)
        table.writeBigUInt64LE(BigInt((nextTable += PAGE)) | encryption | PRESENT | WRITABLE, slot(at));
      table = page(Number(table.readBigUInt64LE(slot(at)) & ~encryption & ~0xfffn));
    }
    table.writeBigUInt64LE(entry | encryption, slot(level));
  }

  const info = [
    "OSRELEASE=6.1.0-test",
    `BUILD-ID=${"ab".repeat(20)}`,
    `SYMBOL(swapper_pg_dir)=${inImage(AT.root).toString(16)}`,
    `NUMBER(phys_base)=${PHYS_BASE}`,
    `NUMBER(pgtable_l5_enabled)=${levels - 4}`,
    `NUMBER(sme_mask)=${encryption}`,
    `KERNELOFFSET=${KASLR.toString(16)}\n`,
  ].join("\n");
  map(inImage(AT.text), BigInt(AT.text) | PRESENT);
  for (const at of [AT.root, AT.data]) map(inImage(at), BigInt(at) | PRESENT | WRITABLE | NO_EXECUTE);
  map(DIRECT, PRESENT | WRITABLE | HUGE | NO_EXECUTE, 2);
  page(AT.text).write("code");
  page(AT.sample).set(pageFixture("page"));
  page(AT.data).writeBigUInt64LE(keepsInfo ? DIRECT + BigInt(AT.info) : 0n, 64);
  if (keepsInfo) page(AT.info).write(info);

  const symbols = { _text: AT.text, init_top_pgt: AT.root, vmcoreinfo_data: AT.data + 64 };
  return {
    pages,
    page,
    map,
    linkAddress: (name) => (name in symbols ? inImage(symbols[name]) - KASLR : undefined),
    notes({ hasInfo = true, cr3 = AT.root } = {}) {
      const status = Buffer.alloc(336);
      status.writeBigUInt64LE(inImage(AT.text), 112 + 16 * 8);
      const state = Buffer.concat([Buffer.alloc(392), words(2 ** 31, 0, 0, cr3, levels === 5 ? 0x1020 : 0x20, 0)]);
      const described = hasInfo ? [note("VMCOREINFO", 0, Buffer.from(info))] : [];
      return Buffer.concat([note("CORE", 1, status), note("QEMU", 0, state), ...described]);
    },
  };
}

const ascending = (pages) => [...pages].sort(([a], [b]) => a - b);

/** An ELF dump, with a segment for each page. The pages at the addresses in `filtered` are left out. */
export function elfDump(machine, { filtered = [], elfMachine = 62, ...options } = {}) {
  const [notes, pages] = [machine.notes(options), ascending(machine.pages)];
  let offset = 64 + 56 * (pages.length + 1);
  const segment = (type, address, size, memorySize) =>
    Buffer.concat([ints(type, 0), words((offset += size) - size, 0, address, size, memorySize, 0)]);
  return Buffer.concat([
    padded(Buffer.from("\x7fELF\x02\x01\x01"), 16),
    ints(4 + (elfMachine << 16), 1),
    words(0, 64, 0),
    ints(0, 64 + (56 << 16), pages.length + 1, 0),
    segment(4, 0, notes.length, 0),
    ...pages.map(([address]) => segment(1, address, filtered.includes(address) ? 0 : PAGE, PAGE)),
    notes,
    ...pages.filter(([address]) => !filtered.includes(address)).map(([, bytes]) => bytes),
  ]);
}

/** The flags of each coding, and the fixture that holds the sample page in it. */
export const CODINGS = {
  stored: [0, "page"],
  lzo: [2, "page.lzo"],
  snappy: [4, "page.snappy"],
  zstd: [0x20, "page.zst"],
};

/** A compressed dump. The sample page is in `coding`, and the others in zlib. `split` is a first and an end frame. */
export function kdump(
  machine,
  { filtered = [], coding = "lzo", split, status = 0, uname = "x86_64", ...options } = {},
) {
  const notes = machine.notes(options);
  const [ram, dumped, header] = [Buffer.alloc(PAGE), Buffer.alloc(PAGE), Buffer.alloc(PAGE)];
  const stored = [];
  for (const [address, bytes] of ascending(machine.pages)) {
    const frame = address / PAGE;
    for (const bitmap of filtered.includes(address) ? [ram] : [ram, dumped]) bitmap[frame >> 3] |= 1 << (frame & 7);
    if (filtered.includes(address) || (split && (frame < split[0] || frame >= split[1]))) continue;
    const [flags, fixture] = CODINGS[coding];
    stored.push(address === AT.sample ? [flags, pageFixture(fixture)] : [1, deflateSync(bytes)]);
  }
  header.write("KDUMP   \x06");
  header.write(uname, 272);
  header.set(ints(status, PAGE, 1, 2, 8 * PAGE), 424);
  const frames = split ?? [0, 0];
  const areas = [0, 0, PAGE + 104, notes.length, 0, 0];
  const subHeader = [words(0), ints(31, split ? 1 : 0), words(...frames, ...areas, ...frames, 8 * PAGE), notes];
  let offset = 4 * PAGE + 24 * stored.length;
  return Buffer.concat([
    header,
    Buffer.concat(subHeader, PAGE),
    ram,
    dumped,
    ...stored.flatMap(([flags, { length }]) => [words((offset += length) - length), ints(length, flags, 0, 0)]),
    ...stored.map(([, bytes]) => bytes),
  ]);
}

/** A dump flattened, with its records out of order, and with its start first written wrong. */
export function flattened(dump) {
  const pair = (first, second) => words(first, second).swap64();
  const records = [];
  for (let at = 0; at < dump.length; at += 3000) records.unshift([at, dump.subarray(at, at + 3000)]);
  return Buffer.concat([
    Buffer.concat([padded(Buffer.from("makedumpfile"), 16), pair(1, 1)], PAGE),
    ...[[4, Buffer.alloc(5000, 0xee)], ...records].flatMap(([at, bytes]) => [pair(at, bytes.length), bytes]),
    pair(-1, -1),
  ]);
}
