// Quick reads of the pointers and counts that containers are made of.
import { IntType, type CType } from "../../ctypes/types.js";
import { BankPlace } from "../bank.js";
import type { Domain } from "../domain.js";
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

/** The unsigned integer of `size` bytes that lies `offset` bytes past `address`. */
export function wordAt(domain: Domain, address: bigint, offset = 0, size = domain.abi.pointerSize): bigint {
  const { bank, at } = domain.bank.locate(offset === 0 ? address : address + BigInt(offset));
  const { data, start } = bank.span(at, size);
  const within = at - start;
  if (size === 8) return data.getBigUint64(within, bank.littleEndian);
  if (size === 4) return BigInt(data.getUint32(within, bank.littleEndian));
  return BigInt(size === 2 ? data.getUint16(within, bank.littleEndian) : data.getUint8(within));
}

/** Gives a function that reads the link `offset` bytes into a node. */
export function linkReader(domain: Domain, size = domain.abi.pointerSize): (node: Link, offset: number) => Link {
  const { bank } = domain;
  return (node, offset) => {
    const near = typeof node === "number" && size === 8 ? bank.nearPointer(node + offset) : -1;
    return near >= 0 ? near : toLink(wordAt(domain, BigInt(node), offset, size));
  };
}

/** The value of `type` that lies `offset` bytes from a link. */
export function valueAtLink(domain: Domain, link: Link, offset: number, type: CType): Value {
  const near = typeof link === "number" && new BankPlace(domain.bank, link).moved(offset);
  return domain.placed(type, near || domain.bank.locate(BigInt(link) + BigInt(offset)));
}

/** The pointer or unsigned integer that a value is. */
export function word(value: Value): bigint {
  const { place, domain } = value;
  const isPlain = place.kind === "memory" && !value.bits && value.type.knownSize === domain.abi.pointerSize;
  return isPlain ? wordAt(domain, place.address) : BigInt(value.scalar());
}

/** Gives `value` back, or throws `MemoryFault` if its first byte cannot be read. */
export function probed(value: Value): Value {
  const { place } = value;
  if (place instanceof BankPlace && value.type.knownSize) place.bank.span(place.at, 1);
  return value;
}
