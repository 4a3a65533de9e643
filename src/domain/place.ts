// Where a value's bytes are: in memory, held outside it, or nowhere.
import type { AddressSpace } from "../memory/address-space.js";
import { SeicentoError } from "../support/errors.js";
import { BankPlace } from "./bank.js";
import type { Value } from "./value.js";

/** The `reason` of a value that the compiler left out, which code tests for and recordings store. */
export const OPTIMISED_OUT = "optimised out";

/** The `reason` of an array that has no elements to find, by the attribute that says so. */
export const ABSENT = { allocated: "not allocated", associated: "not associated" } as const;

/** Up to this many bytes, asking an address space costs more than copying one at a time. */
const LONGEST_BORROWED = 64;

/** Thrown on reading a value that the program no longer holds anywhere, as when it is optimised out. */
export class UnavailableValue extends SeicentoError {
  constructor(readonly reason: string) {
    super(`The value is not available: ${reason}`);
  }
}

/** Bytes of a value that is not in memory: a register, a constant, or the result of a calculation. */
export interface HeldPlace {
  readonly kind: "held";
  readonly bytes: Uint8Array;
  /** Where given, a zero marks a byte that is optimised out. */
  readonly known?: Uint8Array;
  /** Set on a pointer that is not null even if it is 0, because there is an object there, as at the start of a file. */
  readonly isNeverNull?: boolean;
  /** Writes through to wherever the bytes came from, such as a register. */
  readonly store?: (offset: number, bytes: Uint8Array) => void;
}

/** Where a value's bytes are. A `synthetic` pointer was optimised away, though what it pointed to is still known. */
export type Place =
  | { readonly kind: "memory"; readonly address: bigint }
  | HeldPlace
  | { readonly kind: "missing"; readonly reason: string }
  | { readonly kind: "synthetic"; readonly target: () => Value };

function unavailable(place: Place): UnavailableValue {
  if (place.kind === "missing") return new UnavailableValue(place.reason);
  return new UnavailableValue(place.kind === "synthetic" ? "synthetic pointer" : OPTIMISED_OUT);
}

function copyOf(data: DataView, start: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = data.getUint8(start + at);
  return bytes;
}

/** The place `offset` bytes further on. Addresses wrap at `addressBits`. */
export function movePlace(place: Place, offset: bigint, addressBits: number): Place {
  const near = place instanceof BankPlace && place.moved(Number(offset));
  if (near) return near;
  if (place.kind === "memory") {
    // A names file may put a symbol beyond the pointer width, and its members stay beside it.
    const bits = place.address >> BigInt(addressBits) ? 64 : addressBits;
    return { kind: "memory", address: BigInt.asUintN(bits, place.address + offset) };
  }
  if (place.kind !== "held") return place;
  if (offset < 0n || offset > place.bytes.length) return { kind: "missing", reason: "outside the value" };
  const skipped = Number(offset);
  const { store } = place;
  return {
    kind: "held",
    bytes: place.bytes.subarray(skipped),
    known: place.known?.subarray(skipped),
    store: store && ((at, bytes) => store(skipped + at, bytes)),
  };
}

/** A copy of the first `length` bytes of a place. */
export function readPlace(place: Place, memory: AddressSpace, length: number): Uint8Array {
  if (place instanceof BankPlace && length > 0 && length <= LONGEST_BORROWED) {
    const span = place.bank.borrow(place.at, length);
    if (span) return copyOf(span.data, place.at - span.start, length);
  }
  if (place.kind === "memory") return memory.read(place.address, length);
  if (place.kind !== "held" || length > place.bytes.length || place.known?.subarray(0, length).includes(0)) {
    throw unavailable(place);
  }
  return place.bytes.slice(0, length);
}

/** Stores `bytes` at the start of a place. */
export function writePlace(place: Place, memory: AddressSpace, bytes: Uint8Array): void {
  if (place.kind === "memory") return memory.write(place.address, bytes);
  if (place.kind !== "held" || bytes.length > place.bytes.length) throw unavailable(place);
  if (!place.store) throw new SeicentoError("This value is not stored in the target, so it cannot be changed");
  place.store(0, bytes);
  place.bytes.set(bytes);
}
