// A task's memory in a kernel that is being recorded, or is a recording. Only the very bytes that are read are noted.
import { Buffer } from "node:buffer";
import { hexDigits } from "../bytes/integers.js";
import type { AddressSpace, Range } from "../memory/address-space.js";
import type { Journal } from "../program/journal/journal.js";
import { keys } from "../program/journal/keys.js";
import * as is from "../program/journal/schema.js";
import { toAddress, toCount } from "../support/arguments.js";
import { MemoryFault } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";

/** The bytes in hex; or, with `faultAt`, why they cannot be read. */
interface Outcome {
  readonly text: string;
  readonly faultAt: bigint | null;
}

/** The memory under the page tables at `pgd`, asked by way of a journal. */
export class JournalledMemory implements AddressSpace {
  readonly #journal: Journal;
  readonly #pgd: bigint;
  readonly #inner: () => AddressSpace;
  readonly #environment: bigint;

  /** `environment` is where the task's starts. It may hold secrets, so a read of a string stops short of it. */
  constructor(journal: Journal, pgd: bigint, inner: () => AddressSpace, environment: bigint) {
    this.#journal = journal;
    this.#pgd = pgd;
    this.#inner = inner;
    this.#environment = environment;
  }

  read(address: Integer, length: Integer): Uint8Array {
    const [start, count] = [toAddress(address), toCount(length, "length")];
    const outcome = is.shape<Outcome>({ text: is.text, faultAt: is.nullable(is.address) });
    const { text, faultAt } = this.#journal.answer(keys.userMemory(start, count, this.#pgd), outcome, () => {
      try {
        return { text: hexDigits(this.#inner().read(start, count)), faultAt: null };
      } catch (error) {
        if (error instanceof MemoryFault) return { text: error.reason, faultAt: error.address };
        throw error;
      }
    });
    if (faultAt !== null) throw new MemoryFault(faultAt, text);
    const bytes = new Uint8Array(Buffer.from(text, "hex"));
    if (bytes.length !== count) throw is.malformed();
    return bytes;
  }

  write(address: Integer, bytes: Uint8Array): void {
    this.#inner().write(address, bytes);
  }

  ranges(): readonly Range[] {
    const ranges = is.listOf(is.shape<Range>({ start: is.address, length: is.address }));
    return this.#journal.answer(keys.userRanges(this.#pgd), ranges, () => [...this.#inner().ranges()]);
  }

  isMapped(address: Integer, length: Integer = 1): boolean {
    const key = keys.userIsMapped(address, length, this.#pgd);
    return this.#journal.answer(key, is.flag, () => this.#inner().isMapped(address, length));
  }

  edgeAfter(address: bigint): bigint | undefined {
    return address < this.#environment ? this.#environment : undefined;
  }
}
