// Quick reads of the pointers and counts that containers are made of.
import { cached } from "../../support/lazy.js";
import { Bank } from "../bank.js";
import type { Domain } from "../domain.js";
import type { Value } from "../value.js";

const FIRST_BANK_END = 1n << 52n;

const banks = new WeakMap<Domain, Bank>();

function bankOf(domain: Domain): Bank {
  return banks.get(domain) ?? cached(banks, domain, () => new Bank(domain, domain.abi.littleEndian));
}

/** The unsigned integer of `size` bytes that lies `offset` bytes past `address`. */
export function wordAt(domain: Domain, address: bigint, offset = 0, size = domain.abi.pointerSize): bigint {
  let bank = bankOf(domain);
  let at = Number(address);
  if (address < 0n || address >= FIRST_BANK_END) [bank, at] = bank.locate(BigInt.asUintN(64, address));
  at += offset;
  const { data, start } = bank.span(at, size);
  if (size === 8) return data.getBigUint64(at - start, bank.littleEndian);
  if (size === 4) return BigInt(data.getUint32(at - start, bank.littleEndian));
  return BigInt(size === 2 ? data.getUint16(at - start, bank.littleEndian) : data.getUint8(at - start));
}

/** The pointer or unsigned integer that a value is. */
export function word(value: Value): bigint {
  const { place, domain } = value;
  const isPlain = place.kind === "memory" && !value.bits && value.type.knownSize === domain.abi.pointerSize;
  return isPlain ? wordAt(domain, place.address) : BigInt(value.scalar());
}

/** Gives `value` back, or throws `MemoryFault` if its first byte cannot be read. */
export function probed(value: Value): Value {
  if (value.place.kind === "memory" && value.type.knownSize) wordAt(value.domain, value.place.address, 0, 1);
  return value;
}
