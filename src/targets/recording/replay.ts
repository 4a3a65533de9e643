import { architectureOf } from "../../arch/index.js";
import { FileSource } from "../../bytes/file-source.js";
import { ArraySource } from "../../bytes/source.js";
import { noteLoaded } from "../../domain/inventory.js";
import type { MemoryWindow, Range } from "../../memory/address-space.js";
import { CopyOnWrite } from "../../memory/copy-on-write.js";
import { endOf, mergeRanges, rangeAt } from "../../memory/ranges.js";
import { SegmentedMemory } from "../../memory/segmented-memory.js";
import type { JournalBackend } from "../../program/journal/journal.js";
import { keys } from "../../program/journal/keys.js";
import type { KernelFacts } from "../../program/kernel/facts.js";
import { Module } from "../../program/modules/module.js";
import { Process } from "../../program/process.js";
import type { Target } from "../../program/target.js";
import { toAddress } from "../../support/arguments.js";
import { closeOnError, attempt, MemoryFault, SeicentoError, UnrecordedFault } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import type { Integer } from "../../support/numbers.js";
import { basics as checkBasics, range, type Basics, type ModuleFacts } from "./basics.js";
import { Decoder } from "./codec.js";
import { readRecording } from "./file.js";
import type { Note } from "./record.js";
import {
  address,
  anything,
  flag,
  listOf,
  malformed,
  notRecorded,
  nullable,
  optional,
  shape,
  text,
  type Check,
} from "../../program/journal/schema.js";

const checkNotes = shape({
  basics: anything,
  memory: anything,
  answers: listOf(listOf(anything)),
  types: listOf(anything),
});
const checkMemory = shape({ ranges: listOf(range), faults: listOf(shape({ address, reason: text })) });
const checkNote = shape<Note>({
  value: anything,
  items: optional(listOf(anything)),
  end: anything,
  failure: optional(text),
});

/** Answers from the notes, and never asks. */
class Replay implements JournalBackend {
  readonly #notes = new Map<string, Note>();
  /** A question gets the very same object each time, since new registers would mean that the thread had run. */
  readonly #checked = new Map<string, unknown>();

  constructor(
    private readonly stored: ReadonlyMap<unknown, unknown>,
    private readonly decoder: Decoder,
  ) {}

  answer<T>(key: string, check: Check<T>): T {
    const note = this.#note(key);
    if (note.value === undefined) throw this.#lack(key, note);
    return cached(this.#checked, key, () => check(note.value)) as T;
  }

  *sequence<T>(key: string, check: Check<T>): Generator<T, string | null> {
    const note = this.#note(key);
    for (const item of note.items ?? []) yield check(item);
    if (note.end === undefined) throw this.#lack(key, note);
    return nullable(text)(note.end);
  }

  #note(key: string): Note {
    return this.stored.has(key)
      ? cached(this.#notes, key, () => checkNote(this.decoder.decode(this.stored.get(key))))
      : {};
  }

  #lack(key: string, { failure }: Note): SeicentoError {
    return failure === undefined ? notRecorded(key) : new SeicentoError(failure);
  }
}

/** The recorded bytes, among the ranges that the process had. */
class RecordedMemory extends CopyOnWrite {
  readonly #mapped: readonly Range[];
  readonly #faults: ReadonlyMap<bigint, string>;
  readonly #replay: Replay;

  constructor(bytes: Uint8Array, notes: ReturnType<typeof checkMemory>, mapped: readonly Range[], replay: Replay) {
    const source = new ArraySource(bytes, "the recording");
    let end = 0;
    super(
      new SegmentedMemory(
        notes.ranges.map(({ start, length }) => ({
          start,
          length,
          source,
          offset: (end += Number(length)) - Number(length),
        })),
      ),
    );
    this.#mapped = mergeRanges(mapped);
    this.#faults = new Map(notes.faults.map((fault) => [fault.address, fault.reason]));
    this.#replay = replay;
  }

  override window(at: bigint): MemoryWindow {
    return this.#explaining(() => super.window(at));
  }

  override write(at: Integer, bytes: Uint8Array): void {
    this.#explaining(() => super.write(at, bytes));
  }

  override readInto(target: Uint8Array, at: bigint): void {
    target.set(this.read(at, target.length));
  }

