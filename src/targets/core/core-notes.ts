import { Cursor, stringAt } from "../../bytes/cursor.js";
import type { ElfReader } from "../../elf/reader.js";
import { readAuxv } from "../../program/raw-process.js";
import { readSignalInfo, signalNumbered } from "../../program/linux/signals.js";
import type { Signal, ThreadState } from "../../program/target.js";
import { SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { readRegisters, THREAD_NOTE } from "./register-notes.js";

const NT_PRPSINFO = 3;
const NT_AUXV = 6;
const NT_FILE = 0x46494c45;
const [NAME_SIZE, ARGUMENTS_SIZE] = [16, 80];

/** An entry of `NT_FILE`. */
export interface MappedFile {
  readonly start: bigint;
  readonly end: bigint;
  readonly offset: bigint;
  readonly path: string;
}

function readMappedFiles(cursor: Cursor, wordSize: number): MappedFile[] {
  const [count, pageSize] = [cursor.uint(wordSize), cursor.word(wordSize)];
  if (count * 3 * wordSize > cursor.remaining)
    throw new SeicentoError(`The list of mapped files is damaged: it has no room for its ${count} entries`);
  const paths = cursor.at(cursor.position + count * 3 * wordSize);
  return Array.from({ length: count }, () => ({
    start: cursor.word(wordSize),
    end: cursor.word(wordSize),
    offset: cursor.word(wordSize) * pageSize,
    path: paths.string(),
  }));
}

/** What the notes of a Linux core say. Damage becomes warnings on `elf`. */
export class CoreNotes {
  /** The thread that took the signal comes first. */
  readonly threads: ThreadState[] = [];
  signal: Signal | null = null;
  auxv: ReadonlyMap<number, bigint> = new Map();
  files: readonly MappedFile[] = [];
  /** The first 15 characters of the program's name. */
  name = "";
  /** The first 79 characters of the command line. */
  commandLine = "";
  signatureMask: bigint | undefined;
  readonly #elf: ElfReader;
  /** The notes of the latest thread, by type. */
  #current = new Map<number, Uint8Array>();

  constructor(elf: ElfReader) {
    this.#elf = elf;
    for (const { owner, type, data } of elf.notes)
      if (owner === "CORE" || owner === "LINUX") elf.salvage(undefined, () => this.#read(type, data));
  }

  #read(type: number, data: Uint8Array): void {
    const { header, abi, architecture } = this.#elf;
    const signature = architecture.registers?.returnSignature;
    const cursor = new Cursor(data, header.littleEndian, "A note of the core");
    if (type === THREAD_NOTE.PRSTATUS) this.#beginThread(cursor);
    else if (type === NT_AUXV) this.auxv = readAuxv(data, abi);
    else if (type === NT_FILE) this.files = readMappedFiles(cursor, header.wordSize);
    else if (type === NT_PRPSINFO) {
      // The fields before these two differ in size from one machine to another.
      cursor.skip(data.length - NAME_SIZE - ARGUMENTS_SIZE);
      this.name = stringAt(cursor.take(NAME_SIZE), 0);
      this.commandLine = stringAt(cursor.take(ARGUMENTS_SIZE), 0).trimEnd();
    } else if (type === THREAD_NOTE.SIGINFO) {
      const signal = readSignalInfo(data, abi, header.machine);
      if (this.threads.length === 1 && signal.number === this.signal?.number) this.signal = signal;
    } else if (type === signature?.noteType) {
      this.signatureMask = signature.maskIn(cursor);
    } else this.#current.set(type, data);
  }

  #beginThread(status: Cursor): void {
    const { header, architecture } = this.#elf;
    const notes = (this.#current = new Map<number, Uint8Array>([[THREAD_NOTE.PRSTATUS, status.bytes]]));
    const [signal, id] = [status.at(12).u16(), status.at(header.wordSize === 8 ? 32 : 24).u32()];
    if (this.threads.length === 0 && signal !== 0) this.signal = signalNumbered(signal, header.machine);
    this.threads.push({ id, registers: lazy(() => readRegisters(notes, header, architecture)) });
  }
}
