import { stringAt } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import type { Namespace } from "../../ctypes/namespace.js";
import { c32be, c32le } from "../../ctypes/roots.js";
import { names } from "../../domain/names/names.js";
import { lazy } from "../../support/lazy.js";
import { alignUp } from "../../support/numbers.js";
import { latin1, quote } from "../../support/text.js";
import { damaged, Header, readTextBytes, requireWhole, type ArchiveFormat, type Entry } from "./entry.js";

const TYPES: Record<number, string> = {
  0o01: "fifo",
  0o02: "character device",
  0o04: "directory",
  0o06: "block device",
  0o10: "file",
  0o12: "symlink",
  0o14: "socket",
};

const DECLARATIONS = `
  struct hdr_cpio {
    uint16 h_magic, h_dev, h_ino, h_mode, h_uid, h_gid, h_nlink, h_rdev, h_mtime[2], h_namesize, h_filesize[2];
  };
  struct c_hdr {
    char c_magic[6], c_dev[6], c_ino[6], c_mode[6], c_uid[6], c_gid[6], c_nlink[6], c_rdev[6], c_mtime[11],
      c_namesz[6], c_filesz[11];
  };
  struct Exp_cpio_hdr {
    char E_magic[6], E_ino[8], E_mode[8], E_uid[8], E_gid[8], E_nlink[8], E_mtime[8], E_filesize[8],
      E_maj[8], E_min[8], E_rmaj[8], E_rmin[8], E_namesize[8], E_chksum[8];
  };`;
const little = lazy(() => names(c32le, DECLARATIONS));
const big = lazy(() => names(c32be, DECLARATIONS));

interface Variant {
  readonly name: string;
  readonly magic: string;
  readonly type: string;
  readonly alignment: number;
  namespace(): Namespace;
  number(header: Header, field: string): number;
}

function newAscii(name: string, magic: string): Variant {
  const number = (header: Header, field: string): number => header.number(`E_${field}`, 16);
  return { name, magic, type: "struct Exp_cpio_hdr", alignment: 4, namespace: big, number };
}

/** In either byte order, the high half of a long number comes first. */
function binary(name: string, magic: string, littleEndian: boolean): Variant {
  const number = (header: Header, field: string): number => {
    const bytes = header.field(`h_${field}`);
    return bytes.reduce((sum, _, at) => sum * 256 + bytes[littleEndian ? at ^ 1 : at], 0);
  };
  return { name, magic, type: "struct hdr_cpio", alignment: 2, namespace: littleEndian ? little : big, number };
}

const VARIANTS: readonly Variant[] = [
  newAscii("newc", "070701"),
  newAscii("crc", "070702"),
  {
    name: "odc",
    magic: "070707",
    type: "struct c_hdr",
    alignment: 1,
    namespace: big,
    number: (header, field) => header.number(`c_${field.replace("size", "sz")}`, 8),
  },
  binary("binary, little-endian", "\xc7\x71", true),
  binary("binary, big-endian", "\x71\xc7", false),
];

function startsWith(bytes: Uint8Array, magic: string): boolean {
  return latin1(bytes.subarray(0, magic.length)) === magic;
}

function* entries(source: ByteSource, variant: Variant): Iterable<Entry> {
  for (let at = 0; ;) {
    const header = new Header(source, at, variant.namespace(), variant.type);
    if (!startsWith(header.bytes, variant.magic)) throw damaged(at, "its magic number is wrong");
    const number = (field: string): number => variant.number(header, field);
    const nameAt = at + header.bytes.length;
    const name = stringAt(readTextBytes(source, nameAt, number("namesize"), "the name"), 0);
    if (name === "TRAILER!!!") return;
    const start = alignUp(nameAt + number("namesize"), variant.alignment);
    const size = number("filesize");
    requireWhole(source, start, size, quote(name));
    const type = TYPES[(number("mode") >> 12) & 0o17] ?? "other";
    const sharesContents = variant.type === "struct Exp_cpio_hdr" && type === "file" && number("nlink") > 1;
    yield {
      name,
      type,
      size: BigInt(size),
      mode: number("mode") & 0o7777,
      uid: number("uid"),
      gid: number("gid"),
      user: null,
      group: null,
      modified: new Date(number("mtime") * 1000),
      link: type === "symlink" ? stringAt(readTextBytes(source, start, size, "the link"), 0) : null,
      offset: BigInt(start),
      headerAt: at,
      headerType: variant.type,
      inode: sharesContents ? ["maj", "min", "ino"].map(number).join() : undefined,
      checksum: variant.name === "crc" && type === "file" ? number("chksum") : undefined,
    };
    at = alignUp(start + size, variant.alignment);
  }
}

/** The format of a cpio archive that starts with `head`, or null. */
export function cpioFormat(head: Uint8Array): ArchiveFormat | null {
  const variant = VARIANTS.find(({ magic }) => startsWith(head, magic));
  if (!variant) return null;
  const { name, namespace } = variant;
  return { kind: `cpio archive (${name})`, namespace, entries: (source) => entries(source, variant) };
}
