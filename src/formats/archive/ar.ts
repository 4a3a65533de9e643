import { stringAt } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import { c32be } from "../../ctypes/roots.js";
import { names } from "../../domain/names/names.js";
import { lazy } from "../../support/lazy.js";
import { alignUp } from "../../support/numbers.js";
import { decodeText, latin1, quote } from "../../support/text.js";
import { damaged, Header, readTextBytes, requireWhole, type ArchiveFormat, type Entry } from "./entry.js";

const MAGIC_SIZE = 8;
const LONGEST_NAME = 4096;
const INDEX_NAME = /^(\/|\/SYM64\/|__\.SYMDEF(_64)?( SORTED)?)$/;

const namespace = lazy(() =>
  names(
    c32be,
    `struct ar_hdr { char ar_name[16], ar_date[12], ar_uid[6], ar_gid[6], ar_mode[8], ar_size[10], ar_fmag[2]; };
    @0 char magic[${MAGIC_SIZE}];`,
  ),
);

function longName(table: Uint8Array, start: number, headerAt: number): string {
  const bytes = table.subarray(start, start + LONGEST_NAME);
  const end = bytes.findIndex((byte) => byte === 0x0a || byte === 0);
  if (end < 0) throw damaged(headerAt, `the table of long names has none at ${start}`);
  return decodeText(bytes.subarray(0, end)).replace(/\/$/, "");
}

function* entries(source: ByteSource, isThin: boolean): Iterable<Entry> {
  let longNames: Uint8Array = new Uint8Array(0);
  for (let at = MAGIC_SIZE; at < source.size;) {
    const header = new Header(source, at, namespace(), "struct ar_hdr");
    if (header.text("ar_fmag") !== "`\n") throw damaged(at, "it does not end as an ar header does");
    const written = header.text("ar_name").replace(/ +$/, "");
    let [start, size, name] = [at + header.bytes.length, header.number("ar_size", 10), written];
    const bsd = /^#1\/(\d+)$/.exec(written);
    const gnu = /^\/(\d+)(:\d+)? *\/?$/.exec(written);
    if (bsd) {
      const length = Number(bsd[1]);
      if (length > size) throw damaged(at, "its name is longer than the member");
      name = stringAt(readTextBytes(source, start, length, "the name"), 0);
      [start, size] = [start + length, size - length];
    } else if (gnu) name = longName(longNames, Number(gnu[1]), at);
    else if (!written.startsWith("/")) name = written.replace(/\/$/, "");

    const isIndex = INDEX_NAME.test(bsd ? name : written);
    const isStored = !isThin || isIndex || written === "//";
    if (isStored) requireWhole(source, start, size, quote(name));
    if (written === "//") longNames = source.read(start, size);
    else
      yield {
        name,
        type: "file",
        size: BigInt(size),
        mode: header.number("ar_mode", 8) & 0o7777,
        uid: header.number("ar_uid", 10),
        gid: header.number("ar_gid", 10),
        user: null,
        group: null,
        modified: new Date(header.number("ar_date", 10) * 1000),
        link: null,
        offset: isStored ? BigInt(start) : null,
        headerAt: at,
        headerType: "struct ar_hdr",
        isIndex,
        unreadable: gnu?.[2] && "it stands for a member of that archive; open that archive instead",
      };
    at = alignUp(start + (isStored ? size : 0), 2);
  }
}

/** The format of an ar archive that starts with `head`, or null. */
export function arFormat(head: Uint8Array): ArchiveFormat | null {
  const magic = latin1(head.subarray(0, MAGIC_SIZE));
  const isThin = magic === "!<thin>\n";
  if (!isThin && magic !== "!<arch>\n") return null;
  return { kind: isThin ? "thin ar archive" : "ar archive", namespace, entries: (source) => entries(source, isThin) };
}
