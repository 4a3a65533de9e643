// Lists how one type differs from another.
import { checkNesting } from "../support/limits.js";
import { compare } from "../support/numbers.js";
import { isTagged, partsOf, unqualified } from "./equality.js";
import { startBit } from "./members.js";
import type { Namespace } from "./namespace.js";
import { isAnonymous, writtenName } from "./spelling.js";
import { isStruct, type CType } from "./types.js";

/** A member, an enum constant, or what a typedef names, on one side of a comparison. */
export interface MemberState {
  readonly type?: CType;
  /** Bytes from the start of the outermost type. */
  readonly offset?: number | null;
  readonly size?: number | null;
  /** For a bit-field, bits from the start of the outermost type. */
  readonly bitOffset?: number;
  readonly bitSize?: number;
  /** The value of a constant. */
  readonly value?: bigint;
}

/** How one member differs. It has `moved` if only its offset does. The name is "" for the type as a whole. */
export interface MemberChange {
  readonly name: string;
  readonly change: "added" | "removed" | "moved" | "changed";
  readonly before: MemberState | null;
  readonly after: MemberState | null;
}

/** A type whose own definition differs. */
export interface TypeChange {
  readonly name: string;
  readonly before: CType;
  readonly after: CType;
  readonly members: readonly MemberChange[];
}

/** How two sets of types differ, each list in order of name. */
export interface TypeChanges {
  readonly added: readonly CType[];
  readonly removed: readonly CType[];
  readonly changed: readonly TypeChange[];
}

/** Adds the members of `type`, and those of any types in it that have no name of their own to be compared by. */
function collect(
  type: CType,
  path: string,
  origin: number | null,
  into: Map<string, MemberState>,
  open: CType[],
): void {
  checkNesting(open.length, "A type");
  if (open.includes(type)) return;
  const within = (name: string): string => (path ? `${path}.${name}` : name);
  const enter = (part: CType, partPath: string, start: number | null): void => {
    if (isTagged(part) ? isAnonymous(part) : part.kind !== "typedef")
      collect(part, partPath, start, into, [...open, type]);
  };
  if (type.kind === "enum") for (const { name, value } of type.constants) into.set(within(name), { value });
  else if (type.kind === "array") enter(type.target, `${path}[0]`, origin);
  else if (type.kind === "pointer") enter(type.target, `(*${path})`, 0);
  else if ("target" in type) enter(type.target, path, origin);
  for (const field of isStruct(type) ? type.fields : []) {
    const bit = origin === null || startBit(field) === null ? null : origin * 8 + startBit(field)!;
    const offset = bit === null ? null : Math.floor(bit / 8);
    const bits = field.bitSize === undefined || bit === null ? {} : { bitOffset: bit, bitSize: field.bitSize };
    const part = unqualified(field.type);
    const name = field.name ?? (isTagged(part) && isAnonymous(part) ? null : `(${writtenName(part)})`);
    if (name !== null) into.set(within(name), { type: field.type, offset, size: field.type.knownSize, ...bits });
    enter(field.type, name === null ? path : within(name), offset);
  }
}

function membersOf(type: CType, withWhole: boolean): Map<string, MemberState> {
  const members = new Map<string, MemberState>();
  if (withWhole) members.set("", { type: type.kind === "typedef" ? type.target : type });
  collect(type, "", 0, members, []);
  return members;
}

/** Parameter names are no part of a type. */
function shapeOf(type: CType, depth = 0): string {
  checkNesting(depth, "A type");
  if (isTagged(type) || "spelling" in type) return writtenName(type);
  const own = type.kind === "array" ? type.length : type.kind === "qualified" ? type.qualifier : type.kind;
  const rest = type.kind === "function" && type.variadic ? "..." : "";
  return `${own}(${partsOf(type).map((part) => shapeOf(part, depth + 1))}${rest})`;
}

function changeBetween(a: MemberState, b: MemberState): "moved" | "changed" | null {
  const sameType = (a.type && shapeOf(a.type)) === (b.type && shapeOf(b.type));
  if (!sameType || a.size !== b.size || a.bitSize !== b.bitSize || a.value !== b.value) return "changed";
  return a.offset === b.offset && a.bitOffset === b.bitOffset ? null : "moved";
}

/** How the definition of `after` differs from that of `before`, or null if it does not. */
export function typeChange(name: string, before: CType, after: CType): TypeChange | null {
  const withWhole = !isTagged(before) || before.kind !== after.kind;
  const [old, fresh] = [membersOf(before, withWhole), membersOf(after, withWhole)];
  const members: MemberChange[] = [];
  for (const [member, state] of old)
    if (!fresh.has(member)) members.push({ name: member, change: "removed", before: state, after: null });
  for (const [member, state] of fresh) {
    const was = old.get(member) ?? null;
    const change = was ? changeBetween(was, state) : "added";
    if (change) members.push({ name: member, change, before: was, after: state });
  }
  return members.length > 0 || before.knownSize !== after.knownSize ? { name, before, after, members } : null;
}

function byName(types: Iterable<CType>): Map<string, CType> {
  const named = new Map<string, CType>();
  for (const type of types) {
    const hasName = isTagged(type) ? !isAnonymous(type) : type.kind === "typedef";
    if (hasName && !named.has(type.name)) named.set(type.name, type);
  }
  return new Map([...named].sort(([a], [b]) => compare(a, b)));
}

/** The structs, unions, enums and typedefs that have names, in order of name. */
export function namedTypes(namespace: Namespace): Map<string, CType> {
  return byName(namespace.allTypes());
}

/** The named types that `root` is built from, however indirectly, leaving out `root` itself. */
export function typesUnder(root: CType): Map<string, CType> {
  const reached = new Set([root]);
  for (const type of reached) for (const part of partsOf(type)) reached.add(part);
  const named = byName(reached);
  named.delete(root.name);
  return named;
}

/** Matches types by name, and says how each differs. */
export function typeChanges(before: ReadonlyMap<string, CType>, after: ReadonlyMap<string, CType>): TypeChanges {
  return {
    added: [...after].filter(([name]) => !before.has(name)).map(([, type]) => type),
    removed: [...before].filter(([name]) => !after.has(name)).map(([, type]) => type),
    changed: [...before].flatMap(([name, type]) => (after.has(name) && typeChange(name, type, after.get(name)!)) || []),
  };
}
