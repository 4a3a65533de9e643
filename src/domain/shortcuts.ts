// What `Value` has learnt of an ordinary type, so that a loop does not work it out again at every step. There is a
// shortcut only where the general way would find nothing unusual, and it decodes no type that the general way would not.
import { integerOf } from "../ctypes/classify.js";
import { memberPaths, type Field } from "../ctypes/members.js";
import { isDynamic } from "../ctypes/storage.js";
import { isStruct, PointerType, type CType, type ResolvedType } from "../ctypes/types.js";
import { attempt } from "../support/errors.js";
import { printersFor, printersInForce } from "./printers/registry.js";
import { storageOf, type BitRange } from "./scalars.js";

/** How a scalar is read with one call on a `DataView`. */
export const enum Load {
  None,
  Int8,
  Uint8,
  Int16,
  Uint16,
  Int32,
  Uint32,
  Int64,
  Uint64,
  Float32,
  Float64,
  Pointer32,
}

const SIGNED_LOADS: Record<number, Load> = { 1: Load.Int8, 2: Load.Int16, 4: Load.Int32, 8: Load.Int64 };
const UNSIGNED_LOADS: Record<number, Load> = { 1: Load.Uint8, 2: Load.Uint16, 4: Load.Uint32, 8: Load.Uint64 };

function loadOf(type: ResolvedType): Load {
  if (storageOf(type)) return Load.None;
  if (type.kind === "pointer") return type.size === 8 ? Load.Uint64 : type.size === 4 ? Load.Pointer32 : Load.None;
  if (type.kind === "float" && type.format === "binary32" && type.knownSize === 4) return Load.Float32;
  if (type.kind === "float" && type.format === "binary64" && type.knownSize === 8) return Load.Float64;
  const integer = integerOf(type);
  return (integer && (integer.signed ? SIGNED_LOADS : UNSIGNED_LOADS)[integer.size]) ?? Load.None;
}

/** The way from a struct to one of its members. */
export interface Step {
  readonly offset: number;
  readonly bits: BitRange | undefined;
  /** Whether it is a member of a C++ base, and so may have a rival in another. */
  readonly isInherited: boolean;
  readonly to: Shortcuts;
}

function isFixed({ type, offset, dependsOnContent }: Field): boolean {
  return !dependsOnContent && offset !== null && offset >= 0 && shortcutsOf(type).isStatic;
}

function stepAlong(path: readonly Field[]): Step | null {
  const [outer, last] = [path.slice(0, -1), path[path.length - 1]];
  if (!path.every(isFixed) || outer.some(({ bitSize }) => bitSize !== undefined)) return null;
  const { bitSize, bitOffset = NaN } = last;
  const bits = bitSize === undefined ? undefined : { offset: bitOffset & 7, size: bitSize };
  const own = bits ? Math.floor(bitOffset / 8) : last.offset!;
  const offset = outer.reduce((sum, field) => sum + field.offset!, own);
  if (!Number.isSafeInteger(offset) || own < 0) return null;
  return { offset, bits, isInherited: path[0].base !== undefined, to: shortcutsOf(last.type) };
}

function otherwise<T>(work: () => T, fallback: T): T {
  return attempt(work, () => fallback);
}

/** The shortcuts through values of one type. Each is found when it is first wanted. */
export class Shortcuts {
  /** Whether its layout is the same for every object. If not, it has no shortcuts. */
  readonly isStatic: boolean;
  readonly isStruct: boolean;
  readonly isArray: boolean;
  /** The size of a pointer whose bits are simply an address, and 0 for any other type. */
  readonly pointerSize: number;
  readonly #resolved: ResolvedType | null;
  #steps: Map<string, Step | null> | undefined;
  #pointer: PointerType | undefined;
  #load: Load | undefined;
  #size = 0;
  #target: Shortcuts | null | undefined;
  #stride: number | undefined;
  /** The printers that were in force when none of them was found to read this type. */
  #unprintedBy: object | undefined;

  constructor(readonly type: CType) {
    const resolved = otherwise(() => (isDynamic(type) ? null : type.resolved), null);
    this.#resolved = resolved;
    this.isStatic = resolved !== null;
    this.isStruct = resolved !== null && isStruct(resolved);
    this.isArray = resolved?.kind === "array" && resolved.storage?.bitStride === undefined;
    const size = resolved?.kind === "pointer" && !resolved.storage ? resolved.size : 0;
    this.pointerSize = size === 4 || size === 8 ? size : 0;
  }

  /** How a value of the type is read. */
  get load(): Load {
    return this.#load ?? this.#findLoad();
  }

  /** Whether `load` gives a `number` for what is an integer. */
  get isNarrowInteger(): boolean {
    return this.load >= Load.Int8 && this.load <= Load.Uint32;
  }

  /** How many bytes `load` reads. */
  get size(): number {
    return this.#size;
  }

  /** The shortcuts of what a pointer points to or an array holds. */
  get target(): Shortcuts | null {
    return this.#target === undefined ? this.#findTarget() : this.#target;
  }

  /** Whether `index` on a value of the type means what it does in C. A printer can make a pointer a container. */
  get isIndexedAsInC(): boolean {
    return this.isArray || this.#unprintedBy === printersInForce() || this.#isPlainPointer();
  }

  /** The size of `target`, or NaN if it has none. */
  get stride(): number {
    return this.#stride ?? this.#findStride();
  }

  /** The way to the member `name` of a struct. */
  step(name: string): Step | null {
    const step = this.#steps?.get(name);
    return step === undefined ? this.#findStep(name) : step;
  }

  /** The pointer of `size` bytes to the type. */
  pointer(size: number): PointerType {
    return this.#pointer?.size === size ? this.#pointer : (this.#pointer = new PointerType(this.type, size));
  }

  #findLoad(): Load {
    const type = this.#resolved;
    const how = type ? otherwise(() => loadOf(type), Load.None) : Load.None;
    if (how !== Load.None) this.#size = type!.size;
    return (this.#load = how);
  }

  #findTarget(): Shortcuts | null {
    const type = this.#resolved;
    const hasTarget = type?.kind === "pointer" || type?.kind === "array";
    const target = hasTarget ? otherwise(() => shortcutsOf(type.target), null) : null;
    return (this.#target = target?.isStatic ? target : null);
  }

  #findStride(): number {
    return (this.#stride = otherwise(() => this.target?.type.knownSize, null) ?? NaN);
  }

  #isPlainPointer(): boolean {
    const type = this.#resolved;
    if (type?.kind !== "pointer" || type.sigil.startsWith("&") || printersFor(this.type).length > 0) return false;
    this.#unprintedBy = printersInForce();
    return true;
  }

  #findStep(name: string): Step | null {
    const path = this.isStruct ? otherwise(() => memberPaths(this.type).get(name), undefined) : undefined;
    if (!path) return null;
    const step = otherwise(() => stepAlong(path), null);
    (this.#steps ??= new Map()).set(name, step);
    return step;
  }
}

/** The one `Shortcuts` of `type`. */
export function shortcutsOf(type: CType): Shortcuts {
  return (type.shortcuts ??= new Shortcuts(type)) as Shortcuts;
}
