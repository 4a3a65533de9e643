// The ordered maps and sets, which are red-black trees, and the unordered ones, whose nodes are all in one list.
import { isType } from "../../ctypes/types.js";
import { keyOf } from "../../domain/printers/keys.js";
import { checkRule, type Key, type Reading } from "../../domain/printers/printer.js";
import { word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { encodeText } from "../../support/text.js";
import { arrayAt, checkedCount, findArgument, findField, findPart, part, tagOf, targetOf, valueAt } from "../layout.js";
import { inOrder, singlyLinked, type TreeLinks } from "../links.js";
import { elementsIn, entriesIn, nodeBlocks, nodeLayoutOf, type NodeLayout } from "./nodes.js";

const DEEPEST_SEARCH = 128;
const LOAD_FACTORS = { least: 1e-4, most: 1e7 };

type Kind = "map" | "set";

/** What a tree and a hash table have in common. */
interface Nodes {
  readonly layout: NodeLayout;
  length(): number;
  walk(): Iterable<bigint>;
  find?(key: Key): Value | null | undefined;
  table?(): Value | null;
}

function readingFrom(value: Value, nodes: Nodes, isMulti: boolean): Reading {
  const { layout, length, walk, find } = nodes;
  function* blocks(): Iterable<Value> {
    const table = nodes.table?.();
    if (table) yield table;
    yield* nodeBlocks(value, layout, walk());
  }
  const { first, mapped } = layout;
  if (!mapped) {
    const elements = (): Iterable<Value> => elementsIn(value, layout, walk());
    return { kind: "set", elementType: first.type, isMulti, length, elements, find, blocks };
  }
  const entries = (): Iterable<[Value, Value]> => entriesIn(value, layout, walk());
  return { kind: "map", keyType: first.type, elementType: mapped.type, isMulti, length, entries, find, blocks };
}

/** Whether a tree's keys are integers or `std::string`s in their usual order, which we can follow too. */
function isInKnownOrder(value: Value, kind: Kind, { first }: NodeLayout): boolean {
  const comparison = findArgument(value.type, kind === "map" ? 2 : 1);
  if (!isType(comparison) || !/^std::(__\w+::)*less</.test(tagOf(comparison))) return false;
  return (
    first.type.resolved.kind === "int" ||
    /^std::(__\w+::)*basic_string<char, std::(__\w+::)*char_traits/.test(tagOf(first.type))
  );
}

function search(
  { domain }: Value,
  layout: NodeLayout,
  links: TreeLinks,
  root: bigint,
  key: Key,
): Value | null | undefined {
  const wanted = layout.mapped ?? layout.first;
  let found: Value | null = null;
  for (let node = root, depth = 0; node !== 0n; depth++) {
    const own = keyOf(valueAt(domain, node + layout.first.offset, layout.first.type));
    if (typeof own !== typeof key || depth > DEEPEST_SEARCH) return undefined;
    const isText = typeof own === "string" && typeof key === "string";
    const isBefore = isText ? Buffer.compare(encodeText(own), encodeText(key)) < 0 : own! < key;
    // Going on to the left finds the first of a multimap's equal keys.
    if (own === key) found = valueAt(domain, node + wanted.offset, wanted.type);
    node = wordAt(domain, node, isBefore ? links.right : links.left);
  }
  return found;
}

/** `std::map`, `std::set` and their multi forms. */
export function readTree(value: Value, kind: Kind, isMulti: boolean): Reading {
  const { domain } = value;
  const size = domain.abi.pointerSize;
  const isGnu = findField(value.type, "_M_t") !== null;
  const header = part(value, "_M_t._M_impl._M_header|__tree_.__pair1_.__value_|__tree_.__end_node_");
  const root = part(header, isGnu ? "_M_parent" : "__left_");
  const leftmost = part(value, "_M_t._M_impl._M_header._M_left|__tree_.__begin_node_");
  const count = part(value, "_M_t._M_impl._M_node_count|__tree_.__pair3_.__value_|__tree_.__size_");
  const links = isGnu ? { parent: size, left: 2 * size, right: 3 * size } : { left: 0, right: size, parent: 2 * size };
  // libc++ puts the element straight after the byte that holds the colour.
  const layout = nodeLayoutOf(value, kind === "map", isGnu ? 4 * size : 3 * size + 1);
  const checkedRoot = (): bigint => {
    const [node, first] = [word(root), word(leftmost)];
    checkRule(first !== 0n, "its links are null");
    checkRule(header.address === null || (node === 0n) === (first === header.address), "its links do not agree");
    return node;
  };
  const length = (): number => {
    const [isEmpty, stated] = [checkedRoot() === 0n, checkedCount(word(count))];
    checkRule(isEmpty === (stated === 0), "its length does not agree with its links");
    return stated;
  };
  const walk = (): Iterable<bigint> => inOrder(domain, checkedRoot(), header.address, links);
  const find = (key: Key): Value | null | undefined =>
    isInKnownOrder(value, kind, layout) ? search(value, layout, links, checkedRoot(), key) : undefined;
  return readingFrom(value, { layout, length, walk, find }, isMulti);
}

/** `std::unordered_map`, `std::unordered_set` and their multi forms. */
export function readHashTable(value: Value, kind: Kind, isMulti: boolean): Reading {
  const { domain } = value;
  const isGnu = findField(value.type, "_M_h") !== null;
  const table = part(value, "_M_h|__table_");
  const head = part(table, "_M_before_begin._M_nxt|__p1_.__value_.__next_|__first_node_.__next_");
  const count = part(table, "_M_element_count|__p2_.__value_|__size_");
  const buckets = part(table, "_M_buckets|__bucket_list_.__ptr_.__value_|__bucket_list_.__ptr_");
  const loadFactor = findPart(table, "_M_rehash_policy._M_max_load_factor|__p3_.__value_|__max_load_factor_");
  // In both libraries the number of buckets follows the pointer to them.
  const bucketCount = buckets.moved(BigInt(buckets.type.size), count.type);
  const layout = nodeLayoutOf(value, kind === "map", domain.abi.pointerSize * (isGnu ? 1 : 2));
  // Its nodes do not link back, so only the table can show that it is one.
  const checkedHead = (): bigint => {
    const node = word(head);
    if (table.address === null) return node;
    const hasBuckets = word(buckets) !== 0n && checkedCount(word(bucketCount)) > 0;
    checkRule(hasBuckets || (!isGnu && node === 0n), "it has no buckets");
    const factor = Number(loadFactor?.scalar() ?? 1);
    checkRule(factor >= LOAD_FACTORS.least && factor <= LOAD_FACTORS.most, "its load factor is impossible");
    return node;
  };
  const length = (): number => {
    const [isEmpty, stated] = [checkedHead() === 0n, checkedCount(word(count))];
    checkRule(isEmpty === (stated === 0), "its length does not agree with its links");
    return stated;
  };
  const bucketArray = (): Value | null => {
    const isAllocated = word(buckets) !== 0n && word(buckets) !== findPart(table, "_M_single_bucket")?.address;
    return isAllocated ? arrayAt(domain, word(buckets), checkedCount(word(bucketCount)), targetOf(buckets.type)) : null;
  };
  const walk = (): Iterable<bigint> => singlyLinked(domain, checkedHead(), 0);
  return readingFrom(value, { layout, length, walk, table: bucketArray }, isMulti);
}