  override ranges(): readonly Range[] {
    return this.#mapped;
  }

  override isMapped(at: Integer, length: Integer = 1): boolean {
    const holder = rangeAt(this.#mapped, toAddress(at));
    return attempt(
      () => this.#replay.answer(keys.isMapped(at, length), flag),
      () => holder !== undefined && BigInt(at) + BigInt(length) <= endOf(holder),
    );
  }

  /** Tells memory that the process could not read from memory that nobody asked it for. */
  #explaining<T>(access: () => T): T {
    return attempt(access, (error) => {
      if (!(error instanceof MemoryFault)) throw error;
      const reason = this.#faults.get(error.address);
      throw reason === undefined && rangeAt(this.#mapped, error.address)
        ? new UnrecordedFault(error.address)
        : new MemoryFault(error.address, reason);
    });
  }
}

/** A module as it was found when recording. None of its files is opened. */
class RecordedModule extends Module {
  readonly #facts: ModuleFacts;

  constructor(facts: ModuleFacts) {
    super({
      ...facts,
      linkMap: null,
      options: {},
      match: () => ({ ...facts, elf: null, warning: null }),
      siblings: () => [],
    });
    this.#facts = facts;
  }

  override get debugFile(): string | null {
    return this.#facts.debugFile;
  }

  override get hasImage(): boolean {
    return this.#facts.hasImage;
  }
}

function kernelFactsOf({
  release,
  kaslrOffset,
  vmcoreinfo,
  cpus,
  panickedCpu,
}: NonNullable<Basics["kernel"]>): KernelFacts {
  return {
    release,
    kaslrOffset,
    vmcoreinfo: new Map(vmcoreinfo.map(({ key, value }) => [key, value])),
    cpus: () => cpus,
    panickedCpu: () => panickedCpu,
    memoryUnder() {
      throw new SeicentoError("A task's memory cannot be changed in a recording");
    },
  };
}

function targetOf(basics: Basics, memory: RecordedMemory, source: FileSource): Target {
  const modules = basics.modules.map((facts) => new RecordedModule(facts));
  const auxv = new Map(basics.auxv.map(({ key, value }) => [key, value]));
  // The journal answers for registers, so the threads themselves are never asked.
  const threads = basics.threads.map((thread) => ({ ...thread, registers: () => ({}) }));
  return {
    title: basics.title,
    architecture: architectureOf(basics.machine.number, basics.machine.name),
    abi: basics.abi,
    memory,
    withoutRegisters: basics.withoutRegisters,
    kernel: basics.kernel && kernelFactsOf(basics.kernel),
    modules: () => modules,
    mappings: () => basics.mappings,
    auxv: () => auxv,
    threads: () => threads,
    eventThread: () => threads.find(({ id, key = id }) => key === basics.eventThread) ?? null,
    signal: () => basics.signal,
    arguments: () => basics.arguments,
    warnings: () => basics.warnings,
    // All of the file has been read, but while it is open no output replaces it.
    close: () => source.close(),
  };
}

function parseJson(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(Buffer.from(bytes).toString());
  } catch {
    throw malformed();
  }
}

function replayOf(source: FileSource): Process {
  const parts = readRecording(source);
  const notes = checkNotes(parseJson(parts.notes));
  // With no types to refer to, this cannot decode a type or a value, which need the process.
  const plain = new Decoder([], null);
  const basics = checkBasics(plain.decode(notes.basics));
  const decoder = new Decoder(notes.types, (): Process => process);
  const replay = new Replay(new Map(notes.answers as [unknown, unknown][]), decoder);
  const memory = new RecordedMemory(parts.memory, checkMemory(plain.decode(notes.memory)), basics.ranges, replay);
  const process = new Process(targetOf(basics, memory, source));
  process.journal.backend = replay;
  return process;
}

/** Opens what `record(process).save(path)` wrote, as a process that needs no other file. */
export function openRecording(path: string): Process {
  if (typeof path !== "string")
    throw new SeicentoError('openRecording() needs a path, as in openRecording("crash.rec")');
  const source = new FileSource(path);
  const process = closeOnError(source, () => replayOf(source));
  noteLoaded({ name: path, kind: "recording", machine: process.machine, size: BigInt(source.size), buildId: null });
  return process;
}
