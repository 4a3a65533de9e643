// Finds the entries of a unit that can be looked up by name, stepping over the insides of functions.
import { BATCH_SIZE, Damage, KEYS_ADDRESS, OFFSETS_ADDRESS, Role } from "../skimmer-abi";
import {
  abbreviationIn,
  codeCount,
  HAS_CHILDREN,
  HOLDS_NAMES,
  HOLDS_NAMES_OUTSIDE_C,
  LINK,
  ROLE_MASK,
  table,
  tableEnd,
} from "./abbreviations";
import { Form } from "./constants";
import { abbreviationOf, nameAddress, pastAttributes, siblingAddress, takeSteps } from "./entries";
import { fail, keyOfInlineName, keyOfSharedName, noteImport, noteUnnamed, stringOffset } from "./host";
import { FREE_ADDRESS, lebEnd, MEMO_ADDRESS, MEMO_SLOTS, readLeb, reserveInput } from "./memory";
import { readUnsigned, readWord, unitEnd, unitRoot, unitStart } from "./units";

const LONGEST_CHAIN = 4;

let position: usize = 0;
/** How deep the scan is in entries whose names cannot be looked up. */
let hiddenDepth = 0;
/** The flags of entries that are worth going inside. */
let opening = 0;
let offsetSize = 0;
/** How many items of `.debug_str_offsets` follow the table. */
let offsetCount: u32 = 0;
/** The memo serves every string section, each of which has its own range of numbers. */
let memoBase: u32 = 0;
let memoLength: u32 = 0;

/** Starts on the current unit, and gives where the caller is to put the first `count` of the unit's string offsets. */
export function beginNames(isC: bool, size: i32, count: u32, base: u32, length: u32): usize {
  position = unitRoot;
  hiddenDepth = 0;
  opening = isC ? HOLDS_NAMES : HOLDS_NAMES | HOLDS_NAMES_OUTSIDE_C;
  offsetSize = size;
  offsetCount = count;
  memoBase = base;
  memoLength = length;
  reserveInput(tableEnd, count * size);
  return tableEnd;
}

/** Headers repeat the same names in every unit, so recent keys are remembered. */
function sharedKey(offset: u64, role: i32): i32 {
  if (offset >= memoLength) return keyOfSharedName(f64(offset), role);
  const number = memoBase + u32(offset);
  const slot = number & (8 * MEMO_SLOTS - 8);
  // The slot already stands for bits 3 to 6 of the number, which leaves room there for the role.
  const mark = (number & ~0x78) | (role << 3);
  if (load<u32>(slot, MEMO_ADDRESS) === mark) return load<i32>(slot, MEMO_ADDRESS + 4);
  const key = keyOfSharedName(f64(offset), role);
  store<u64>(slot, (u64(u32(key)) << 32) | mark, MEMO_ADDRESS);
  return key;
}

function indexedKey(index: u32, role: i32): i32 {
  if (index < offsetCount) return sharedKey(readUnsigned(tableEnd + index * offsetSize, offsetSize), role);
  return sharedKey(u64(stringOffset(index)), role);
}

/** The key of a name in any form, which is at `at`. `index` is its place in the batch. */
function keyOf(form: i32, at: usize, role: i32, index: u32): i32 {
  for (let links = 0; form === LINK && links < LONGEST_CHAIN; links++) {
    const target = readWord(at);
    const code = target < u32(unitEnd - unitStart) ? readLeb(unitStart + target) : 0;
    if (code === 0) break;
    const abbreviation = abbreviationOf(code);
    pastAttributes(abbreviation, lebEnd);
    form = abbreviation.nameForm;
    at = nameAddress;
  }
  if (form >= Form.strx1 && form <= Form.strx4) return indexedKey(u32(readUnsigned(at, form - Form.strx1 + 1)), role);
  if (form === Form.strp) return sharedKey(readUnsigned(at, offsetSize), role);
  if (form === Form.string) return keyOfInlineName(at, role);
  if (form === Form.strx || form === Form.GNU_str_index) return indexedKey(readLeb(at), role);
  noteUnnamed(role, index);
  return 0;
}

/** Adds names to a batch that has `count`, until it is full or the unit ends. Gives how many it has then. */
export function scanNames(count: u32): u32 {
  // Locals can stay in registers, and globals cannot.
  const start = unitStart;
  const end = unitEnd;
  const abbreviations = table;
  let at = position;
  let hidden = hiddenDepth;
  while (at < end) {
    const entry = at;
    let code = u32(load<u8>(at++));
    if (code >= 0x80) {
      code = readLeb(entry);
      at = lebEnd;
    }
    if (code === 0) {
      hidden -= i32(hidden > 0);
      continue;
    }
    const abbreviation = abbreviationIn(abbreviations, code);
    const flags = code < codeCount ? abbreviation.flags : 0;
    if (flags === 0) fail(Damage.MissingAbbreviation, code);
    let name = at + abbreviation.nameAt;
    let sibling: usize = abbreviation.siblingAt < 0 ? 0 : at + abbreviation.siblingAt;
    if (abbreviation.size >= 0) at += abbreviation.size;
    else {
      at = takeSteps(abbreviation.steps, at);
      name = nameAddress;
      sibling = siblingAddress;
    }
    if (at > end) fail(Damage.CutShort, 0);

    const role = hidden > 0 ? Role.None : flags & ROLE_MASK;
    if (flags & HAS_CHILDREN && (hidden > 0 || !(flags & opening))) {
      const next = sibling === 0 ? 0 : i32(inline.always(readWord(sibling)));
      if (next > i32(at - start)) at = start + next;
      else hidden++;
    }
    if (role === Role.None) continue;
    if (role === Role.Import) {
      noteImport(u32(entry - FREE_ADDRESS));
      continue;
    }
    const key =
      abbreviation.nameForm === Form.strp && offsetSize === 4
        ? inline.always(sharedKey(inline.always(readWord(name)), role))
        : keyOf(abbreviation.nameForm, name, role, count);
    store<i32>(4 * count, key, KEYS_ADDRESS);
    store<u32>(4 * count, entry - FREE_ADDRESS, OFFSETS_ADDRESS);
    if (++count === BATCH_SIZE) break;
  }
  position = at;
  hiddenDepth = hidden;
  return count;
}
