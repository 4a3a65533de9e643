import fs from "node:fs";
import { concatBytes } from "../../bytes/integers.js";
import type { AddressSpace, Range } from "../../memory/address-space.js";
import { endOf, mergeRanges, rangeAt, spanAt } from "../../memory/ranges.js";
import type { Mapping } from "../../program/target.js";
import { toAddress, toCount } from "../../support/arguments.js";
import { MemoryFault } from "../../support/errors.js";
import { checkBufferSize } from "../../support/limits.js";
import { hex, min, type Integer } from "../../support/numbers.js";
import { visible } from "../../support/text.js";
import { codeOf, Descriptor, ProcessGone, type ProcFolder } from "./proc-folder.js";

const CHUNK = 2 ** 20;
/** Offsets in a file are signed, and Linux gives processes no memory from here up. */
const OFFSET_LIMIT = 2n ** 63n - 1n;
/** Reading a device's memory can have effects, and the kernel's own pages cannot be read. */
const NOT_MEMORY = /^(\[vvar|\[vsyscall|\/dev\/(?!zero|shm\/|hugepages\/))/;

/** The memory of a running process, read from `/proc/PID/mem` afresh each time. It has no `window`, so nothing keeps a copy. */
export class ProcMemory implements AddressSpace {
  readonly #folder: ProcFolder;
  readonly #mappings: () => readonly Mapping[];
  #file: Descriptor | null = null;

  constructor(folder: ProcFolder, mappings: () => readonly Mapping[]) {
    this.#folder = folder;
    this.#mappings = mappings;
  }

  read(address: Integer, length: Integer): Uint8Array {
    const start = toAddress(address);
    const count = toCount(length, "length");
    checkBufferSize(count, `The read at ${hex(start)}`);
    if (count <= CHUNK) return this.#chunk(start, count);
    // Reading in chunks means a wild length faults before much is allocated.
    const chunks: Uint8Array[] = [];
    for (let done = 0; done < count; done += CHUNK)
      chunks.push(this.#chunk(start + BigInt(done), Math.min(CHUNK, count - done)));
    return concatBytes(chunks);
  }

  write(address: Integer): void {
    throw new MemoryFault(toAddress(address), "attach() only reads; to change a process, use connectGdb()");
  }

  ranges(): readonly Range[] {
    return mergeRanges(
      this.#mappings()
        .filter(({ permissions, path }) => permissions !== "---" && !NOT_MEMORY.test(path ?? ""))
        .map(({ start, size }) => ({ start, length: size })),
    );
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    const start = toAddress(address);
    const count = toCount(length, "length");
    try {
      if (count <= CHUNK) return this.#fill(new Uint8Array(count), start) === count;
      const range = rangeAt(this.ranges(), start);
      return range !== undefined && start + BigInt(count) <= endOf(range) && this.isMapped(start + BigInt(count - 1));
    } catch (error) {
      if (error instanceof ProcessGone) return false;
      throw error;
    }
  }

  /** Opens the memory that the process has now. A descriptor stays with the memory from before an `exec`. */
  reopen(): Descriptor {
    this.close();
    return (this.#file = this.#folder.use("mem", (path) => new Descriptor(path)));
  }

  close(): void {
    this.#file?.close();
    this.#file = null;
  }

  #chunk(start: bigint, count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    try {
      const done = this.#fill(bytes, start);
      if (done === count) return bytes;
      const at = start + BigInt(done);
      const mapping = spanAt(this.#mappings(), at);
      throw new MemoryFault(
        at,
        mapping && `Linux does not let this part of ${visible(mapping.path ?? "memory")} be read`,
      );
    } catch (error) {
      throw error instanceof ProcessGone ? new MemoryFault(start, error.reason) : error;
    }
  }

  /** Reads as much as it can, and says how much that was. */
  #fill(bytes: Uint8Array, start: bigint): number {
    const wanted = Number(min(BigInt(bytes.length), OFFSET_LIMIT - start));
    let [done, hasReopened] = [0, false];
    while (done < wanted) {
      const file = this.#file ?? this.reopen();
      let count: number;
      try {
        count = fs.readSync(file.number, bytes, done, wanted - done, start + BigInt(done));
      } catch (error) {
        if (!codeOf(error)) throw error;
        break;
      }
      done += count;
      if (count > 0) continue;
      // An empty read means that the process has exited, or has replaced its memory by exec.
      this.close();
      if (hasReopened) break;
      [done, hasReopened] = [0, true];
    }
    return done;
  }
}
