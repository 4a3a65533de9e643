import { Buffer } from "node:buffer";
import fs from "node:fs";
import { SeicentoError } from "../support/errors.js";
import { withFileErrors } from "../support/files.js";
import { checkBufferSize } from "../support/limits.js";
import { cached } from "../support/lazy.js";
import { visible } from "../support/text.js";
import { PageCache } from "./page-cache.js";
import { checkExtent, type Block, type ByteSource } from "./source.js";

const PAGE_SIZE = 64 * 1024;
const LONGEST_READ = 2 ** 30;

// Cells get re-run, so a file that nobody closed is closed when it is collected.
const forgotten = new FinalizationRegistry<number>((descriptor) => fs.close(descriptor, () => undefined));

function allocate(length: number): Uint8Array {
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer, 0, length);
}

/** The error for a file that no longer has bytes that it had. */
export function shrunk({ name }: FileSource): SeicentoError {
  return new SeicentoError(`${visible(name)} has shrunk since it was opened; open it again`);
}

/** Fills `target` from the file as it is now, which may be longer than when it was opened. */
export function readFully(file: FileSource, target: Uint8Array, offset: number): void {
  for (let done = 0; done < target.length;) {
    const part = target.subarray(done, done + LONGEST_READ);
    const count = withFileErrors("read", file.name, () =>
      fs.readSync(file.descriptor, part, 0, part.length, offset + done),
    );
    if (count === 0) throw shrunk(file);
    done += count;
  }
}

/** A file opened read-only, and read in pages through the shared cache. */
export class FileSource implements ByteSource {
  readonly size: number;
  readonly #pages = new PageCache();
  #descriptor: number | null;

  /** Given `opened`, it takes over that descriptor instead of opening `path`. */
  constructor(
    readonly path: string,
    readonly name: string = path,
    opened?: number,
  ) {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const flags = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);
    const descriptor = opened ?? withFileErrors("open", path, () => fs.openSync(path, flags));
    const status = fs.fstatSync(descriptor);
    if (!status.isFile()) {
      fs.closeSync(descriptor);
      throw new SeicentoError(
        `Cannot open ${visible(path)}: it is ${status.isDirectory() ? "a folder" : "not a regular file"}`,
      );
    }
    this.size = status.size;
    this.#descriptor = descriptor;
    forgotten.register(this, descriptor, this);
  }

  /** A source over a descriptor that another thread owns, and will close. */
  static borrowing(descriptor: number): FileSource {
    const source = new FileSource("", "the file", descriptor);
    forgotten.unregister(source);
    return source;
  }

  /** The open descriptor, which worker threads may read too. */
  get descriptor(): number {
    if (this.#descriptor === null) throw new SeicentoError(`${visible(this.name)} is closed; open it again`);
    return this.#descriptor;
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
    readFully(this, target, offset);
  }

  block(offset: number): Block {
    checkExtent(this, offset, 1);
    const index = Math.floor(offset / PAGE_SIZE);
    const start = index * PAGE_SIZE;
    const bytes = cached(this.#pages, index, () => {
      const page = allocate(Math.min(PAGE_SIZE, this.size - start));
      this.readInto(page, start);
      return page;
    });
    return { start, bytes };
  }

  close(): void {
    const descriptor = this.#descriptor;
    if (descriptor === null) return;
    this.#descriptor = null;
    forgotten.unregister(this);
    this.#pages.clear();
    fs.closeSync(descriptor);
  }
}
