// Go's maps: Swiss tables from Go 1.24, and before that buckets. Both keep eight slots together.
import type { CType } from "../../ctypes/types.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { checkedCount, fieldOf, findField, part, tagOf, targetOf, unknownLayout, valueAt } from "../layout.js";
import { singlyLinked } from "../links.js";

const SLOTS = 8;
const LARGEST_IN_SLOT = 128;
const CONTROL = { empty: 0x80, deleted: 0xfe };
/** A bucket's byte for a slot is at least this if the slot is in use, and has not been moved to a newer bucket. */
const LEAST_TOP_HASH = 5n;
const SAME_SIZE_GROW = 8n;
const MOST_BUCKET_BITS = 40n;

type Entry = readonly [Value, Value];

/** Where the keys, or the values, are in a group or bucket. */
interface Column {
  readonly type: CType;
  readonly offset: number;
  readonly stride: number;
  /** Whether a slot has only a pointer to it, as it does to anything large. */
  readonly isIndirect: boolean;
}

function columnOf(map: CType, group: CType, names: { slot: string; array: string }): Column {
  const field = fieldOf(group, `slots|${names.array}`);
  const array = field.type.resolved;
  if (array.kind !== "array") throw unknownLayout();
  const inSlot = field.name === "slots" ? fieldOf(array.target, names.slot) : { type: array.target, offset: 0 };
  const { type } = inSlot;
  // The map's own name says whether the program declared it as a pointer.
  const isDeclared =
    names.slot === "key" ? tagOf(map).includes(`<${type.name},`) : tagOf(map).endsWith(`,${type.name}>`);
  const isIndirect = type.kind === "pointer" && !isDeclared && (type.target.knownSize ?? 0) > LARGEST_IN_SLOT;
  const offset = field.offset! + inSlot.offset!;
  return { type: isIndirect ? targetOf(type) : type, offset, stride: array.target.size, isIndirect };
}

/** `slots` gives each slot in use, as the address of its group and its index there. */
function readingFrom(
  value: Value,
  group: CType,
  count: string,
  slots: (map: Value) => Iterable<[bigint, number]>,
): Reading {
  const { domain } = value;
  const map = targetOf(value.type);
  const keys = columnOf(map, group, { slot: "key", array: "keys" });
  const values = columnOf(map, group, { slot: "elem", array: "values|elems" });
  const used = fieldOf(map, count);
  const inSlot = ({ type, offset, stride, isIndirect }: Column, address: bigint, index: number): Value => {
    const slot = address + BigInt(offset + index * stride);
    return valueAt(domain, isIndirect ? wordAt(domain, slot) : slot, type);
  };
  const length = (): number => (word(value) === 0n ? 0 : checkedCount(word(value.deref().member(used))));
  function* entries(): Iterable<Entry> {
    // An emptied map may still be large.
    if (length() === 0) return;
    for (const [address, index] of slots(value.deref()))
      yield [inSlot(keys, address, index), inSlot(values, address, index)];
  }
  const note = (): string => (word(value) === 0n ? "nil" : "");
  return { kind: "map", keyType: keys.type, elementType: values.type, length, entries, note };
}

/** A small map is one group. A larger one has a directory, in which neighbours may be the same table of groups. */
export function readSwissMap(value: Value): Reading {
  const { domain } = value;
  const table = targetOf(targetOf(fieldOf(targetOf(value.type), "dirPtr").type));
  const [groups, mask] = [fieldOf(table, "groups.data"), fieldOf(table, "groups.lengthMask")];
  const group = targetOf(groups.type);
  const size = BigInt(group.size);
  function* slotsOf(address: bigint): Iterable<[bigint, number]> {
    const controls = wordAt(domain, address, 0, 8);
    for (let index = 0; index < SLOTS; index++) {
      const control = Number((controls >> BigInt(8 * index)) & 0xffn);
      if (control < CONTROL.empty) yield [address, index];
      else checkRule(control === CONTROL.empty || control === CONTROL.deleted, "a control byte has no meaning");
    }
  }
  return readingFrom(value, group, "used", function* (map) {
    const [directory, length] = [word(part(map, "dirPtr")), word(part(map, "dirLen"))];
    if (length === 0n) return yield* slotsOf(directory);
    checkRule(length === 1n << word(part(map, "globalDepth")), "its directory's length does not agree with its depth");
    const seen = new Set<bigint>();
    for (let at = 0; at < length; at++) {
      const address = wordAt(domain, directory, at * domain.abi.pointerSize);
      if (seen.size === seen.add(address).size) continue;
      const [first, last] = [
        wordAt(domain, address, groups.offset!),
        wordAt(domain, address, mask.offset!, mask.type.size),
      ];
      checkRule((last & (last + 1n)) === 0n && last < 0x10000n, "a table's size is not a power of two");
      for (let index = 0n; index <= last; index++) yield* slotsOf(first + index * size);
    }
  });
}

/** While a map grows, some of its entries are still in the old buckets. */
export function readBucketMap(value: Value): Reading {
  const { domain } = value;
  const bucket = targetOf(fieldOf(targetOf(value.type), "buckets").type);
  const [overflow, size] = [fieldOf(bucket, "overflow").offset!, BigInt(bucket.size)];
  if (findField(bucket, "tophash")?.offset !== 0) throw unknownLayout();
  function* slotsOf(first: bigint, count: bigint): Iterable<[bigint, number]> {
    for (let at = 0n; at < count && first !== 0n; at++)
      for (const address of singlyLinked(domain, first + at * size, overflow))
        for (let index = 0; index < SLOTS; index++)
          if (wordAt(domain, address, index, 1) >= LEAST_TOP_HASH) yield [address, index];
  }
  return readingFrom(value, bucket, "count", function* (map) {
    const [bits, flags, buckets, old] = ["B", "flags", "buckets", "oldbuckets"].map((name) => word(part(map, name)));
    checkRule(bits <= MOST_BUCKET_BITS && flags < 2n * SAME_SIZE_GROW, "its size or its flags are impossible");
    yield* slotsOf(old, (1n << bits) >> (flags & SAME_SIZE_GROW ? 0n : 1n));
    yield* slotsOf(buckets, 1n << bits);
  });
}
