import { stringAt } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import { c32be } from "../../ctypes/roots.js";
import { names } from "../../domain/names/names.js";
import { lazy } from "../../support/lazy.js";
import { alignUp } from "../../support/numbers.js";
import { decodeText, latin1, quote } from "../../support/text.js";
import { damaged, Header, readTextBytes, requireWhole, type ArchiveFormat, type Entry } from "./entry.js";

const BLOCK = 512;
const [CHECKSUM_AT, CHECKSUM_END] = [148, 156];
const MORE_SPARSE_AT = 504;
const FILE_FLAGS = ["", "0", "7", "S"];
const TYPES: Record<string, string> = {
  1: "hard link",
  2: "symlink",
  3: "character device",
  4: "block device",
  5: "directory",
  6: "fifo",
  D: "directory",
};
const KEYS_USED = /^(path|linkpath|size|mtime|[ug]id|[ug]name|GNU\.sparse\.(name|size|realsize))$/;

const SHARED_MEMBERS = `char t_name[100], t_mode[8], t_uid[8], t_gid[8], t_size[12], t_mtime[12], t_chksum[8],
  t_typeflag, t_linkname[100], t_magic[6], t_version[2], t_uname[32], t_gname[32], t_devmajor[8], t_devminor[8];`;
const namespace = lazy(() =>
  names(
    c32be,
    `struct tar_header { ${SHARED_MEMBERS} char t_prefix[155], t_pad[12]; };
    struct gnu_sparse { char offset[12], numbytes[12]; };
    struct gnu_tar_header {
      ${SHARED_MEMBERS} char t_atime[12], t_ctime[12], t_offset[12], t_longnames[4], t_unused;
      struct gnu_sparse t_sparse[4]; uint8 t_isextended; char t_realsize[12], t_pad[17];
    };`,
  ),
);

type Overrides = Record<string, string>;

/** Some old programs summed signed bytes. */
function hasRightChecksum(block: Uint8Array): boolean {
  const digits = stringAt(block.subarray(CHECKSUM_AT, CHECKSUM_END), 0).trim();
  let [unsigned, signed] = [0, 0];
  for (let at = 0; at < BLOCK; at++) {
    const byte = at >= CHECKSUM_AT && at < CHECKSUM_END ? 0x20 : block[at];
    unsigned += byte;
    signed += (byte << 24) >> 24;
  }
  return /^[0-7]+$/.test(digits) && [unsigned, signed].includes(parseInt(digits, 8));
}

/** Octal digits or, if the top bit is set, two's complement in base 256. */
function numberIn(header: Header, name: string): number {
  const bytes = header.field(name);
  if (bytes[0] < 0x80) return header.number(name, 8);
  const whole = bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  return Number(BigInt.asIntN(bytes.length * 8 - 1, whole));
}

/** Each record is "LENGTH key=value\n", where the length counts all of it. */
function paxRecords(bytes: Uint8Array, headerAt: number): Overrides {
  const records: Overrides = {};
  for (let at = 0; at < bytes.length && bytes[at] !== 0;) {
    const digits = /^\d+ /.exec(latin1(bytes.subarray(at, at + 12)))?.[0] ?? "";
    const end = at + Number(digits);
    const text = decodeText(bytes.subarray(at + digits.length, Math.max(at, end - 1)));
    const equals = text.indexOf("=");
    if (equals < 0 || bytes[end - 1] !== 0x0a) throw damaged(headerAt, "a pax record is malformed");
    if (KEYS_USED.test(text.slice(0, equals))) records[text.slice(0, equals)] = text.slice(equals + 1);
    at = end;
  }
  return records;
}

function checkedSize(size: number, headerAt: number): number {
  if (!Number.isSafeInteger(size) || size < 0) throw damaged(headerAt, `its size is ${size}`);
  return size;
}

function* entries(source: ByteSource): Iterable<Entry> {
  let global: Overrides = {};
  let local: Overrides = {};
  for (let at = 0; ;) {
    requireWhole(source, at, BLOCK, "the header or end marker");
    const block = source.read(at, BLOCK);
    if (!block.some(Boolean)) return;
    if (!hasRightChecksum(block)) throw damaged(at, "its checksum is wrong");
    const magic = latin1(block.subarray(257, 263));
    const headerType = magic === "ustar " ? "struct gnu_tar_header" : "struct tar_header";
    const header = new Header(source, at, namespace(), headerType);
    const flag = header.text("t_typeflag");
    let start = at + BLOCK;

    if (/[LKxXg]/.test(flag)) {
      const bytes = readTextBytes(source, start, checkedSize(numberIn(header, "t_size"), at), "the extended header");
      if (flag === "g") global = { ...global, ...paxRecords(bytes, at) };
      else if (/x/i.test(flag)) Object.assign(local, paxRecords(bytes, at));
      else local[flag === "L" ? "path" : "linkpath"] = stringAt(bytes, 0);
      at = start + alignUp(bytes.length, BLOCK);
      continue;
    }

    const extra = { ...global, ...local };
    const number = (key: string): number => {
      if (!extra[key]) return numberIn(header, `t_${key}`);
      if (!/^-?\d+(\.\d*)?$/.test(extra[key])) throw damaged(header.at, `its pax ${key} is not a number`);
      return Number(extra[key]);
    };
    const prefix = magic === "ustar\0" ? header.text("t_prefix") : "";
    const name = extra["GNU.sparse.name"] || extra.path || (prefix && `${prefix}/`) + header.text("t_name");
    const type = FILE_FLAGS.includes(flag) ? (name.endsWith("/") ? "directory" : "file") : (TYPES[flag] ?? "other");
    const stored = flag === "5" || flag === "1" ? 0 : checkedSize(number("size"), at);
    let sparseSize: string | number | undefined = extra["GNU.sparse.realsize"] ?? extra["GNU.sparse.size"];
    if (flag === "S" && magic === "ustar ") {
      sparseSize = numberIn(header, "t_realsize");
      for (let more = header.field("t_isextended")[0]; more; start += BLOCK) {
        requireWhole(source, start, BLOCK, "the sparse map");
        more = source.read(start, BLOCK)[MORE_SPARSE_AT];
      }
    }
    requireWhole(source, start, stored, quote(name));
    yield {
      name,
      type,
      size: BigInt(checkedSize(Number(sparseSize ?? stored), at)),
      mode: numberIn(header, "t_mode") & 0o7777,
      uid: number("uid"),
      gid: number("gid"),
      user: extra.uname || header.text("t_uname") || null,
      group: extra.gname || header.text("t_gname") || null,
      modified: new Date(number("mtime") * 1000),
      link: flag === "1" || flag === "2" ? extra.linkpath || header.text("t_linkname") : null,
      offset: BigInt(start),
      headerAt: at,
      headerType,
      unreadable: sparseSize === undefined ? undefined : "it is stored sparsely; extract it with tar",
    };
    local = {};
    at = start + alignUp(stored, BLOCK);
  }
}

/** The format of any tar archive, even one with no members and so no header. */
export const TAR: ArchiveFormat = { kind: "tar archive", namespace, entries };

/** The format of a tar archive that starts with `head`, or null. */
export function tarFormat(head: Uint8Array): ArchiveFormat | null {
  return head.length >= BLOCK && hasRightChecksum(head) ? TAR : null;
}
