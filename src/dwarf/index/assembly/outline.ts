// Makes a record for each entry of a unit that has children, is a function with code, or is a call site.
import { BATCH_SIZE, Kind, Slot } from "../skimmer-abi";
import { HAS_CHILDREN, IS_CALL_SITE, IS_FUNCTION, tableEnd } from "./abbreviations";
import { abbreviationOf, pastAttributes } from "./entries";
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
    at = inline.always(pastAttributes(abbreviation, at));
    const flags = abbreviation.flags;
    if (!(flags & (HAS_CHILDREN | IS_FUNCTION | IS_CALL_SITE))) continue;
    const record = recordCount++;
    const kind = flags & IS_FUNCTION ? Kind.Function : flags & IS_CALL_SITE ? Kind.CallSite : Kind.Other;
    store<i32>(slotOf(record, Slot.Start), entry - unitStart);
    store<i32>(slotOf(record, Slot.End), flags & HAS_CHILDREN ? -1 : i32(at - unitStart));
    store<i32>(slotOf(record, Slot.Parent), open);
    store<i32>(slotOf(record, Slot.Kind), kind);
    if (flags & HAS_CHILDREN) {
      open = record;
      greatestDepth = max(greatestDepth, ++depth);
    }
  }
  position = at;
  return at < unitEnd;
}
