import { isReference, isText } from "../ctypes/classify.js";
import { memberPaths, type Field } from "../ctypes/members.js";
import { isStruct, type ArrayType, type CType } from "../ctypes/types.js";
import { cached } from "../support/lazy.js";
import type { Domain } from "./domain.js";
import { isAbsent } from "./layouts.js";
import { lazyArray } from "./lazy-array.js";
import { warnOfMissingMembers } from "./missing-members.js";
import { checkPresent, textOf, type Storable } from "./plain.js";
import { sliceOf, sliceText } from "./slices.js";
import type { Value } from "./value.js";
import { makePrintable, TO_VALUE, ViewFactory } from "./view-class.js";

export { valueOfLazyArray as valueOfArrayView } from "./lazy-array.js";

/** A value as plain JavaScript. Its members are known only at run time. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type View = any;

/** Reads the member `name` of a struct. */
type MemberViewer = (holder: Value, name: string) => View;

const factories = new WeakMap<Domain, ViewFactory>();
const memberView = memberViewer((member) => viewOf(member));

/** Whether a path leads to a last member `items[1]`, which is how older C declares an array that runs on. */
function isTrailingArray(holder: CType, path: readonly Field[]): boolean {
  const array = path[path.length - 1].type.resolved;
  if (array.kind !== "array" || array.length !== 1 || isText(array)) return false;
  return path.every((field, depth) => {
    const { kind, fields, language } = (depth === 0 ? holder : path[depth - 1].type).resolved;
    return language !== "rust" && language !== "go" && (kind === "union" || field === fields[fields.length - 1]);
  });
}

/** Reads members with `read`. A variant of a Rust enum that is not the live one reads as `undefined`. */
export function memberViewer(read: (value: Value) => View): MemberViewer {
  return (holder, name) => {
    const path = memberPaths(holder.type).get(name)!;
    if (path[0].variant && !holder.liveFields().includes(path[0])) return undefined;
    const member = holder.field(name);
    const view = read(member);
    const runsOn = Array.isArray(view) && member.address !== null && isTrailingArray(holder.type, path);
    return runsOn ? arrayView(member, member.type.resolved as ArrayType, read, Infinity) : view;
  };
}

/** The view of a struct that is not in memory, and so has no use for a generated class. */
export function heldView(value: Value, member: MemberViewer): View {
  const prototype = { [TO_VALUE]: () => value };
  warnOfMissingMembers(prototype, value.type);
  const view = Object.create(prototype);
  for (const name of memberPaths(value.type).keys()) {
    const set = (content: Storable): void => value.field(name).write(content);
    Object.defineProperty(view, name, { enumerable: true, get: () => member(value, name), set });
  }
  makePrintable(view);
  return view;
}

/** The view of an array, whose indexes go up to `bound`. A flexible array member has no length to check against. */
export function arrayView(
  value: Value,
  type: ArrayType,
  read: (element: Value) => View,
  bound = type.length || Infinity,
): View {
  checkPresent(value, type);
  const element = (index: number): Value | null => (index < bound ? value.index(index) : null);
  return lazyArray(value, { length: () => type.length ?? 0, element, read });
}

/** Whether a pointer points to nothing. */
export function isNullPointer(pointer: Value): boolean {
  const { place } = pointer;
  const mayBeNull = place.kind !== "synthetic" && !(place.kind === "held" && place.isNeverNull);
  return mayBeNull && pointer.scalar() === 0n;
}

/** See `Value.view`. */
export function viewOf(value: Value): View {
  const type = value.type.resolved;
  if (isAbsent(value)) return null;
  if (isText(type)) return textOf(value);
  if (type.kind === "array") return arrayView(value, type, viewOf);
  if (type.kind === "function") return value.address;
  if (type.kind === "pointer") {
    if (isNullPointer(value)) return null;
    return isReference(type) || isStruct(type.target.resolved) ? viewOf(value.deref()) : value.read();
  }
  if (!isStruct(type)) return type.kind === "complex" ? heldView(value, memberView) : value.read();
  const slice = sliceOf(value);
  if (slice) return slice.isText ? sliceText(slice) : viewOf(slice.elements);
  if (value.address === null) return heldView(value, memberView);
  return cached(factories, value.domain, () => new ViewFactory(value.domain, memberView)).view(type, value.address);
}

/** The value behind a view; null if `subject` is not one. */
export function valueBehind(subject: unknown): Value | null {
  if (typeof subject !== "object" || subject === null || !(TO_VALUE in subject)) return null;
  return (subject as { [TO_VALUE](): Value })[TO_VALUE]();
}
