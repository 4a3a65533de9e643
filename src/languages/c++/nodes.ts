// Where the element is in the node of a list, tree or hash table.
import type { Abi } from "../../ctypes/abi.js";
import { alignmentOf } from "../../ctypes/layout.js";
import { isType, type CType } from "../../ctypes/types.js";
import type { Value } from "../../domain/value.js";
import { cached } from "../../support/lazy.js";
import { alignUp } from "../../support/numbers.js";
import { arrayAt, fieldOf, findArgument, findField, tagOf, typeArgument, valueAt } from "../layout.js";

const NODE =
  /^std::(__\w+::)*(_Rb_tree_node|_List_node|_Fwd_list_node|_Hash_node|__(tree|list|forward_list|hash)_node)</;
const MOST_SEARCHED = 200;

/** The layout of one container's nodes. Offsets are from the start of a node. */
export interface NodeLayout {
  /** Null if the debug info leaves it out. */
  readonly node: CType | null;
  /** An element, or the key of a map. */
  readonly first: { readonly type: CType; readonly offset: bigint };
  readonly mapped: { readonly type: CType; readonly offset: bigint } | null;
}

const layouts = new WeakMap<CType, NodeLayout>();

/** A container has no member of its node's type, but it has an allocator of them. */
function findNodeType(container: CType): CType | null {
  const parts = [container];
  for (const type of parts) {
    const argument = /alloc/i.test(tagOf(type).split("<", 1)[0]) ? findArgument(type, 0) : null;
    if (isType(argument) && NODE.test(tagOf(argument)) && argument.knownSize !== null) return argument;
    if (parts.length < MOST_SEARCHED) parts.push(...type.fields.map((field) => field.type));
  }
  return null;
}

/** The pair in a map's node, if the debug info has its members. */
function findPair(node: CType): CType | null {
  const stored = findField(node, "__value_.__cc_|__value_.__cc|__value_")?.type ?? findArgument(node, 0);
  return isType(stored) && findField(stored, "second") ? stored : null;
}

/** The element type, or the key and value types. gcc gives libc++'s maps no arguments, but does give their trees some. */
function storedTypes(container: CType, isMap: boolean): CType[] {
  if (findArgument(container, 0) !== null) return (isMap ? [0, 1] : [0]).map((index) => typeArgument(container, index));
  const stored = typeArgument(fieldOf(container, "__tree_|__table_").type, 0);
  if (!isMap) return [stored];
  return ["first", "second"].map((name) => fieldOf(stored, `__cc_.${name}|__cc.${name}|${name}`).type);
}

function workOut(container: CType, isMap: boolean, linkBytes: number, abi: Abi): NodeLayout {
  const types = storedTypes(container, isMap);
  const node = findNodeType(container);
  const stated = node && findField(node, "_M_storage|_M_value_field|_M_data|__value_")?.offset;
  const offset = stated ?? alignUp(linkBytes, Math.max(...types.map((type) => alignmentOf(type, abi))));
  const first = { type: types[0], offset: BigInt(offset) };
  if (!isMap) return { node, first, mapped: null };
  const pair = node && findPair(node);
  const within = pair ? findField(pair, "second")!.offset! : alignUp(types[0].size, alignmentOf(types[1], abi));
  return { node, first, mapped: { type: types[1], offset: BigInt(offset + within) } };
}

/** The layout of the nodes of `container`, whose links take `linkBytes` before the element. */
export function nodeLayoutOf(container: Value, isMap: boolean, linkBytes: number): NodeLayout {
  return cached(layouts, container.type, () => workOut(container.type, isMap, linkBytes, container.domain.abi));
}

/** The element in each node. */
export function* elementsIn({ domain }: Value, { first }: NodeLayout, nodes: Iterable<bigint>): Iterable<Value> {
  for (const node of nodes) yield valueAt(domain, node + first.offset, first.type);
}

/** The key and value in each node. */
export function* entriesIn({ domain }: Value, layout: NodeLayout, nodes: Iterable<bigint>): Iterable<[Value, Value]> {
  const [key, mapped] = [layout.first, layout.mapped!];
  for (const node of nodes)
    yield [valueAt(domain, node + key.offset, key.type), valueAt(domain, node + mapped.offset, mapped.type)];
}

/** Each node as a block. */
export function* nodeBlocks({ domain }: Value, layout: NodeLayout, nodes: Iterable<bigint>): Iterable<Value> {
  const last = layout.mapped ?? layout.first;
  for (const node of nodes)
    yield layout.node
      ? valueAt(domain, node, layout.node)
      : arrayAt(domain, node, Number(last.offset) + last.type.size);
}
