// The xarrays of <linux/xarray.h>, which from Linux 4.20 are also its radix trees and IDRs.
import type { CType } from "../ctypes/types.js";
import { memberPath, offsetOf } from "../domain/member-lookup.js";
import type { Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { hasMember } from "../program/kernel/structs.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import {
  entryType,
  isInternal,
  isNode,
  isStored,
  slotColumns,
  slotContents,
  structIn,
  walkTable,
  type EntryOptions,
  type Slot,
  type SlotContents,
  type Walk,
  type Walker,
} from "./walk.js";

/** One entry of an xarray. */
export interface XarrayEntry extends SlotContents {
  readonly index: bigint;
  /** The last index that it covers, which is past `index` for an entry such as a large folio. */
  readonly last: bigint;
}

function* slotsOf(walker: Walker, head: bigint, nodeType: CType): Iterable<Slot> {
  const wordSize = walker.domain.abi.pointerSize;
  const [shiftAt, parentAt, slotsAt] = ["shift", "parent", "slots"].map((name) => offsetOf(nodeType, name));
  const count = memberPath(nodeType, "slots").at(-1)!.type.size / wordSize;
  const bitsPerLevel = Math.log2(count);
  if (!(Number.isInteger(bitsPerLevel) && bitsPerLevel > 0))
    throw new SeicentoError(`A struct xa_node with ${count} slots is not supported`);

  function* below(address: bigint, base: bigint, parent: { address: bigint; shift: number } | null): Iterable<Slot> {
    const node = walker.enter(address, nodeType.size);
    if (!node) return;
    const shift = node.at(shiftAt).u8();
    const isAtItsLevel = parent ? shift === parent.shift - bitsPerLevel : shift < 64 && shift % bitsPerLevel === 0;
    if (!isAtItsLevel || node.at(parentAt).word(wordSize) !== (parent?.address ?? 0n))
      return walker.report(`The branch at ${hex(address)} is left out, as its shift or its parent is wrong.`);
    node.position = slotsAt;
    const words = Array.from({ length: count }, () => node.word(wordSize));
    const indexOf = (slot: number): bigint => base + (BigInt(slot) << BigInt(shift));
    for (const [slot, word] of words.entries()) {
      if (shift > 0 && isNode(word)) yield* below(word - 2n, indexOf(slot), { address, shift });
      else if (isStored(word)) {
        // An entry that covers several slots is followed by siblings, which hold the number of its own.
        let end = slot + 1;
        while (end < count && isInternal(words[end]) && words[end] >> 2n === BigInt(slot)) end++;
        yield { first: indexOf(slot), last: indexOf(end) - 1n, word };
      }
    }
  }

  if (isNode(head)) yield* below(head - 2n, 0n, null);
  else if (isStored(head)) yield { first: 0n, last: 0n, word: head };
}

/** The entries of a `struct xarray`, a radix tree or a `struct idr`, by index. An IDR's indexes are its IDs. */
export function walkXarray(xarray: Value | View, options: EntryOptions = {}): Walk<XarrayEntry> {
  const given = structIn("walkXarray", xarray, "a struct xarray or idr", ["xa_head", "idr_rt"]);
  const { domain } = given;
  const type = entryType("walkXarray", domain, options);
  const isIdr = hasMember(given, "idr_rt");
  const base = isIdr && hasMember(given, "idr_base") ? BigInt(given.field("idr_base").scalar()) : 0n;
  const head = BigInt((isIdr ? given.field("idr_rt") : given).field("xa_head").scalar());
  const nodeType = domain.type("struct xa_node");
  return walkTable(domain, (walker) => slotsOf(walker, head, nodeType), {
    noun: "entry",
    columns: [
      { name: "index", format: "decimal" },
      { name: "last", format: "decimal", hidden: true },
      ...slotColumns(type),
    ],
    row: ({ first, last, word }) => ({ index: base + first, last: base + last, ...slotContents(domain, word, type) }),
  });
}
