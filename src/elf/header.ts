import { Cursor } from "../bytes/cursor.js";
import type { ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { plural, visible } from "../support/text.js";
import { identify } from "./identify.js";

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const IDENT_SIZE = 16;
const BYTES_TO_IDENTIFY = 512;

/** Where the section or program headers are, as the ELF header gives it. */
export interface HeaderTable {
  readonly offset: bigint;
  readonly entrySize: number;
  readonly count: number;
}

/** The ELF header, `Elf32_Ehdr` or `Elf64_Ehdr`. */
export interface Header {
  /** The size of an address in bytes. */
  readonly wordSize: 4 | 8;
  readonly littleEndian: boolean;
  readonly osAbi: number;
  readonly type: number;
  readonly machine: number;
  readonly entry: bigint;
  readonly flags: number;
  readonly segmentTable: HeaderTable;
  readonly sectionTable: HeaderTable;
  readonly sectionNamesIndex: number;
}

/** Whether `source` starts with the ELF magic number. */
export function isElf(source: ByteSource): boolean {
  return source.size >= MAGIC.length && source.read(0, MAGIC.length).every((byte, index) => byte === MAGIC[index]);
}

/** Reads the header. Throws if `source` is not ELF, saying what it seems to be. */
export function readHeader(source: ByteSource): Header {
  const start = source.read(0, Math.min(source.size, BYTES_TO_IDENTIFY));
  const refuse = (problem: string): never => {
    throw new SeicentoError(`${visible(source.name)} ${problem}. openFile() opens any file as bytes`);
  };
  if (!isElf(source)) refuse(`is not an ELF file: it seems to be ${identify(start)}`);
  const [, , , , elfClass, encoding, , osAbi] = start;
  if (start.length < (elfClass === 1 ? 52 : 64))
    refuse(`is truncated: it ends inside the ELF header, after ${plural(start.length, "byte")}`);
  if (elfClass !== 1 && elfClass !== 2) refuse(`is damaged: its class (byte 4) is ${elfClass}, not 1 or 2`);
  if (encoding !== 1 && encoding !== 2) refuse(`is damaged: its byte order (byte 5) is ${encoding}, not 1 or 2`);

  const wordSize = elfClass === 1 ? 4 : 8;
  const littleEndian = encoding === 1;
  const cursor = new Cursor(start, littleEndian, "The ELF header", IDENT_SIZE);
  const [type, machine] = [cursor.u16(), cursor.u16()];
  cursor.skip(4); // e_version
  const [entry, segmentsAt, sectionsAt] = [cursor.word(wordSize), cursor.word(wordSize), cursor.word(wordSize)];
  const flags = cursor.u32();
  cursor.skip(2); // e_ehsize
  const segmentTable = { offset: segmentsAt, entrySize: cursor.u16(), count: cursor.u16() };
  const sectionTable = { offset: sectionsAt, entrySize: cursor.u16(), count: cursor.u16() };
  return {
    wordSize,
    littleEndian,
    osAbi,
    type,
    machine,
    entry,
    flags,
    segmentTable,
    sectionTable,
    sectionNamesIndex: cursor.u16(),
  };
}
