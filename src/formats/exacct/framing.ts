// An object is a tag, a body, and a back-skip that gives its whole length. Integers are big-endian.
import { dataViewOf } from "../../bytes/integers.js";
import { hex } from "../../support/numbers.js";
import { IDS, MASKS, TYPES } from "./constants.js";

/** The bytes in a tag, and in a back-skip. */
export const WORD = 4;
/** The bytes in a tag and the 64-bit size after it. */
export const SIZED_HEAD = 12;
/** The bytes before a group's members: a tag, a size, a count and this number. */
export const GROUP_HEAD = 20;
/** The tag of the group that starts a file. */
export const HEADER_TAG = TYPES.EXT_GROUP + IDS.EXD_GROUP_HEADER;

/** The size of each type whose objects do not state one. */
export const FIXED_SIZES: ReadonlyMap<number, number> = new Map([
  [TYPES.EXT_NONE, 0],
  [TYPES.EXT_UINT8, 1],
  [TYPES.EXT_UINT16, 2],
  [TYPES.EXT_UINT32, 4],
  [TYPES.EXT_UINT64, 8],
  [TYPES.EXT_DOUBLE, 8],
]);

const KNOWN_TYPES: readonly number[] = Object.values(TYPES);

/** An object's tag and whole length. */
interface ObjectHeader {
  readonly tag: number;
  readonly length: number;
}

/** The bytes of an object that its size leaves out. libexacct counts an item's back-skip, but not a group's. */
export function uncountedBytes(type: number): number {
  return type === TYPES.EXT_GROUP ? SIZED_HEAD + WORD : SIZED_HEAD;
}

/** The back-skip of an object of `length` bytes. */
export function backskipFor(length: number): number {
  return length > 0xffffffff ? 0 : length;
}

/** The header of the object at `offset`, which must finish by `end`; or what is wrong with it, as in "is cut off". */
export function objectHeaderAt(
  read: (offset: number, length: number) => Uint8Array,
  offset: number,
  end: number,
): ObjectHeader | string {
  const room = end - offset;
  if (room < 2 * WORD) return "is cut off";
  const head = dataViewOf(read(offset, Math.min(room, SIZED_HEAD)));
  const tag = head.getUint32(0);
  const type = (tag & MASKS.EXT_TYPE_MASK) >>> 0;
  if (!KNOWN_TYPES.includes(type)) return `has the unknown type ${hex(type)}`;
  const fixed = FIXED_SIZES.get(type);
  if (fixed === undefined && room < SIZED_HEAD) return "is cut off";
  const length = fixed === undefined ? uncountedBytes(type) + Number(head.getBigUint64(WORD)) : fixed + 2 * WORD;
  if (length > room) return "is cut off";
  if (fixed === undefined && length < (type === TYPES.EXT_GROUP ? GROUP_HEAD : SIZED_HEAD) + WORD)
    return "has too small a size";
  const backskip = dataViewOf(read(offset + length - WORD, WORD)).getUint32(0);
  if (backskip === backskipFor(length) || (backskip === 0 && tag === HEADER_TAG)) return { tag, length };
  return `is ${length} bytes long but has a back-skip of ${backskip}`;
}

/** Whether a file that starts with `head` is an exacct file. */
export function isExacct(head: Uint8Array): boolean {
  if (head.length < GROUP_HEAD) return false;
  const view = dataViewOf(head);
  return view.getUint32(0) === HEADER_TAG && view.getUint32(GROUP_HEAD - WORD) === GROUP_HEAD;
}
