import { dataViewOf } from "../../bytes/integers.js";
import { refine } from "../../domain/refine.js";
import type { Value } from "../../domain/value.js";
import { notConstructible } from "../../support/arguments.js";
import { SeicentoError } from "../../support/errors.js";
import { checkBufferSize, checkNesting } from "../../support/limits.js";
import { Catalog, kindOf, matcher, type Tag } from "./catalog.js";
import { KINDS, TYPES } from "./constants.js";
import { backskipFor, FIXED_SIZES, GROUP_HEAD, SIZED_HEAD, uncountedBytes, WORD } from "./framing.js";
import { decodePayload, encodePayload, unfit, type Plain } from "./payload.js";
import { structOf } from "./structs.js";

const NO_BYTES = new Uint8Array(0);

/** @internal An item's bytes as they were read, kept so that it packs back to them whatever they are. */
export class Stored {
  constructor(readonly bytes: Uint8Array) {}
}

/** An item or a group. Neither changes once it is made. */
export abstract class ExacctObject {
  readonly catalog: Catalog;
  /** Its length in bytes, when packed. */
  readonly size: number;
  /** @internal */
  readonly payload: Uint8Array;
  /** @internal */
  readonly children: readonly ExacctObject[];
  /** @internal Where it was read. A file's header has a back-skip of 0. */
  origin: { readonly offset: number; readonly isHeader: boolean } | null = null;
  readonly #depth: number;

  /** @internal */
  constructor(catalog: Catalog, payload: Uint8Array, children: readonly ExacctObject[]) {
    if (!(catalog instanceof Catalog))
      throw notConstructible("ExacctObject", "new exacct.Item() or new exacct.Group()");
    [this.catalog, this.payload, this.children] = [catalog, payload, children];
    const nests = catalog.type() === TYPES.EXT_GROUP || children.length > 0;
    this.#depth = children.reduce((deepest, child) => Math.max(deepest, child.#depth), 0) + Number(nests);
    checkNesting(this.#depth, "An exacct object");
    this.size = children.reduce((total, child) => total + child.size, this.headSize + payload.length + WORD);
  }

  /** `EO_ITEM` or `EO_GROUP`. */
  get type(): number {
    return objectType(this.catalog);
  }

  /** What its tag says it is, as in "proc_pid", or "local_0x2" for an id with no name. */
  get kind(): string {
    return kindOf(this.catalog);
  }

  /** Where it was in the file or the bytes it was read from; null if it was made. */
  get offset(): bigint | null {
    return this.origin && BigInt(this.origin.offset);
  }

  /** An item's content, or a group's members. */
  abstract get value(): Plain | ExacctObject | readonly ExacctObject[];

  /** @internal The bytes before its payload or children. */
  get headSize(): number {
    const type = this.catalog.type();
    return FIXED_SIZES.has(type) ? WORD : type === TYPES.EXT_GROUP ? GROUP_HEAD : SIZED_HEAD;
  }

  /** A copy of its packed bytes as a C struct, for `tree` and `hexdump`. Addresses are offsets in the file. */
  toValue(): Value {
    return refine(structOf(this, pack(this), this.origin?.offset ?? 0));
  }
}

/** `EO_GROUP`, `EO_ITEM` or `EO_NONE`, for an object tagged `tag`. */
export function objectType(tag: Catalog): number {
  if (tag.type() === TYPES.EXT_NONE) return KINDS.EO_NONE;
  return tag.type() === TYPES.EXT_GROUP ? KINDS.EO_GROUP : KINDS.EO_ITEM;
}

/** A tagged number, string, run of bytes or embedded object. */
export class Item extends ExacctObject {
  constructor(tag: Tag, value: Plain | ExacctObject);
  /** @internal */
  constructor(tag: Tag, value: Stored); // eslint-disable-line @typescript-eslint/unified-signatures
  constructor(tag: Tag, value: Plain | ExacctObject | Stored) {
    const catalog = new Catalog(tag);
    const embeds = catalog.type() === TYPES.EXT_EXACCT_OBJECT;
    if (embeds && !(value instanceof ExacctObject)) throw unfit(catalog, "an Item or a Group", value);
    const payload = embeds ? NO_BYTES : value instanceof Stored ? value.bytes : encodePayload(catalog, value);
    super(catalog, payload, embeds ? [value as ExacctObject] : []);
  }

