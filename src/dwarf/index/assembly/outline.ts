// Makes a record for each entry of a unit that has children, is a function with code, or is a call site.
import { ADDRESS_MASK, BATCH_SIZE, Kind, Slot } from "../skimmer-abi";
import { Abbreviation, HAS_CHILDREN, IS_CALL_SITE, IS_FUNCTION, tableEnd } from "./abbreviations";
import { Attribute, Form } from "./constants";
import { abbreviationOf, findAttribute, foundForm, foundValue, pastAttributes } from "./entries";
import { lebEnd, readLeb, reserve } from "./memory";
import { unitEnd, unitRoot, unitStart } from "./units";

const RECORD_SIZE = 4 * Slot.Count;

/** These hold for as much as has been outlined, even after damage. */
export let recordCount = 0;
export let greatestDepth = 0;

let position: usize = 0;
/** The record of the entry whose children are being read, or -1. */
let open = -1;
let depth = 0;

/** Starts an outline, and gives the address of its records. */
export function beginOutline(): usize {
  position = unitRoot;
  open = -1;
  recordCount = depth = greatestDepth = 0;
  return tableEnd;
}

function slotOf(record: i32, slot: Slot): usize {
  return tableEnd + record * RECORD_SIZE + 4 * slot;
}

function setExtent(record: i32, address: u64, size: u64): void {
  store<i32>(slotOf(record, Slot.Address), i32(address) & ADDRESS_MASK);
  store<i32>(slotOf(record, Slot.Size), size > u64(ADDRESS_MASK) ? -1 : i32(size));
}

function sketchFunction(record: i32, abbreviation: Abbreviation, at: usize): void {
  if (findAttribute(abbreviation, at, Attribute.ranges)) return;
  if (!findAttribute(abbreviation, at, Attribute.low_pc) || foundForm !== Form.addr) return;
  const low = foundValue;
  if (!findAttribute(abbreviation, at, Attribute.high_pc)) return;
  const isSize = foundForm === Form.data1 || (i32(foundForm) >= Form.data2 && i32(foundForm) <= Form.data8);
  if (isSize || foundForm === Form.addr) setExtent(record, low, isSize ? foundValue : foundValue - low);
}

/** A tail call is wanted wherever it is, so it gets no sketch. */
function sketchCall(record: i32, abbreviation: Abbreviation, at: usize): void {
  if (findAttribute(abbreviation, at, Attribute.call_tail_call)) return;
  if (findAttribute(abbreviation, at, Attribute.GNU_tail_call)) return;
  const returns =
    findAttribute(abbreviation, at, Attribute.call_return_pc) || findAttribute(abbreviation, at, Attribute.low_pc);
  if (returns && foundForm === Form.addr) setExtent(record, foundValue - 1, 1);
}

/** Adds a batch of records, and tells whether there may be more. An entry whose children never end has an end of -1. */
export function extendOutline(): bool {
  const limit = recordCount + BATCH_SIZE;
  reserve(tableEnd, u64(limit) * RECORD_SIZE);
  let at = position;
  while (at < unitEnd && recordCount < limit) {
    const entry = at;
    let code = u32(load<u8>(at++));
    if (code >= 0x80) {
      code = readLeb(entry);
      at = lebEnd;
    }
    if (code === 0) {
      if (open < 0) continue;
      store<i32>(slotOf(open, Slot.End), at - unitStart);
      open = load<i32>(slotOf(open, Slot.Parent));
      depth--;
      continue;
    }
    const abbreviation = inline.always(abbreviationOf(code));
    const attributes = at;
    at = inline.always(pastAttributes(abbreviation, at));
    const flags = abbreviation.flags;
    if (!(flags & (HAS_CHILDREN | IS_FUNCTION | IS_CALL_SITE))) continue;
    const record = recordCount++;
    const kind = flags & IS_FUNCTION ? Kind.Function : flags & IS_CALL_SITE ? Kind.CallSite : Kind.Other;
    store<i32>(slotOf(record, Slot.Start), entry - unitStart);
    store<i32>(slotOf(record, Slot.End), flags & HAS_CHILDREN ? -1 : i32(at - unitStart));
    store<i32>(slotOf(record, Slot.Parent), open);
    store<i32>(slotOf(record, Slot.Kind), kind);
    setExtent(record, 0, u64.MAX_VALUE);
    if (flags & IS_FUNCTION) sketchFunction(record, abbreviation, attributes);
    else if (flags & IS_CALL_SITE) sketchCall(record, abbreviation, attributes);
    if (flags & HAS_CHILDREN) {
      open = record;
      greatestDepth = max(greatestDepth, ++depth);
    }
  }
  position = at;
  return at < unitEnd;
}
