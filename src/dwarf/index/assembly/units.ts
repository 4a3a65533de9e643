// The units that the caller has put in memory, and which of them is current.
import { forgetTable, useTable } from "./abbreviations";
import { FREE_ADDRESS, reserveInput } from "./memory";

/** The table comes at least this far after the first unit, so that it can usually stay for the next ones. */
const USUAL_ROOM: usize = 2 << 20;
const COMPILE_UNIT = 1;
const TYPE_UNIT = 2;
/** The sizes of a 32-bit header before version 5, and of what a type unit adds. */
const OLD_HEADER_SIZE: u32 = 11;
const TYPE_HEADER_SIZE: u32 = 12;

/** The addresses of the current unit, its root entry and its end. */
export let unitStart: usize = 0;
export let unitRoot: usize = 0;
export let unitEnd: usize = 0;
let inputEnd: usize = 0;
let tableSource: usize = 0;
let isBigEndian = false;

/** Where the caller is to put `size` bytes that start with a unit. */
export function roomForUnits(size: u32, littleEndian: bool): usize {
  const end = reserveInput(FREE_ADDRESS, size);
  if (end > FREE_ADDRESS + USUAL_ROOM) forgetTable();
  tableSource = max(end, FREE_ADDRESS + USUAL_ROOM);
  inputEnd = FREE_ADDRESS + size;
  unitEnd = FREE_ADDRESS;
  isBigEndian = !littleEndian;
  return FREE_ADDRESS;
}

/** Four bytes in the units' byte order. */
export function readWord(at: usize): u32 {
  const word = load<u32>(at);
  return isBigEndian ? bswap<u32>(word) : word;
}

/** From one to eight bytes. */
export function readUnsigned(at: usize, size: i32): u64 {
  const unused = u64(64 - 8 * size);
  return (isBigEndian ? bswap<u64>(load<u64>(at)) : load<u64>(at) << unused) >> unused;
}

/** Moves on to a unit whose header is known. */
export function openUnit(size: u32, rootOffset: u32, abbreviationOffset: f64): void {
  unitStart = unitEnd;
  unitRoot = unitStart + rootOffset;
  unitEnd = unitStart + size;
  useTable(abbreviationOffset, tableSource);
}

/**
 * Moves on to the next unit, if all of it is there and it is an ordinary 32-bit one of this version and address size.
 * Gives its size, or else 0. The caller reads any other header, and says what is wrong with it.
 */
export function openSimilarUnit(version: u32, addressSize: u32, inTypes: bool): u32 {
  const at = unitEnd;
  const size = u64(readWord(at)) + 4;
  if (size > u64(inputEnd - at) || readUnsigned(at + 4, 2) !== version) return 0;
  const isNew = version === 5;
  const kind = isNew ? i32(load<u8>(at, 6)) : inTypes ? TYPE_UNIT : COMPILE_UNIT;
  const rootOffset = OLD_HEADER_SIZE + u32(isNew) + (kind === TYPE_UNIT ? TYPE_HEADER_SIZE : 0);
  if ((kind !== COMPILE_UNIT && kind !== TYPE_UNIT) || size < rootOffset) return 0;
  if (u32(load<u8>(at + (isNew ? 7 : 10))) !== addressSize) return 0;
  openUnit(u32(size), rootOffset, readWord(at + (isNew ? 8 : 6)));
  return u32(size);
}
