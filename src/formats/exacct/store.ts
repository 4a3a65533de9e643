import fs from "node:fs";
import { FileSource } from "../../bytes/file-source.js";
import { SeicentoError } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { checkBufferSize } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { expandHome } from "../../support/paths.js";
import { plural, visible } from "../../support/text.js";
import { objectHeaderAt } from "./framing.js";
import type { ExacctObject } from "./objects.js";
import { decode } from "./unpack.js";

const WINDOW = 64 * 1024;
const LONGEST_WRITE = 2 ** 30;
// Windows cannot truncate a file that was opened for appending.
const APPEND = process.platform === "win32" ? 0 : fs.constants.O_APPEND;

/**
 * The objects of a file, by number. They are always found from the front: a file cut just after a member of a group
 * ends in a good back-skip, so its tail proves nothing.
 */
export class Store {
  readonly name: string;
  size: number;
  /** The tag of each object found so far. */
  readonly tags: number[] = [];
  /** The offset of each, and then the end of the last. */
  readonly #starts = [0];
  readonly #source: FileSource;
  #problem: string | null = null;
  // The source's own pages stop at the size it had when it was opened.
  #window = { start: 0, bytes: new Uint8Array(0) };

  constructor(path: string, writable: boolean) {
    const open = (): number =>
      fs.openSync(expandHome(path), fs.constants.O_RDWR | APPEND | (fs.constants.O_NONBLOCK ?? 0));
    this.#source = new FileSource(path, path, writable ? withFileErrors("open", path, open) : undefined);
    this.name = visible(path);
    this.size = this.#source.size;
  }

  /** Whether the file has a whole object of that number. */
  has(index: number): boolean {
    while (index >= this.tags.length && this.#end < this.size && this.#problem === null) {
      const header = objectHeaderAt((offset, length) => this.read(offset, length), this.#end, this.size);
      if (typeof header === "string") this.#problem = header;
      else {
        this.#starts.push(this.#end + header.length);
        this.tags.push(header.tag);
      }
    }
    return index < this.tags.length;
  }

  count(): number {
    this.has(Infinity);
    return this.tags.length;
  }

  /** Why the objects stop before the file does, or null. */
  damage(): string | null {
    this.count();
    const rest = plural(this.size - this.#end, "byte");
    return this.#problem && `the record at ${hex(this.#end)} ${this.#problem}, leaving ${rest} unread`;
  }

  object(index: number): ExacctObject {
    const [start, end] = [this.#starts[index], this.#starts[index + 1]];
    checkBufferSize(end - start, `The record at ${hex(start)} in ${this.name}`);
    return decode(new Uint8Array(this.read(start, end - start)), start, this.name);
  }

  read(offset: number, length: number): Uint8Array {
    // This throws once the file is closed, even for bytes that are still in the window.
    void this.#source.descriptor;
    if (offset < this.#window.start || offset + length > this.#window.start + this.#window.bytes.length) {
      const bytes = new Uint8Array(Math.min(Math.max(length, WINDOW), this.size - offset));
      this.#source.readGrown(bytes, offset);
      this.#window = { start: offset, bytes };
    }
    return this.#window.bytes.subarray(offset - this.#window.start, offset - this.#window.start + length);
  }

  /** Throws unless the file, as it is now, ends with a whole object. */
  checkAppendable(): void {
    const { size } = fs.fstatSync(this.#source.descriptor);
    if (size < this.size) throw new SeicentoError(`${this.name} has shrunk since it was opened; open it again`);
    if (size > this.size) [this.size, this.#problem] = [size, null];
    const damage = this.damage();
    if (damage === null) return;
    const advice = "Open it for reading, and write its whole records to a new file.";
    throw new SeicentoError(`Cannot append to ${this.name}: ${damage}. ${advice}`);
  }

  /** Adds all of `bytes`, or leaves the file as it was. */
  append(bytes: Uint8Array): void {
    this.checkAppendable();
    const { descriptor } = this.#source;
    withFileErrors("write", this.name, () => {
      try {
        for (let done = 0; done < bytes.length;)
          done += fs.writeSync(descriptor, bytes, done, Math.min(bytes.length - done, LONGEST_WRITE), this.size + done);
      } catch (error) {
        fs.ftruncateSync(descriptor, this.size);
        throw error;
      }
    });
    this.size += bytes.length;
  }

  close(): void {
    this.#source.close();
  }

  get #end(): number {
    return this.#starts[this.tags.length];
  }
}
