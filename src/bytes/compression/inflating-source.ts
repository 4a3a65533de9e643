// A large zlib stream that a worker unpacks into shared memory, so that the main thread can read it as it appears.
import { Buffer } from "node:buffer";
import { builtin } from "../../support/builtins.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { decompress, USUAL_RATIO } from "../decompress.js";
import { FileSource } from "../file-source.js";
import { startHelper } from "../helper-thread.js";
import { checkExtent, type Block, type ByteSource, type SliceSource } from "../source.js";
import { CHECKED, FAILED, type InflateTask } from "./inflate-task.js";

/** Anything smaller is unpacked in about the time that a worker takes to start. */
const LEAST_SIZE = 16 * 2 ** 20;
const PAGE_SIZE = 4096;
/** How far ahead of the worker memory is got ready, and how much at a time. */
const READY_AHEAD = 16 * 2 ** 20;
const READY_STEP = 2 ** 19;
/** A worker that says nothing for this long is taken to have died. */
const PATIENCE_MS = 5000;

/** The worker's work, as the main thread sees it. */
class Inflation {
  readonly #task: InflateTask;
  readonly #output: Buffer;
  /** Without the worker, the stream is unpacked here, which gives either its bytes or what is wrong with it. */
  readonly #unpackedHere: () => Uint8Array | SeicentoError;
  #ready = 0;
  #hasFailed = false;

  constructor(packed: SliceSource, descriptor: number, size: number) {
    const output = new Uint8Array(new SharedArrayBuffer(size + 1));
    const progress = new Int32Array(new SharedArrayBuffer(4));
    this.#task = { descriptor, start: packed.start, end: packed.start + packed.size, output, progress };
    this.#output = Buffer.from(output.buffer);
    this.#unpackedHere = lazy(() =>
      attempt(
        () => decompress("zlib", packed.read(0, packed.size), packed.name, size),
        (error) => error,
      ),
    );
    this.#hasFailed = !startHelper("inflate-worker", this.#task);
  }

  get isRunning(): boolean {
    const done = Atomics.load(this.#task.progress, 0);
    return !this.#hasFailed && done !== CHECKED && done !== FAILED;
  }

  /** The output, once it has `length` bytes or, given `CHECKED`, has passed its checksum. */
  waitFor(length: number): Uint8Array {
    const { progress } = this.#task;
    while (!this.#hasFailed) {
      const done = Atomics.load(progress, 0);
      if (done >= length) return this.#output;
      if (done === FAILED) this.#hasFailed = true;
      else if (this.#ready < Math.min(done + READY_AHEAD, this.#output.length)) this.#readyMore(done);
      else this.#hasFailed = Atomics.wait(progress, 0, done, PATIENCE_MS) === "timed-out";
    }
    const result = this.#unpackedHere();
    if (result instanceof SeicentoError) throw new SeicentoError(result.message, { cause: result.cause });
    return result;
  }

  /** The first write to each page costs a quarter as much as unpacking it, so this thread makes one while it waits. */
  #readyMore(done: number): void {
    const start = Math.max(this.#ready, done);
    const end = Math.min(start + READY_STEP, this.#output.length);
    for (let at = start; at < end; at += PAGE_SIZE) Atomics.add(this.#task.output, at, 0);
    this.#ready = end;
  }
}

/** Its bytes are given only once all of them have passed their checksum, except through `unchecked`. */
export class InflatingSource implements ByteSource {
  readonly unchecked?: InflatingSource;
  readonly #inflation: Inflation;

  private constructor(
    inflation: Inflation,
    readonly name: string,
    readonly size: number,
    isChecked: boolean,
  ) {
    this.#inflation = inflation;
    if (isChecked) this.unchecked = new InflatingSource(inflation, name, size, false);
  }

  /** Starts on `packed`, which comes to `size` bytes; null if a worker would be of no use, or the size is hard to believe. */
  static start(packed: SliceSource, size: number): InflatingSource | null {
    const { whole, name } = packed;
    const isSuitable = size >= LEAST_SIZE && size < CHECKED - 1 && size <= USUAL_RATIO * packed.size;
    if (!isSuitable || !(whole instanceof FileSource) || builtin("os").availableParallelism() < 2) return null;
    return new InflatingSource(new Inflation(packed, whole.descriptor, size), name, size, true);
  }

  get isUnpacking(): boolean {
    return this.#inflation.isRunning;
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    const bytes = this.#inflation.waitFor(this.unchecked ? CHECKED : offset + length);
    return new Uint8Array(bytes.buffer, bytes.byteOffset + offset, length);
  }

  readInto(target: Uint8Array, offset: number): void {
    // `set` and `copy` take shared memory a byte at a time, and `fill` does not.
    const bytes = this.read(offset, target.length);
    if (bytes.length > 0) Buffer.from(target.buffer, target.byteOffset, target.length).fill(bytes);
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    return { start: 0, bytes: this.read(0, this.size) };
  }

  close(): void {}
}
