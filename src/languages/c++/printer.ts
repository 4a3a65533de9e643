// The printer for C++'s standard library. A reader goes by member names, and so serves libstdc++ and libc++ alike.
import type { CType } from "../../ctypes/types.js";
import { printerOf, tagOf, type Reader } from "../layout.js";
import { readAtomic, readOptional, readReference, readShared, readTuple, readUnique, readVariant } from "./holders.js";
import { readForwardList, readList } from "./lists.js";
import { readHashTable, readTree } from "./maps.js";
import { readAdaptor, readArray, readBitset, readDeque, readSpan, readVector } from "./sequences.js";
import { readPath, readString, readStringView } from "./strings.js";

const READERS = new Map<string, Reader>(
  Object.entries({
    basic_string: readString,
    basic_string_view: readStringView,
    vector: readVector,
    array: readArray,
    span: readSpan,
    initializer_list: readSpan,
    deque: readDeque,
    bitset: readBitset,
    stack: readAdaptor,
    queue: readAdaptor,
    priority_queue: readAdaptor,
    list: readList,
    forward_list: readForwardList,
    map: (value) => readTree(value, "map", false),
    multimap: (value) => readTree(value, "map", true),
    set: (value) => readTree(value, "set", false),
    multiset: (value) => readTree(value, "set", true),
    unordered_map: (value) => readHashTable(value, "map", false),
    unordered_multimap: (value) => readHashTable(value, "map", true),
    unordered_set: (value) => readHashTable(value, "set", false),
    unordered_multiset: (value) => readHashTable(value, "set", true),
    tuple: readTuple,
    optional: readOptional,
    variant: readVariant,
    unique_ptr: readUnique,
    shared_ptr: (value) => readShared(value, false),
    weak_ptr: (value) => readShared(value, true),
    atomic: readAtomic,
    reference_wrapper: readReference,
  } satisfies Record<string, Reader>),
);

/** Whether a name is a template's instance, and not that of a type inside one. */
function isInstance(tag: string): boolean {
  let depth = 0;
  for (let at = 0; at < tag.length - 1; at++) {
    if (tag[at] === "<") depth++;
    else if (tag[at] === ">" && tag[at - 1] !== "-" && --depth === 0) return false;
  }
  return tag.endsWith(">");
}

function readerFor(type: CType): Reader | undefined {
  const tag = tagOf(type);
  if (!tag.startsWith("std::") || (type.language ?? "c++") !== "c++") return undefined;
  if (/^std::(__\w+::)*filesystem::(__\w+::)*path$/.test(tag)) return readPath;
  const template = /^std::(?:__\w+::)*(\w+)</.exec(tag)?.[1];
  return template && isInstance(tag) ? READERS.get(template) : undefined;
}

/** Reads the strings, containers and smart pointers of libstdc++ and libc++. */
export const CXX_PRINTER = printerOf(readerFor);
