import { checkNesting } from "../support/limits.js";
import type { CType } from "./types.js";

/** What a names file says of a member or symbol besides its offset, as in `@["offset": 8, "unit": "hPa"]`. */
export type Attributes = Readonly<Record<string, unknown>>;

/** One member of a struct or union. */
export interface Field {
  /** Null for an anonymous member or a base class, whose own members are reached directly. */
  readonly name: string | null;
  readonly type: CType;
  /** Bytes from the start of the struct. Null if a names file gave none, and for a virtual base. */
  readonly offset: number | null;
  /** For a bit-field, bits from the start of the struct, counted in the target's bit order. */
  readonly bitOffset?: number;
  readonly bitSize?: number;
  /** @internal The alignment that the debug info gives this member. */
  readonly alignment?: number;
  readonly attributes?: Attributes;
  /** Set when this is a C++ base class. */
  readonly base?: "direct" | "virtual";
  /** For one variant of a Rust enum: it is live when `discriminant` has one of `values`, or no other is if null. */
  readonly variant?: { readonly discriminant: Field | null; readonly values: readonly bigint[] | null };
  /** @internal For `int data[size]`, the length as it was written. */
  readonly lengthMember?: string;
  /** @internal Set when its type or offset is known only for a given object, through `sizedFor`. */
  readonly dependsOnContent?: boolean;
  /** @internal Finds a member whose place depends on the object, from the object's address. */
  readonly locate?: ((address: bigint, read: (address: bigint, length: number) => Uint8Array) => bigint) & {
    /** The DWARF expression that it runs. */
    readonly expression?: Uint8Array;
  };
}

/** The definition of a struct or union. */
export interface StructBody {
  /** Null if a names file gave none. */
  readonly size: number | null;
  readonly fields: readonly Field[];
  /** Known only when the layout was computed or the compiler stated it. */
  readonly alignment?: number;
  /** @internal What its alignment would be, if i386 has lowered it. */
  readonly preferredAlignment?: number;
  /** @internal Where lengths come from members, the body that one `Value` really has. */
  readonly sizedFor?: (object: unknown) => StructBody;
  /** @internal A C++ or Rust instance's template arguments, with packs spread out; null for one that is neither a type nor a number. */
  readonly templateArguments?: () => readonly (CType | bigint | null)[];
  readonly attributes?: Attributes;
}

/** One named value of an enum. */
export interface EnumConstant {
  readonly name: string;
  readonly value: bigint;
}

/** One parameter of a function. */
export interface Parameter {
  readonly name: string | null;
  readonly type: CType;
  readonly attributes?: Attributes;
}

const pathsByType = new WeakMap<CType, Map<string, readonly Field[]>>();

/** For each member name, the fields that lead to it through anonymous members and bases. Nearer members hide others. */
export function memberPaths(type: CType, depth = 0): ReadonlyMap<string, readonly Field[]> {
  const resolved = type.resolved;
  const known = pathsByType.get(resolved);
  if (known) return known;
  checkNesting(depth, "A chain of anonymous members");
  const own = new Set(resolved.fields.map((field) => field.name));
  const paths = new Map<string, readonly Field[]>();
  for (const field of resolved.fields) {
    const reached: Iterable<[string, readonly Field[]]> =
      field.name === null ? memberPaths(field.type, depth + 1) : [[field.name, []]];
    for (const [name, rest] of reached) {
      if (!paths.has(name) && (field.name !== null || !own.has(name))) paths.set(name, [field, ...rest]);
    }
  }
  pathsByType.set(resolved, paths);
  return paths;
}

/** The byte offset at the end of a path of fields, or null if any step has no fixed offset. */
export function pathOffset(path: readonly Field[]): number | null {
  return path.some((field) => field.offset === null) ? null : path.reduce((sum, field) => sum + field.offset!, 0);
}

/** Bits from the start of the struct, or null if the member has no fixed offset. */
export function startBit(field: Field): number | null {
  return field.bitOffset ?? (field.offset === null ? null : field.offset * 8);
}

/** `fields` by offset, with those that have none last. */
export function inOffsetOrder(fields: readonly Field[]): Field[] {
  return fields.toSorted((a, b) => (startBit(a) ?? Number.MAX_VALUE) - (startBit(b) ?? Number.MAX_VALUE));
}

/** The member that tells which variant of a Rust enum is live, if `type` has one. */
export function discriminantOf(type: CType): Field | null {
  return type.fields.find((field) => field.variant)?.variant?.discriminant ?? null;
}

/** Whether `field` is a C++ base that holds no data, such as an allocator. */
export function isEmptyBase(field: Field): boolean {
  return field.base !== undefined && field.type.knownSize === 1 && memberPaths(field.type).size === 0;
}