  /** A `bigint` for `EXT_UINT64`; otherwise a number, a string, a copy of the bytes, or the embedded object. */
  get value(): Plain | ExacctObject {
    return this.children[0] ?? decodePayload(this.catalog.type(), this.payload);
  }
}

/** A tagged list of items and groups. */
export class Group extends ExacctObject implements Iterable<ExacctObject> {
  /** A tag that has no type is given `EXT_GROUP`. */
  constructor(tag: Tag, ...members: (ExacctObject | Iterable<ExacctObject>)[]) {
    const given = new Catalog(tag);
    if (given.type() !== TYPES.EXT_GROUP && given.type() !== TYPES.EXT_NONE)
      throw new SeicentoError(`An exacct group needs the type EXT_GROUP, unlike ${given}`);
    super(new Catalog(given.value() | TYPES.EXT_GROUP), NO_BYTES, Object.freeze(objectsIn("Group", members)));
  }

  get value(): readonly ExacctObject[] {
    return this.children;
  }

  /** The first member of a kind, given as in "proc_pid", "EXD_PROC_PID" or a tag; null if there is none. */
  find(kind: Tag): ExacctObject | null {
    const matches = matcher(kind);
    return this.children.find((member) => matches(member.catalog)) ?? null;
  }

  [Symbol.iterator](): Iterator<ExacctObject> {
    return this.children[Symbol.iterator]();
  }
}

/** The objects that `caller` was given, singly or in lists. */
export function objectsIn(caller: string, given: readonly unknown[]): ExacctObject[] {
  const isList = (part: unknown): part is Iterable<unknown> =>
    typeof part === "object" && part !== null && Symbol.iterator in part && !(part instanceof ExacctObject);
  const objects = given.flatMap((part) => (isList(part) ? [...part] : [part]));
  if (objects.every((object): object is ExacctObject => object instanceof ExacctObject)) return objects;
  throw new SeicentoError(`${caller}() needs exacct objects, as made by new exacct.Item() and new exacct.Group()`);
}

/** The bytes of `objects`, one after another. With `keepHeaders`, a header that was read keeps its back-skip of 0. */
export function encode(objects: readonly ExacctObject[], keepHeaders: boolean): Uint8Array {
  const total = objects.reduce((sum, { size }) => sum + size, 0);
  checkBufferSize(total, "The packed exacct data");
  const bytes = new Uint8Array(total);
  const view = dataViewOf(bytes);

  function put(at: number, object: ExacctObject): number {
    const { size, headSize, children } = object;
    view.setUint32(at, object.catalog.value());
    if (headSize >= SIZED_HEAD) view.setBigUint64(at + WORD, BigInt(size - uncountedBytes(object.catalog.type())));
    if (headSize === GROUP_HEAD) {
      view.setUint32(at + SIZED_HEAD, children.length);
      view.setUint32(at + SIZED_HEAD + WORD, GROUP_HEAD);
    }
    bytes.set(object.payload, at + headSize);
    children.reduce(put, at + headSize);
    view.setUint32(at + size - WORD, keepHeaders && object.origin?.isHeader ? 0 : backskipFor(size));
    return at + size;
  }

  objects.reduce(put, 0);
  return bytes;
}

/** The bytes of an object as libexacct packs it, or of several in a row. */
export function pack(...objects: (ExacctObject | Iterable<ExacctObject>)[]): Uint8Array {
  return encode(objectsIn("pack", objects), true);
}
