// How analyses read a process.
import { isUtf8 } from "node:buffer";
import { decodeUnsigned } from "../bytes/integers.js";
import type { Process } from "../program/process.js";
import { RawProcess } from "../program/raw-process.js";
import { decodeText } from "../support/text.js";

const LONGEST_TEXT = 2n ** 20n;

/** Reads that never throw. They go past the journal, since a recording notes an analysis's result and not its search. */
export class RawMemory extends RawProcess {
  constructor({ target }: Process) {
    super({
      memory: target.memory,
      abi: target.abi,
      machine: target.architecture.machine,
      get mappings() {
        return target.mappings();
      },
      get auxv() {
        return target.auxv();
      },
    });
  }

  /** The unsigned integer of `size` bytes at `address`, or null. */
  integer(address: bigint, size: number): number | null {
    const bytes = this.bytes(address, size);
    return bytes.length === size ? Number(decodeUnsigned(bytes, this.facts.abi.littleEndian)) : null;
  }

  /** As many of `count` words as can be read. */
  words(address: bigint, count: number): bigint[] {
    const cursor = this.cursor(address, count * this.wordSize);
    return Array.from({ length: Math.floor(cursor.remaining / this.wordSize) }, () => cursor.word(this.wordSize));
  }

  /** The address that is `count` words after `address`. */
  after(address: bigint, count: number): bigint {
    return address + BigInt(count * this.wordSize);
  }

  /** Exactly `length` bytes of UTF-8 with no control characters but white space and colours; otherwise null. */
  countedText(address: bigint, length: bigint): string | null {
    if (length <= 0n || length > LONGEST_TEXT) return null;
    const bytes = this.bytes(address, Number(length));
    const text = bytes.length === Number(length) && isUtf8(bytes) ? decodeText(bytes) : null;
    return text === null || /\p{Cc}/u.test(text.replace(/\s/g, "").replaceAll("\x1b", "")) ? null : text;
  }
}
