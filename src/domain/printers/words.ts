// Quick reads of the pointers and counts that containers are made of.
import type { Abi } from "../../ctypes/abi.js";
import { IntType } from "../../ctypes/types.js";
import { cached } from "../../support/lazy.js";
import { Bank } from "../bank.js";
import type { Domain } from "../domain.js";
import { storageOf } from "../scalars.js";
import type { Value } from "../value.js";

/** The type of a flag or a bit that a printer gives. */
export const BOOL = new IntType("bool", 1, false, "boolean");

const FIRST_BANK_END = 1n << 52n;

/** A node's address: a `number` if that is exact, as nearly all are, since those are much the quicker to follow. */
export type Link = number | bigint;

/** An address as a link. */
export function toLink(address: bigint): Link {
  return address < FIRST_BANK_END ? Number(address) : address;
}

/** Reads one domain. A walk reads each node several times, and turning its address into a number is the slow part. */
class WordReader {
  readonly #abi: Abi;
  readonly #low: Bank;
  #last = { address: 0n, at: 0 };
  #bank: Bank;

  constructor(domain: Domain) {
    this.#abi = domain.abi;
    this.#bank = this.#low = new Bank(domain, domain.abi.littleEndian);
  }

  link(node: Link, offset: number): Link {
    const { pointerSize } = this.#abi;
    const near = typeof node === "number" && pointerSize === 8 ? this.#low.nearPointer(node + offset) : -1;
    return near >= 0 ? near : toLink(BigInt(this.read(BigInt(node), offset, pointerSize, false)));
  }

  /** An integer of up to 32 bits as a `number`, and one of 64 as a `bigint`. */
  read(address: bigint, offset: number, size: number, signed: boolean): number | bigint {
    if (address !== this.#last.address) {
      const isNear = address >= 0n && address < FIRST_BANK_END;
      const [bank, at] = isNear ? [this.#low, Number(address)] : this.#low.locate(BigInt.asUintN(64, address));
      this.#bank = bank;
      this.#last = { address, at };
    }
    const { littleEndian } = this.#bank;
    const { data, start } = this.#bank.span(this.#last.at + offset, size);
    const at = this.#last.at + offset - start;
    if (size === 8) return signed ? data.getBigInt64(at, littleEndian) : data.getBigUint64(at, littleEndian);
    if (size === 4) return signed ? data.getInt32(at, littleEndian) : data.getUint32(at, littleEndian);
    if (size === 2) return signed ? data.getInt16(at, littleEndian) : data.getUint16(at, littleEndian);
    return signed ? data.getInt8(at) : data.getUint8(at);
  }
}

const readers = new WeakMap<Domain, WordReader>();

function readerOf(domain: Domain): WordReader {
  return readers.get(domain) ?? cached(readers, domain, () => new WordReader(domain));
}

/** The unsigned integer of `size` bytes that lies `offset` bytes past `address`. */
export function wordAt(domain: Domain, address: bigint, offset = 0, size = domain.abi.pointerSize): bigint {
  const number = readerOf(domain).read(address, offset, size, false);
  return typeof number === "bigint" ? number : BigInt(number);
}

/** Gives a function that reads the link `offset` bytes into a node. */
export function linkReader(domain: Domain): (node: Link, offset: number) => Link {
  const reader = readerOf(domain);
  return (node, offset) => reader.link(node, offset);
}

/** What `read()` gives for an integer, but sooner if it is an ordinary one in memory. */
export function integerIn(value: Value, type: IntType): number | bigint {
  const { place } = value;
  const { size } = type;
  const isOrdinary =
    !value.bits && !storageOf(type) && !type.refusal && (size === 8 || size === 4 || size === 2 || size === 1);
  return isOrdinary && place.kind === "memory"
    ? readerOf(value.domain).read(place.address, 0, size, type.signed)
    : value.read();
}

/** The pointer or unsigned integer that a value is. */
export function word(value: Value): bigint {
  const { place, domain } = value;
  const isPlain = place.kind === "memory" && !value.bits && value.type.knownSize === domain.abi.pointerSize;
  return isPlain ? wordAt(domain, place.address) : BigInt(value.scalar());
}

/** Gives `value` back, or throws `MemoryFault` if its first byte cannot be read. */
export function probed(value: Value): Value {
  if (value.place.kind === "memory" && value.type.knownSize)
    readerOf(value.domain).read(value.place.address, 0, 1, false);
  return value;
}
