import { Cursor } from "../bytes/cursor.js";
import type { ByteSource } from "../bytes/source.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { UT } from "./constants.js";
import { readInitialLength, type Encoding } from "./forms.js";

const LONGEST_HEADER = 40;
const buffer = new Uint8Array(LONGEST_HEADER);
/** The longest initial length. No unit that has an entry is shorter. */
const lengthBytes = buffer.subarray(0, 12);
const lengthView = new DataView(buffer.buffer);

/** The header of a unit in `.debug_info` or `.debug_types`. Offsets are from the unit's start. */
export interface UnitHeader extends Encoding {
  /** Where the unit starts in its section. */
  readonly start: number;
  readonly size: number;
  readonly abbreviationOffset: number;
  readonly rootOffset: number;
  /** Pairs a skeleton with its split unit. Before version 5 it is an attribute instead. */
  readonly splitId: bigint | null;
  /** For a type unit, its signature and where its type is. */
  readonly type: { readonly signature: bigint; readonly offset: number } | null;
}

/** Reads the header at `start`. `inTypes` says that the section is `.debug_types`. */
export function readUnitHeader(
  section: ByteSource,
  start: number,
  littleEndian: boolean,
  inTypes: boolean,
): UnitHeader {
  // Headers are far apart, so caching a page for each would only crowd the cache.
  const bytes = buffer.subarray(0, Math.max(0, section.size - start));
  section.readInto(bytes, start);
  const what = `The unit at ${hex(start)} in ${section.name}`;
  const cursor = new Cursor(bytes, littleEndian, what);
  const { length, offsetSize } = readInitialLength(cursor);
  const size = cursor.position + length;
  const version = cursor.u16();
  if (version < 2 || version > 5)
    throw new SeicentoError(`${what} is DWARF version ${version}; only 2 to 5 can be read`);
  const kind = version === 5 ? cursor.u8() : inTypes ? UT.type : UT.compile;
  const earlyAddressSize = version === 5 ? cursor.u8() : null;
  const abbreviationOffset = cursor.uint(offsetSize);
  const addressSize = earlyAddressSize ?? cursor.u8();
  const splitId = kind === UT.skeleton || kind === UT.split_compile ? cursor.u64() : null;
  const type =
    kind === UT.type || kind === UT.split_type ? { signature: cursor.u64(), offset: cursor.uint(offsetSize) } : null;
  if (start + size > section.size || size < cursor.position)
    throw new SeicentoError(`${what} has an impossible length`);
  if (![1, 2, 4, 8].includes(addressSize)) throw new SeicentoError(`${what} has an impossible address size`);
  return {
    start,
    size,
    version,
    addressSize,
    offsetSize,
    abbreviationOffset,
    rootOffset: cursor.position,
    splitId,
    type,
  };
}

/** Where the unit at `start` ends, which is much quicker to find than the rest of its header. Nothing is checked. */
export function readUnitEnd(section: Pick<ByteSource, "readInto">, start: number, littleEndian: boolean): number {
  section.readInto(lengthBytes, start);
  const length = lengthView.getUint32(0, littleEndian);
  return start + (length === 0xffffffff ? 12 + Number(lengthView.getBigUint64(4, littleEndian)) : 4 + length);
}
