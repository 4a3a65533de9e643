// The sequences whose elements can be reached at once.
import type { CType } from "../../ctypes/types.js";
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import { BOOL, word, wordAt } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import {
  arrayAt,
  checkedCount,
  contiguous,
  findField,
  findPart,
  part,
  tagOf,
  targetOf,
  unknownLayout,
  valueAt,
  wordIfKnown,
} from "../layout.js";

const LONGEST_BIT_STRING = 256;

/** The number that is an instance's last template argument. */
function lastNumber(type: CType): number {
  const digits = /[<,] ?(\d+)[uUlL]* ?>$/.exec(tagOf(type))?.[1];
  if (digits === undefined) throw unknownLayout();
  return Number(digits);
}

/** How many elements of `size` bytes lie between two pointers. */
function distance(start: bigint, end: bigint, size: number): number {
  checkRule(end >= start, "it ends before it starts");
  checkRule((end - start) % BigInt(size) === 0n, "it ends inside an element");
  return checkedCount((end - start) / BigInt(size));
}

/** Bit `index` of the words from `first` on, as a `bool`. */
function bitAt(first: Value, index: number): Value {
  const width = first.type.size * 8;
  const within = first.domain.abi.littleEndian ? index % width : width - 1 - (index % width);
  const holder = first.moved(BigInt(Math.floor(index / width) * first.type.size), first.type);
  return holder.member({ name: null, type: BOOL, offset: within >> 3, bitOffset: within, bitSize: 1 });
}

function readBitVector(value: Value): Reading {
  const start = part(value, "_M_impl._M_start._M_p|__begin_");
  const wordType = targetOf(start.type);
  const width = wordType.size * 8;
  const [count, words] = [findPart(value, "__size_"), findPart(value, "__cap_alloc_.__value_|__cap_")];
  const gnu = count
    ? null
    : ["_M_finish._M_p", "_M_finish._M_offset", "_M_end_of_storage"].map((path) => part(value, `_M_impl.${path}`));
  const capacity = (): number =>
    gnu ? distance(word(start), word(gnu[2]), wordType.size) : checkedCount(word(words!));
  if (!gnu && !words) throw unknownLayout();
  return {
    kind: "sequence",
    elementType: BOOL,
    length() {
      const length = gnu
        ? distance(word(start), word(gnu[0]), wordType.size) * width + Number(word(gnu[1]))
        : checkedCount(word(count!));
      checkRule(length <= capacity() * width, "its length is more than its capacity");
      return length;
    },
    at: (index) => bitAt(start.deref(), index),
    blocks: () => (word(start) ? [arrayAt(value.domain, word(start), capacity(), wordType)] : []),
  };
}

/** `std::vector`. */
export function readVector(value: Value): Reading {
  if (/^[^<]*<bool[,>]/.test(tagOf(value.type))) return readBitVector(value);
  const [start, end] = [part(value, "_M_impl._M_start|__begin_"), part(value, "_M_impl._M_finish|__end_")];
  const limit = findPart(value, "_M_impl._M_end_of_storage|__end_cap_.__value_|__cap_");
  const element = targetOf(start.type);
  const { size } = element;
  if (size === 0) throw unknownLayout();
  const length = (): number => {
    const [first, last, room] = [word(start), word(end), wordIfKnown(limit)];
    const count = distance(first, last, size);
    checkRule(room === null || room >= last, "its length is more than its capacity");
    checkRule(room === null || (room - first) % BigInt(size) === 0n, "its storage ends inside an element");
    checkRule(first !== 0n || !room, "it has a capacity, but its pointer is null");
    return count;
  };
  const blocks = (): Value[] =>
    word(start) ? [arrayAt(value.domain, word(start), distance(word(start), word(limit ?? end), size), element)] : [];
  return Object.assign(contiguous(start, element, length), { blocks });
}

/** `std::array`. */
export function readArray(value: Value): Reading {
  const length = lastNumber(value.type);
  if (length === 0) return { kind: "sequence", length, elements: () => [] };
  const elements = part(value, "_M_elems|__elems_");
  const type = elements.type.resolved;
  if (type.kind !== "array") throw unknownLayout();
  return { kind: "sequence", elementType: type.target, length, at: (index) => elements.index(index) };
}

/** `std::span` and `std::initializer_list`. */
export function readSpan(value: Value): Reading {
  const pointer = part(value, "_M_ptr|_M_array|__data_|__data|__begin_");
  const count = findPart(value, "_M_extent._M_extent_value|_M_len|__size_|__size");
  const fixed = count ? 0 : lastNumber(value.type);
  return contiguous(pointer, targetOf(pointer.type), () => (count ? checkedCount(word(count)) : fixed));
}

