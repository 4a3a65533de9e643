import { dirname, resolve } from "node:path";
import { FileSource } from "../../bytes/file-source.js";
import { SliceSource, type ByteSource } from "../../bytes/source.js";
import type { Column } from "../../collections/columns.js";
import { arrayRows, streamedRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { FileDomain } from "../../domain/file-domain.js";
import { notConstructible } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { checkBufferSize } from "../../support/limits.js";
import { didYouMean } from "../../support/suggest.js";
import { plural, quote, visible } from "../../support/text.js";
import { RecordFile } from "../record-file.js";
import { readIndex } from "./ar-index.js";
import { arFormat } from "./ar.js";
import { cpioFormat } from "./cpio.js";
import type { ArchiveFormat, ArchiveMember, Entry } from "./entry.js";
import { TAR, tarFormat } from "./tar.js";

const HEAD_SIZE = 512;
const COLUMNS: readonly Column[] = [
  { name: "name" },
  { name: "type" },
  { name: "size", format: "decimal" },
  { name: "mode", read: (row) => (row as ArchiveMember).mode.toString(8).padStart(4, "0") },
  ...["uid", "gid", "user", "group", "modified", "link"].map((name) => ({ name })),
  { name: "offset", hidden: true },
];

/** An entry in the symbol index of an ar archive. */
export interface ArchiveSymbol {
  readonly name: string;
  /** The member that defines it; null if the index points where there is none. */
  readonly member: ArchiveMember | null;
}

/** A tar archive starts with a name, which may look like another magic number, so its checksum is tried first. */
function formatOf(head: Uint8Array): ArchiveFormat | null {
  return tarFormat(head) ?? arFormat(head) ?? cpioFormat(head);
}

/** Whether the first 512 bytes of a file are those of an ar, tar or cpio archive. */
export function isArchive(head: Uint8Array): boolean {
  return formatOf(head) !== null;
}

/** The format of the archive that starts with `head`; throws if it is none. */
export function requireFormat(head: Uint8Array, path: string): ArchiveFormat {
  const isEmptyTar = head.length >= HEAD_SIZE && !head.some(Boolean);
  const format = isEmptyTar ? TAR : formatOf(head);
  if (!format) throw new SeicentoError(`${visible(path)} is not an ar, tar or cpio archive; openFile() reads any file`);
  return format;
}

/** The members of an ar, tar or cpio archive. Headers are read only as far as they are needed. */
export class ArchiveReader extends RecordFile {
  /** Every whole member, in the archive's order. */
  readonly members: Table<ArchiveMember>;
  /** The symbol index of an ar archive; empty if there is none. */
  readonly symbols: Table<ArchiveSymbol>;
  readonly #source: FileSource;
  readonly #entries = new WeakMap<ArchiveMember, Entry>();
  readonly #warnings = new Set<string>();
  #index: Entry | undefined;
  // Of several members with one name, extraction leaves the last.
  readonly #byName = lazy(() => new Map(Array.from(this.members, (member) => [member.name, member])));

  /** @internal */
  constructor(path: string, source: FileSource, damage: string | null) {
    if (typeof source?.read !== "function") throw notConstructible("Archive", "openArchive()");
    const format = requireFormat(source.read(0, Math.min(source.size, 2 * HEAD_SIZE)), path);
    super(path, format.kind, new FileDomain(source, format.namespace()));
    this.#source = source;
    if (damage) this.#warnings.add(damage);
    const notes = (): string[] => [...this.#warnings];
    const members = streamedRows(() => this.#scan(format));
    this.members = new Table(members, { columns: COLUMNS, noun: "member", notes });
    const columns = [{ name: "name" }, { name: "member", read: (row: unknown) => (row as ArchiveSymbol).member?.name }];
    const symbols = arrayRows(() => this.#readSymbols());
    this.symbols = new Table(symbols, { columns, noun: "symbol", notes });
  }

  override get warnings(): readonly string[] {
    void [this.members.length, this.symbols.length];
    return [...this.#warnings];
  }

  /** @internal */
  override get listing(): Table<unknown> {
    return new Table(arrayRows(this.members.toArray()), { ...this.members.style, notes: undefined });
  }

  /** A copy of a member's contents. Give its name, index or row. */
  bytes(member: string | number | ArchiveMember): Uint8Array {
    const entry = this.#holderOf(member);
    const source = this.#sourceOf(entry);
    try {
      checkBufferSize(source.size, visible(source.name));
      const bytes = new Uint8Array(source.size);
      source.readInto(bytes, 0);
      if (entry.checksum !== undefined && entry.checksum !== bytes.reduce((sum, byte) => (sum + byte) >>> 0, 0))
        throw new SeicentoError(`${visible(source.name)} is damaged: its contents do not match its checksum`);
      return bytes;
    } finally {
      source.close();
    }
  }

  /** @internal */
  contents(member: string | number | ArchiveMember): ByteSource {
    return this.#sourceOf(this.#holderOf(member));
  }

  #sourceOf({ name, offset, size, unreadable }: Entry): ByteSource {
    const title = `${this.path}(${name})`;
    if (unreadable) throw new SeicentoError(`Cannot read ${visible(title)}: ${unreadable}`);
    if (offset === null) return new FileSource(resolve(dirname(this.#source.path), name));
    return new SliceSource(this.#source, Number(offset), Number(size), title);
  }

  /** The entry that holds a member's contents, which for a hard link is another. */
  #holderOf(wanted: string | number | ArchiveMember): Entry {
    const entry = this.#find(wanted);
    if (entry.inode && entry.size === 0n) {
      const holder = this.members.find((other) => other.size > 0n && this.#entries.get(other)!.inode === entry.inode);
      return holder ? this.#find(holder) : entry;
    }
    if (entry.type !== "hard link") return entry;
    const earlier = (other: ArchiveMember): boolean => other.name === entry.link && other.offset! < entry.offset!;
    const holder = this.members.filter(earlier).at(-1);
    if (holder && holder.type !== "hard link") return this.#find(holder);
    throw new SeicentoError(`${quote(entry.name)} is a link to ${quote(entry.link!)}, which the archive does not hold`);
  }

  #find(wanted: string | number | ArchiveMember): Entry {
    const member =
      typeof wanted === "string"
        ? this.#byName().get(wanted)
        : typeof wanted === "number"
          ? this.members.at(wanted)
          : wanted;
    const entry = member && this.#entries.get(member);
    if (entry) return entry;
    const problem =
      typeof wanted === "string"
        ? `no member ${quote(wanted)}; .members lists them.${didYouMean(wanted, [...this.#byName().keys()])}`
        : `no such member; give a name, an index below ${this.members.length} or a row of members`;
    throw new SeicentoError(`${visible(this.path)} has ${problem}`);
  }

  /** A closed file is an error, where damage is only a warning. */
  #tolerate<T>(read: () => T): T | null {
    return attempt(read, (error) => {
      void this.#source.descriptor;
      this.#warnings.add(error.message);
      return null;
    });
  }

  *#scan(format: ArchiveFormat): Iterable<ArchiveMember> {
    const entries = format.entries(this.#source)[Symbol.iterator]();
    for (let step; (step = this.#tolerate(() => entries.next())) && !step.done;) {
      const entry: Entry = step.value;
      if (entry.isIndex) {
        this.#index ??= entry;
        continue;
      }
      const { name, type, size, mode, uid, gid, user, group, modified, link, offset } = entry;
      const facts = { name, type, size, mode, uid, gid, user, group, modified, link, offset };
      const get = (): unknown => this.structure.at(entry.headerAt, entry.headerType);
      const member = Object.defineProperty(facts, "header", { get }) as ArchiveMember;
      this.#entries.set(member, entry);
      yield member;
    }
  }

  #readSymbols(): ArchiveSymbol[] {
    const members = new Map(Array.from(this.members, (member) => [this.#find(member).headerAt, member]));
    const index = this.#index;
    if (!index) return [];
    const read = this.#tolerate(() =>
      readIndex(index.name, this.#source.read(Number(index.offset), Number(index.size))),
    );
    const symbols = (read ?? []).map(({ name, headerAt }) => ({
      get name() {
        return name();
      },
      member: members.get(headerAt) ?? null,
    }));
    const lost = symbols.filter(({ member }) => !member).length;
    if (lost) this.#warnings.add(`The index has ${plural(lost, "symbol")} of members that are not there`);
    return symbols;
  }
}
