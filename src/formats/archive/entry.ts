import { stringAt } from "../../bytes/cursor.js";
import type { ByteSource } from "../../bytes/source.js";
import type { Namespace } from "../../ctypes/namespace.js";
import type { Value } from "../../domain/value.js";
import { SeicentoError } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { quote } from "../../support/text.js";

/** The most bytes in one name, link target or pax header. */
const LONGEST_TEXT = 16 * 2 ** 20;

/** One member of an archive. What a format lacks is null. */
export interface ArchiveMember {
  readonly name: string;
  /** "file", "directory", "symlink", "hard link", "character device", "block device", "fifo", "socket" or "other". */
  readonly type: string;
  readonly size: bigint;
  /** The permission bits. */
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly user: string | null;
  readonly group: string | null;
  readonly modified: Date;
  /** What a link points to. */
  readonly link: string | null;
  /** Where its contents start in the archive; null in a thin archive, which holds only paths. */
  readonly offset: bigint | null;
  /** Its header as it is stored. */
  readonly header: Value;
}

/** A member, with what is needed to find its contents. */
export interface Entry extends Omit<ArchiveMember, "header"> {
  readonly headerAt: number;
  readonly headerType: string;
  /** Set on the member that ar made for its symbol index, which is not listed. */
  readonly isIndex?: boolean;
  /** Why its contents cannot be read. */
  readonly unreadable?: string;
  /** Shared by cpio's hard links, of which only one holds the contents. */
  readonly inode?: string;
  /** The sum of its bytes. */
  readonly checksum?: number;
}

/** A kind of archive. `entries` throws at the first damage. */
export interface ArchiveFormat {
  readonly kind: string;
  namespace(): Namespace;
  entries(source: ByteSource): Iterable<Entry>;
}

/** Throws unless the file holds all of `what`. */
export function requireWhole(source: ByteSource, at: number, length: number, what: string): void {
  if (at + length > source.size)
    throw new SeicentoError(`The archive is cut off at ${hex(source.size)}, before the end of ${what} at ${hex(at)}`);
}

/** The error for a header that makes no sense. */
export function damaged(at: number, problem: string): SeicentoError {
  return new SeicentoError(`The header at ${hex(at)} is damaged: ${problem}`);
}

/** Reads bytes that will become text, whose length came from the file. */
export function readTextBytes(source: ByteSource, at: number, length: number, what: string): Uint8Array {
  requireWhole(source, at, length, what);
  if (length > LONGEST_TEXT) throw new SeicentoError(`At ${hex(at)}, ${what} is over the limit of 16 MiB`);
  return source.read(at, length);
}

/** A header, cut into members as its declaration says. */
export class Header {
  readonly bytes: Uint8Array;
  readonly #type;

  constructor(
    source: ByteSource,
    readonly at: number,
    namespace: Namespace,
    type: string,
  ) {
    this.#type = namespace.type(type);
    requireWhole(source, at, this.#type.size, "the header");
    this.bytes = source.read(at, this.#type.size);
  }

  field(name: string): Uint8Array {
    const { offset, type } = this.#type.fields.find((field) => field.name === name)!;
    return this.bytes.subarray(Number(offset), Number(offset) + type.size);
  }

  text(name: string): string {
    return stringAt(this.field(name), 0);
  }

  /** A number written in digits; a blank is 0. */
  number(name: string, radix: 8 | 10 | 16): number {
    const digits = this.text(name).trim();
    if (!{ 8: /^[0-7]*$/, 10: /^\d*$/, 16: /^[\da-f]*$/i }[radix].test(digits))
      throw damaged(this.at, `${name} is ${quote(digits)}, not a number`);
    return digits ? parseInt(digits, radix) : 0;
  }
}
