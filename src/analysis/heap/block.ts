// One block of a heap as users see it. These are made only when asked for; the heap itself is in typed arrays.
import { intType, pointerSizedInt, VOID } from "../../ctypes/base-types.js";
import type { Field } from "../../ctypes/members.js";
import { writtenName } from "../../ctypes/spelling.js";
import { ArrayType, type CType, PointerType, StructType } from "../../ctypes/types.js";
import type { Value } from "../../domain/value.js";
import { PLACE, PLACES } from "../../program/libc/malloc/block-list.js";
import { notConstructible } from "../../support/arguments.js";
import { hex } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import type { Analysis } from "./analysis.js";

/** The links that malloc keeps at the start of a free block, by where it is kept. */
const LINKS: Record<number, readonly string[]> = {
  [PLACE.tcache]: ["next", "key"],
  [PLACE.fast]: ["fd"],
  [PLACE.unsorted]: ["fd", "bk"],
  [PLACE.small]: ["fd", "bk"],
  [PLACE.none]: ["fd", "bk"],
  [PLACE.large]: ["fd", "bk", "fd_nextsize", "bk_nextsize"],
};

function whyOf({ blocks, typing }: Analysis, index: number): string {
  const place = blocks.places[index];
  if (place === PLACE.threadCache) return "it is malloc's own list of a thread's freed blocks";
  if (place === PLACE.top) return "it is the top of an arena, from which new blocks are cut";
  if (blocks.isFree(index))
    return `it is free, in ${place === PLACE.none ? "" : "a "}${PLACES[place]}`.replace("a unsorted", "the unsorted");
  return (
    typing.types.verdict(index).why + (place === PLACE.damaged ? "; its header is broken, so its size is a guess" : "")
  );
}

/** A block of memory that malloc manages. */
export class HeapBlock {
  /** What `malloc` returned. */
  readonly address: bigint;
  /** Its usable size, which may be a little more than was asked for. */
  readonly size: bigint;
  readonly state: "used" | "free";
  /** Null if it is free, or the evidence is missing or conflicts. An array has as many elements as fit. */
  readonly type: CType | null;
  /** Why it has that type, or none. */
  readonly why: string;
  readonly #analysis: Analysis;
  readonly #place: number;

  /** @internal */
  constructor(analysis: Analysis, index: number) {
    if (!analysis?.blocks) throw notConstructible("HeapBlock", "heapOf(process).blocks");
    const { blocks, typing } = analysis;
    this.#analysis = analysis;
    this.#place = blocks.places[index];
    this.address = BigInt(blocks.addresses[index]);
    this.size = BigInt(blocks.sizes[index]);
    this.state = blocks.isFree(index) ? "free" : "used";
    this.type = typing.types.typeOf(index);
    this.why = whyOf(analysis, index);
  }

  /** Its content, as its type or else as bytes. */
  get value(): Value {
    return this.#analysis.process.at(this.address, this.type ?? this.#bytes(Number(this.size)));
  }

  /** Its content with malloc's own fields around it, as a struct. This is what `hexdump` shows. */
  get chunk(): Value {
    const { process } = this.#analysis;
    const word = process.abi.pointerSize;
    const link = new PointerType(VOID, word);
    const number = (name: string, offset: number): Field => ({
      name,
      type: pointerSizedInt(process.abi, false),
      offset,
      attributes: { format: "hex" },
    });
    const fields = [number("prev_size", 0), number("size_and_flags", word)];
    const end = 2 * word + Number(this.size);
    let offset = 2 * word;
    for (const [name, type] of this.type
      ? [["data", this.type] as const]
      : (LINKS[this.#place] ?? []).map((name) => [name, link] as const)) {
      fields.push({ name, type, offset });
      offset += type.size;
    }
    const rest = this.type ? "spare" : this.state === "free" ? "freed" : "data";
    if (offset < end) fields.push({ name: rest, type: this.#bytes(end - offset), offset });
    return process.at(this.address - BigInt(2 * word), new StructType("struct", "malloc_chunk", { size: end, fields }));
  }

  /** The block on one line. */
  toString(): string {
    const what = this.type ? visible(writtenName(this.type)) : `${this.state} block`;
    return `${hex(this.address)}: ${what}, ${plural(this.size, "byte")}`;
  }

  #bytes(length: number): CType {
    return new ArrayType(intType(this.#analysis.process.abi, "unsigned char"), length);
  }
}
