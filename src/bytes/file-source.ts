import { Buffer } from "node:buffer";
import fs from "node:fs";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { checkBufferSize } from "../support/limits.js";
import { cached } from "../support/lazy.js";
import { holdInput, releaseInput, type OpenInput } from "../support/open-inputs.js";
import { expandHome } from "../support/paths.js";
import { visible } from "../support/text.js";
import { warn } from "../support/warn.js";
import { FileWatch } from "./file-watch.js";
import { PageCache } from "./page-cache.js";
import { checkExtent, type Block, type ByteSource } from "./source.js";

const PAGE_SIZE = 64 * 1024;
const LONGEST_READ = 2 ** 30;
/** How often a read is tried while the file's times keep changing and its bytes do not. */
const MOST_TRIES = 3;

// Cells get re-run, so a file that nobody closed is closed when it is collected.
const forgotten = new FinalizationRegistry<[number, OpenInput]>(([descriptor, input]) => {
  releaseInput(input);
  fs.close(descriptor, () => undefined);
});

function allocate(length: number): Uint8Array {
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
}

function openForReading(path: string): number {
  // Without O_NONBLOCK, opening a named pipe would wait for a writer.
  const flags = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);
  try {
    // Our own reads would hide the time of access that tells a touch from a write. Only a file's owner may ask this.
    return fs.openSync(path, flags | (fs.constants.O_NOATIME ?? 0));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EPERM") throw error;
    return fs.openSync(path, flags);
  }
}

/** A file opened read-only, and read in pages through the shared cache. It never gives a mix of old and new bytes. */
export class FileSource implements ByteSource {
  /** Its path, with any `~` expanded. */
  readonly path: string;
  readonly size: number;
  readonly #pages = new PageCache();
  readonly #watch: FileWatch;
  readonly #input: OpenInput;
  #descriptor: number | null;

  /** Given `opened`, it takes over that descriptor instead of opening `path`. */
  constructor(
    path: string,
    readonly name: string = path,
    opened?: number,
  ) {
    this.path = expandHome(path);
    const descriptor = opened ?? withFileErrors("open", path, () => openForReading(this.path));
    const status = fs.fstatSync(descriptor);
    if (!status.isFile()) {
      fs.closeSync(descriptor);
      const kind = status.isDirectory() ? "a folder" : "not a regular file";
      throw new SeicentoError(`Cannot open ${visible(path)}: it is ${kind}`);
    }
    this.#watch = new FileWatch(descriptor, status, () =>
      Array.from(this.#pages.entries(), ([index, page]) => [index * PAGE_SIZE, page]),
    );
    this.size = status.size;
    this.#descriptor = descriptor;
    this.#input = holdInput(name, status);
    forgotten.register(this, [descriptor, this.#input], this);
  }

  /** A source over a descriptor that another thread owns, and will close. */
  static borrowing(descriptor: number): FileSource {
    const source = new FileSource("", "the file", descriptor);
    forgotten.unregister(source);
    releaseInput(source.#input);
    return source;
  }

  /** The open descriptor, which worker threads may read too. */
  get descriptor(): number {
    if (this.#descriptor === null) throw new SeicentoError(`${visible(this.name)} is closed; open it again`);
    return this.#descriptor;
  }

  /** Looks at the file now, and says that it has changed since it was opened, or gives null. */
  change(): string | null {
    if (this.#descriptor !== null) withFileErrors("read", this.name, () => this.#watch.isUndisturbed());
    return this.#watch.change && this.#describe(this.#watch.change);
  }

  read(offset: number, length: number): Uint8Array {
    checkExtent(this, offset, length);
    if (length === 0) return new Uint8Array(0);
    const inPage = offset % PAGE_SIZE;
    if (inPage + length <= PAGE_SIZE) return this.block(offset).bytes.subarray(inPage, inPage + length);
    checkBufferSize(length, `A read from ${visible(this.name)}`);
    const bytes = allocate(length);
    this.readInto(bytes, offset);
    return bytes;
  }

  readInto(target: Uint8Array, offset: number): void {
    checkExtent(this, offset, target.length);
    this.readGrown(target, offset);
  }

  /** As `readInto`, but it may reach bytes that have been appended since the file was opened. */
  readGrown(target: Uint8Array, offset: number): void {
    this.#input.reads++;
    this.#fill(target, offset);
    this.#watch.sample(offset, target);
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    this.#input.reads++;
    const index = Math.floor(offset / PAGE_SIZE);
    const start = index * PAGE_SIZE;
    const bytes = cached(this.#pages, index, () => {
      const page = allocate(Math.min(PAGE_SIZE, this.size - start));
      this.#fill(page, start);
      return page;
    });
    return { start, bytes };
  }

  close(): void {
    const descriptor = this.#descriptor;
    if (descriptor === null) return;
    this.#descriptor = null;
    forgotten.unregister(this);
    releaseInput(this.#input);
    this.#pages.clear();
    fs.closeSync(descriptor);
  }

  #describe(change: string): string {
    return `${visible(this.name)} ${change} since it was opened; open it again`;
  }

  #fill(target: Uint8Array, offset: number): void {
    if (target.length === 0) return;
    withFileErrors("read", this.name, () => {
      let isWhole = false;
      for (let tries = 0; tries < MOST_TRIES && !this.#watch.change; tries++) {
        isWhole = this.#readNow(target, offset);
        if (this.#watch.isUndisturbed()) break;
      }
      if (isWhole && !this.#watch.change) return;
      const message = this.#describe(this.#watch.change ?? "has shrunk");
      // Much of the library does without what it cannot read, so the error alone might never be seen.
      if (this.#watch.change) warn(message);
      throw new SeicentoError(message);
    });
  }

  /** Whether the file had enough bytes to fill `target`. */
  #readNow(target: Uint8Array, offset: number): boolean {
    for (let done = 0; done < target.length;) {
      const part = target.subarray(done, done + LONGEST_READ);
      const count = fs.readSync(this.descriptor, part, 0, part.length, offset + done);
      if (count === 0) return false;
      done += count;
    }
    return true;
  }
}
