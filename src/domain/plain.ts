// Converts between a target's values and plain JavaScript, for `toJS()` and `write()`.
import { isScalar, isText } from "../ctypes/classify.js";
import { isStruct, type ArrayType } from "../ctypes/types.js";
import { MemoryFault, SeicentoError } from "../support/errors.js";
import { checkNesting } from "../support/limits.js";
import { didYouMean } from "../support/suggest.js";
import { encodeText, plural, visible } from "../support/text.js";
import { checkContiguous, checkLengthKnown, isAbsent } from "./layouts.js";
import { UnavailableValue } from "./place.js";
import { encodeScalar } from "./scalars.js";
import { sliceOf, sliceText } from "./slices.js";
import type { Value } from "./value.js";

const MOST_COPIED = 2 ** 22;

/** What `Value.write` accepts. */
export type Storable = number | bigint | boolean | string | null | object;

/** The text of a `char` array or pointer; null for a null pointer. */
export function textOf(value: Value): string | null {
  const type = value.type.resolved;
  if (type.kind === "array") return value.string();
  return value.place.kind !== "synthetic" && value.scalar() === 0n ? null : value.string();
}

/** @internal Throws for an array that is gone, and has no length to give elements that could say so. */
export function checkPresent({ place }: Value, type: ArrayType): void {
  if (place.kind === "missing" && type.length === null) throw new UnavailableValue(place.reason);
}

/** A deep copy of a value in plain JavaScript. */
export function toPlain(value: Value, budget = { left: MOST_COPIED }, depth = 0): unknown {
  checkNesting(depth, "A value");
  if (--budget.left < 0)
    throw new SeicentoError(`toJS() copies at most ${plural(MOST_COPIED, "item")}; use view or bytes()`);
  const type = value.type.resolved;
  if (isAbsent(value)) return null;
  if (isText(type)) {
    try {
      return textOf(value);
    } catch (error) {
      // One stray pointer, as in the unused arm of a union, should not spoil the copy of everything around it.
      if (error instanceof MemoryFault && type.kind === "pointer" && depth > 0) return value.read();
      throw error;
    }
  }
  const slice = sliceOf(value);
  try {
    if (slice) return slice.isText ? sliceText(slice) : toPlain(slice.elements, budget, depth + 1);
  } catch (error) {
    // As above: inside something larger, a stray slice is copied as its pointer and length.
    if (!(error instanceof MemoryFault) || depth === 0) throw error;
  }
  if (type.kind === "array") {
    checkPresent(value, type);
    checkLengthKnown(type);
    const items: unknown[] = [];
    while (items.length < (type.length ?? 0)) items.push(toPlain(value.index(items.length), budget, depth + 1));
    return items;
  }
  if (!isStruct(type) && type.kind !== "complex") return value.read();
  if (isStruct(type) && !type.body)
    throw new SeicentoError(`${visible(type.name)} is incomplete, so it cannot be read`);
  const members = new Map<string, unknown>();
  for (const field of value.liveFields()) {
    const plain = toPlain(value.member(field), budget, depth + 1);
    if (field.name !== null) members.set(field.name, plain);
    else for (const [name, inner] of Object.entries(plain ?? {})) if (!members.has(name)) members.set(name, inner);
  }
  return Object.fromEntries(members);
}

function mismatch(target: Value, what: string): SeicentoError {
  return new SeicentoError(`Cannot store ${what} in a ${visible(target.type.name)}`);
}

function numberToStore(target: Value, content: Storable): number | bigint {
  const type = target.type.resolved;
  if (typeof content === "string" && type.kind === "enum") {
    const constant = type.constants.find(({ name }) => name === content);
    if (constant) return constant.value;
    throw new SeicentoError(
      `${visible(type.name)} has no constant ${visible(content)}.${didYouMean(
        content,
        type.constants.map(({ name }) => name),
      )}`,
    );
  }
  if (typeof content === "number" && type.kind !== "float" && Math.abs(content) > Number.MAX_SAFE_INTEGER) {
    throw mismatch(target, `${content}, which has lost digits (use a bigint),`);
  }
  if (typeof content === "number" || typeof content === "bigint") return content;
  if (typeof content === "boolean" || content === null) return Number(content);
  throw mismatch(target, `a JavaScript ${typeof content}`);
}

function bytesOfValue(target: Value, source: Value): Uint8Array {
  const { littleEndian } = target.domain.abi;
  if (isScalar(target.type)) {
    const pointsToSource = target.type.resolved.kind === "pointer" && !isScalar(source.type);
    return encodeScalar(target.type, (pointsToSource ? source.addressOf() : source).scalar(), littleEndian);
  }
  checkContiguous(source.type, "be copied whole");
  const [to, from] = [target.type.resolved, source.type.resolved];
  const fits = isText(to) && isText(from) ? from.size <= to.size : to.name === from.name && to.size === from.size;
  if (!fits || from.kind === "pointer") throw mismatch(target, `a ${visible(source.type.name)}`);
  if (littleEndian !== source.domain.abi.littleEndian && !isText(to))
    throw mismatch(target, "a value of the other byte order");
  return source.bytes();
}

/** The bytes that make `target` hold `content`. They are complete before any is stored, so a failed write changes nothing. */
export function bytesToStore(
  target: Value,
  content: Storable,
  asValue: (subject: unknown) => Value | null,
): Uint8Array {
  const type = target.type.resolved;
  const source = asValue(content);
  if (source) return bytesOfValue(target, source);
  if (content instanceof Uint8Array && !target.bits) {
    if (content.length > type.size) throw mismatch(target, plural(content.length, "byte"));
    return content;
  }
  if (isScalar(type)) return encodeScalar(type, numberToStore(target, content), target.domain.abi.littleEndian);
  if (typeof content === "string" && type.kind === "array" && type.target.size === 1) {
    const text = encodeText(`${content}\0`);
    if (text.length - 1 > type.size) throw mismatch(target, `${plural(text.length - 1, "byte")} of text`);
    return text.subarray(0, type.size);
  }
  if (typeof content !== "object" || content === null) throw mismatch(target, String(content));

  const bytes = target.bytes();
  const draft = target.domain.held(type, bytes, () => undefined);
  if (type.kind === "array" && Array.isArray(content)) {
    if (content.length > (type.length ?? 0)) throw mismatch(target, plural(content.length, "element"));
    content.forEach((item, index) => draft.index(index).write(item));
  } else for (const [name, item] of Object.entries(content)) draft.field(name).write(item);
  return bytes;
}