/** A deque is a table of blocks. Its elements start `skipped` places into the block at `firstBlock` in the table. */
interface DequeState {
  readonly firstBlock: bigint;
  readonly skipped: number;
  readonly length: number;
  readonly blockCount: number;
  readonly table: Value;
}

function gnuDequeState(value: Value, size: number, perBlock: number): () => DequeState {
  const paths = ["_M_map", "_M_map_size"];
  for (const end of ["_M_start", "_M_finish"]) paths.push(`${end}._M_node`, `${end}._M_first`, `${end}._M_cur`);
  const parts = paths.map((path) => part(value, `_M_impl.${path}`));
  const { pointerSize } = value.domain.abi;
  return () => {
    const [table, slots, firstBlock, firstStart, first, lastBlock, lastStart, end] = parts.map(word);
    checkRule(table !== 0n, "its table of blocks is null");
    checkRule(
      firstBlock >= table && distance(table, lastBlock, pointerSize) < slots,
      "its blocks are outside its table",
    );
    const [skipped, inLast] = [distance(firstStart, first, size), distance(lastStart, end, size)];
    checkRule(skipped < perBlock && inLast < perBlock, "its ends are outside their blocks");
    const blockCount = distance(firstBlock, lastBlock, pointerSize) + 1;
    const length = checkedCount(BigInt((blockCount - 1) * perBlock + inLast - skipped));
    return {
      firstBlock,
      skipped,
      length,
      blockCount,
      table: arrayAt(value.domain, table, slots, targetOf(parts[0].type)),
    };
  };
}

function llvmDequeState(value: Value, perBlock: number): () => DequeState {
  const paths = [
    "__map_.__first_|__map_.__front_cap_",
    "__map_.__begin_",
    "__map_.__end_",
    "__start_",
    "__size_.__value_|__size_",
  ];
  const parts = paths.map((path) => part(value, path));
  const { pointerSize } = value.domain.abi;
  return () => {
    const [table, firstBlock, end, start, count] = parts.map(word);
    const [skipped, length, blockCount] = [
      checkedCount(start),
      checkedCount(count),
      distance(firstBlock, end, pointerSize),
    ];
    checkRule(skipped + length <= blockCount * perBlock, "its length is more than its capacity");
    const slots = distance(table, end, pointerSize);
    return {
      firstBlock,
      skipped,
      length,
      blockCount,
      table: arrayAt(value.domain, table, slots, targetOf(parts[0].type)),
    };
  };
}

/** `std::deque`. */
export function readDeque(value: Value): Reading {
  const { domain } = value;
  const isGnu = findField(value.type, "_M_impl") !== null;
  const element = targetOf(targetOf(part(value, "_M_impl._M_map|__map_.__begin_").type));
  const { size } = element;
  if (size === 0) throw unknownLayout();
  const perBlock = isGnu ? Math.max(1, Math.floor(512 / size)) : size < 256 ? Math.floor(4096 / size) : 16;
  const state = isGnu ? gnuDequeState(value, size, perBlock) : llvmDequeState(value, perBlock);
  const blockAt = (firstBlock: bigint, index: number): bigint =>
    wordAt(domain, firstBlock, index * domain.abi.pointerSize);
  return {
    kind: "sequence",
    elementType: element,
    length: () => state().length,
    at(index) {
      const { firstBlock, skipped } = state();
      const position = skipped + index;
      const block = blockAt(firstBlock, Math.floor(position / perBlock));
      return valueAt(domain, block + BigInt((position % perBlock) * size), element);
    },
    *blocks() {
      const { table, firstBlock, blockCount } = state();
      if (table.address) yield table;
      for (let index = 0; index < blockCount; index++)
        yield arrayAt(domain, blockAt(firstBlock, index), perBlock, element);
    },
  };
}

/** `std::bitset`. Its line has the highest bit first, as `to_string` does. */
export function readBitset(value: Value): Reading {
  const length = lastNumber(value.type);
  if (length === 0) return { kind: "sequence", elementType: BOOL, length, elements: () => [] };
  const words = part(value, "_M_w|__first_");
  const first = words.type.resolved.kind === "array" ? words.index(0) : words;
  const summary = (): string => {
    const shown = Math.min(length, LONGEST_BIT_STRING);
    const bits = Array.from({ length: shown }, (_, index) => bitAt(first, shown - 1 - index).scalar());
    return `0b${shown < length ? "…" : ""}${bits.join("")}`;
  };
  return { kind: "sequence", elementType: BOOL, length, at: (index) => bitAt(first, index), summary };
}

/** `std::stack`, `std::queue` and `std::priority_queue`, which read as the container inside. */
export function readAdaptor(value: Value): Reading | null {
  return readingOf(part(value, "c"));
}
