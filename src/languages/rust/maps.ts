// `HashMap` and `HashSet`, which are hashbrown's Swiss tables, and `BTreeMap` and `BTreeSet`.
import type { ArrayType, CType } from "../../ctypes/types.js";
import { checkRule, CorruptValue, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { alignmentOf } from "../../ctypes/layout.js";
import { alignUp, hex } from "../../support/numbers.js";
import { arrayAt, checkedCount, fieldOf, part, targetOf, typeArgument, valueAt } from "../layout.js";
import { coreField, unwrapped } from "./newtypes.js";

/** A control byte below `DELETED` marks a slot that is in use. */
const CONTROL = { deleted: 0x80, empty: 0xff };
const WIDEST_GROUP = 16;
const CONTROLS_READ = 256;
const TALLEST_TREE = 48;

type Kind = "map" | "set";
type Entry = readonly [Value, Value];

function readingFrom(
  kind: Kind,
  [keyType, elementType]: readonly CType[],
  parts: { length(): number; entries(): Iterable<Entry>; blocks(): Iterable<Value> },
): Reading {
  if (kind === "map") return { kind, keyType, elementType, ...parts };
  function* elements(): Iterable<Value> {
    for (const [key] of parts.entries()) yield key;
  }
  return { kind, elementType: keyType, length: parts.length, elements, blocks: parts.blocks };
}

/** A table is an array of control bytes, with the slots before it in reverse. */
export function readHashTable(value: Value, kind: Kind): Reading {
  const { domain } = value;
  const table = part(value, "base.table|base.map.table|map.table|table");
  const slot = typeArgument(table.type, 0);
  const [key, mapped, size] = [fieldOf(slot, "__0"), fieldOf(slot, "__1"), slot.size];
  const [mask, count] = [part(table, "table.bucket_mask"), part(table, "table.items")];
  const controls = unwrapped(part(table, "table.ctrl"));
  const slotCount = (): number => {
    const slots = word(mask) + 1n;
    checkRule(word(controls) !== 0n, "its pointer is null");
    checkRule((slots & word(mask)) === 0n && slots < 2n ** 48n, "its size is not a power of two");
    checkRule(word(count) < slots, "its length is more than its capacity");
    return Number(slots);
  };
  function* entries(): Iterable<Entry> {
    const [slots, start] = [slotCount(), word(controls)];
    // An empty table may be large, or be the one in read-only memory that all share.
    if (word(count) === 0n) return;
    const isRepeated = slots < WIDEST_GROUP || wordAt(domain, start, 0, 4) === wordAt(domain, start, slots, 4);
    checkRule(isRepeated, "its first control bytes are not repeated after its last");
    for (let done = 0; done < slots; done += CONTROLS_READ) {
      const bytes = domain.memory.read(start + BigInt(done), Math.min(CONTROLS_READ, slots - done));
      for (let at = 0; at < bytes.length; at++) {
        if (bytes[at] === CONTROL.empty || bytes[at] === CONTROL.deleted) continue;
        checkRule(bytes[at] < CONTROL.deleted, "a control byte has no meaning");
        const entry = valueAt(domain, start - BigInt((done + at + 1) * size), slot);
        yield [entry.member(key), entry.member(mapped)];
      }
    }
  }
  const length = (): number => {
    slotCount();
    return checkedCount(word(count));
  };
  const blocks = (): Value[] => {
    const slots = slotCount();
    const before = alignUp(slots * size, Math.max(WIDEST_GROUP, alignmentOf(slot, domain.abi)));
    return slots > 1 ? [arrayAt(domain, word(controls) - BigInt(before), before + slots)] : [];
  };
  return readingFrom(kind, [key.type, mapped.type], { length, entries, blocks });
}

/** A node is a leaf, which in all but the lowest level is followed by the pointers to its children. */
export function readBTree(value: Value, kind: Kind): Reading {
  const { domain } = value;
  const types = [typeArgument(value.type, 0), typeArgument(value.type, 1)];
  const [root, height] = [unwrapped(part(value, "root.Some.__0.node")), part(value, "root.Some.__0.height")];
  const count = part(value, "length");
  const leaf = targetOf(root.type);
  const [keys, values, used, parent, position] = ["keys", "vals", "len", "parent", "parent_idx"].map((name) =>
    fieldOf(leaf, name),
  );
  const internal = targetOf(coreField(parent.type).type);
  const edges = fieldOf(internal, "edges").offset!;
  const room = (keys.type.resolved as ArrayType).length ?? 0;
  const sizes = types.map((type) => type.size);

  /** Each node as it is entered, with the index -1, and then each index in it, in the order of the keys. */
  function* walk(node: bigint, level: number): Generator<[node: bigint, index: number, level: number]> {
    const length = Number(wordAt(domain, node, used.offset!, 2));
    if (length > room) throw new CorruptValue(`the node at ${hex(node)} counts ${length} keys`);
    yield [node, -1, level];
    for (let index = 0; index <= length; index++) {
      if (level > 0) {
        const child = wordAt(domain, node, edges + index * domain.abi.pointerSize);
        const linksBack =
          wordAt(domain, child, parent.offset!) === node &&
          wordAt(domain, child, position.offset!, 2) === BigInt(index);
        if (!linksBack) throw new CorruptValue(`the node at ${hex(child)} does not link back to its parent`);
        yield* walk(child, level - 1);
      }
      if (index < length) yield [node, index, level];
    }
  }
  function steps(): Iterable<[bigint, number, number]> {
    if (word(root) === 0n) return [];
    checkRule(word(height) <= TALLEST_TREE, `its height is ${word(height)}`);
    checkRule(wordAt(domain, word(root), parent.offset!) === 0n, "its root has a parent");
    return walk(word(root), Number(word(height)));
  }
  function* entries(): Iterable<Entry> {
    for (const [node, index] of steps()) {
      if (index < 0) continue;
      const key = valueAt(domain, node + BigInt(keys.offset! + index * sizes[0]), types[0]);
      yield [key, valueAt(domain, node + BigInt(values.offset! + index * sizes[1]), types[1])];
    }
  }
  function* blocks(): Iterable<Value> {
    for (const [node, index, level] of steps()) if (index < 0) yield valueAt(domain, node, level > 0 ? internal : leaf);
  }
  return readingFrom(kind, types, { length: () => checkedCount(word(count)), entries, blocks });
}
