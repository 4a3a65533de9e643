import { dataViewOf } from "../../bytes/integers.js";
import { SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { MASKS, TYPES } from "./constants.js";
import { FIXED_SIZES, objectHeaderAt, GROUP_HEAD, HEADER_TAG, SIZED_HEAD, WORD } from "./framing.js";
import { Group, Item, Stored, type ExacctObject } from "./objects.js";

/** The one object that fills `bytes`, which it keeps. They came from `base` in what messages call `name`. */
export function decode(bytes: Uint8Array, base: number, name: string): ExacctObject {
  const view = dataViewOf(bytes);
  const read = (offset: number, length: number): Uint8Array => bytes.subarray(offset, offset + length);
  const damaged = (at: number, problem: string): SeicentoError =>
    new SeicentoError(`${name} is damaged: the exacct object at ${hex(base + at)} ${problem}`);

  function childrenOf(at: number, start: number, end: number, count: number, depth: number): ExacctObject[] {
    checkNesting(depth, `In ${name}, the exacct object at ${hex(base + at)}`);
    const children: ExacctObject[] = [];
    for (let next = start; next < end; next += children.at(-1)!.size) children.push(objectAt(next, end, depth));
    if (children.length !== count) throw damaged(at, `should hold ${plural(count, "object")}, not ${children.length}`);
    return children;
  }

  function build(at: number, tag: number, end: number, depth: number): ExacctObject {
    const type = (tag & MASKS.EXT_TYPE_MASK) >>> 0;
    if (type === TYPES.EXT_EXACCT_OBJECT) return new Item(tag, childrenOf(at, at + SIZED_HEAD, end, 1, depth + 1)[0]);
    if (type !== TYPES.EXT_GROUP)
      return new Item(tag, new Stored(bytes.subarray(at + (FIXED_SIZES.has(type) ? WORD : SIZED_HEAD), end)));
    if (view.getUint32(at + SIZED_HEAD + WORD) !== GROUP_HEAD)
      throw damaged(at, "has a wrong back-skip after its count");
    return new Group(tag, childrenOf(at, at + GROUP_HEAD, end, view.getUint32(at + SIZED_HEAD), depth + 1));
  }

  function objectAt(at: number, limit: number, depth: number): ExacctObject {
    const header = objectHeaderAt(read, at, limit);
    if (typeof header === "string") throw damaged(at, header);
    const end = at + header.length - WORD;
    const object = build(at, header.tag, end, depth);
    object.origin = { offset: base + at, isHeader: header.tag === HEADER_TAG && view.getUint32(end) === 0 };
    return object;
  }

  const object = objectAt(0, bytes.length, 0);
  if (object.size === bytes.length) return object;
  const extra = plural(bytes.length - object.size, "byte");
  throw new SeicentoError(`${name} has ${extra} after its first exacct object; read a whole file with exacct.open()`);
}

/** The object that `pack` made `bytes` from. */
export function unpack(bytes: Uint8Array): ExacctObject {
  if (!(bytes instanceof Uint8Array))
    throw new SeicentoError("unpack() needs the bytes of one object, as a Uint8Array");
  return decode(new Uint8Array(bytes), 0, "The array");
}
