import { SeicentoError } from "../support/errors.js";
import { lazy, type Lazy } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { visible } from "../support/text.js";
import type { FloatFormat } from "./abi.js";
import type { Attributes, EnumConstant, Field, Parameter, StructBody } from "./members.js";
import { declaration } from "./spelling.js";
import type { ArrayStorage, DynamicLayout, ScalarStorage } from "./storage.js";

/** A C type. Tell the kinds apart by `kind`. */
export type CType = ResolvedType | TypedefType | QualifiedType;

/** A type that is neither a typedef nor qualified. */
export type ResolvedType =
  | VoidType
  | IntType
  | FloatType
  | ComplexType
  | PointerType
  | ArrayType
  | StructType
  | EnumType
  | FunctionType
  | UndefinedType;

/** The source languages that are told apart. */
export type Language = "c" | "c++" | "rust" | "go" | "other";

/** Where a type was described. */
interface TypeOrigin {
  file(): string | null;
  readonly module: string | null;
  /** Absent for a type from a recording that was made before languages were kept. */
  readonly language?: () => Language | null;
  /** Outside C, a tag is a name without `struct` or `enum` before it. */
  readonly keywordless: boolean;
}

abstract class TypeBase {
  /** @internal */
  declare readonly origin?: TypeOrigin;
  /** @internal The alignment that its debug info gives it. */
  declare readonly statedAlignment?: number;
  /** @internal Set if each object may have a layout of its own. It gives null if, on a closer look, none does. */
  declare readonly dynamicLayout?: () => DynamicLayout | null;
  /** @internal Why its values cannot be read: a sentence that names what is not supported. */
  declare readonly refusal?: string;
  #shortcuts: object | undefined;

  /** @internal What values have learnt of it. A `WeakMap` would be slow, since casts and slices make types by the million. */
  get shortcuts(): object | undefined {
    return this.#shortcuts;
  }

  /** @internal */
  set shortcuts(learnt: object) {
    this.#shortcuts = learnt;
  }

  /** The source file that defines it, if that is known. */
  get file(): string | null {
    return this.origin?.file() ?? null;
  }

  /** The executable or library whose debug info it is from, if any. */
  get module(): string | null {
    return this.origin?.module ?? null;
  }

  /** The language that its debug info says it was written in; null if there is none, or it does not say. */
  get language(): Language | null {
    return this.origin?.language?.() ?? null;
  }

  /** The C spelling, such as `struct node` or `char *`. */
  get name(): string {
    return declaration(this as unknown as CType, "");
  }

  /** The size in bytes, or null if the type is incomplete. */
  get knownSize(): number | null {
    return null;
  }

  /** The size in bytes. Throws if the type is incomplete. */
  get size(): number {
    const size = this.knownSize;
    if (size !== null) return size;
    const { refusal } = this.resolved;
    throw new SeicentoError(`${visible(this.name)} is incomplete, so it has no size${refusal ? `: ${refusal}` : ""}`);
  }

  /** The members of a struct or union, also behind a typedef. Other types have none. */
  get fields(): readonly Field[] {
    const resolved = this.resolved;
    return isStruct(resolved) ? (resolved.body?.fields ?? []) : resolved.kind === "complex" ? resolved.fields : [];
  }

  /** The type that is left when typedefs and qualifiers are removed. */
  get resolved(): ResolvedType {
    let type = this as unknown as CType;
    for (let depth = 1; type.kind === "typedef" || type.kind === "qualified"; depth++) {
      checkNesting(depth, "A chain of typedefs");
      type = type.target;
    }
    return type;
  }

  toString(): string {
    return this.name;
  }
}

/** A type built on another, which is found only when it is needed: that is how types come to refer to themselves. */
abstract class DerivedType extends TypeBase {
  readonly #target: () => CType;

  constructor(target: Lazy<CType>) {
    super();
    this.#target = lazy(target);
  }

  /** What is pointed to, repeated, returned, qualified or renamed. */
  get target(): CType {
    return this.#target();
  }
}

abstract class ScalarType extends TypeBase {
  /** @internal */
  declare readonly storage?: ScalarStorage;
  readonly #size: number | null;

  constructor(
    readonly spelling: string,
    size: number | null,
  ) {
    super();
    this.#size = size;
  }

  override get knownSize(): number | null {
    return this.#size;
  }
}

/** `void`. */
export class VoidType extends TypeBase {
  readonly kind = "void";
  readonly spelling: string = "void";
}

/** A name that is used as a type but never defined, or defined in a way that is not supported. */
export class UndefinedType extends TypeBase {
  readonly kind = "undefined";
  readonly #size: () => number | null;

  constructor(
    readonly spelling: string,
    size: Lazy<number | null> = null,
  ) {
    super();
    this.#size = lazy(size);
  }

  override get knownSize(): number | null {
    return this.#size();
  }
}

/** An integer, character or boolean type. */
export class IntType extends ScalarType {
  readonly kind = "int";

  constructor(
    spelling: string,
    size: number,
    readonly signed: boolean,
    readonly encoding: "integer" | "character" | "boolean" = "integer",
  ) {
    super(spelling, size);
  }
}

/** A floating-point type. With no known `format`, only its bytes can be shown. */
export class FloatType extends ScalarType {
  readonly kind = "float";

  constructor(
    spelling: string,
    size: number | null,
    readonly format: FloatFormat | null,
  ) {
    super(spelling, size);
  }
}

/** A pair of `part`s, reached as the members `real` and `imag`. */
export class ComplexType extends ScalarType {
  readonly kind = "complex";

  constructor(
    spelling: string,
    size: number | null,
    readonly part: FloatType | IntType,
  ) {
    super(spelling, size);
  }

  override get fields(): readonly Field[] {
    if (this.knownSize === null) return [];
    return ["real", "imag"].map((name, index) => ({ name, type: this.part, offset: index * this.part.size }));
  }
}

/** A pointer, or a C++ reference when `sigil` is `&` or `&&`. */
export class PointerType extends DerivedType {
  readonly kind = "pointer";
  /** @internal */
  declare readonly storage?: ScalarStorage;
  readonly #size: number;

  /** `alias` is the name that languages such as Rust give to a pointer type. */
  constructor(
    target: Lazy<CType>,
    size: number,
    readonly sigil: string = "*",
    readonly alias: string | null = null,
  ) {
    super(target);
    this.#size = size;
  }

  override get knownSize(): number {
    return this.#size;
  }
}

/** An array of `length` elements of type `target`; the length is null when it is not known. */
export class ArrayType extends DerivedType {
  readonly kind = "array";
  /** @internal */
  declare readonly storage?: ArrayStorage;

  constructor(
    element: Lazy<CType>,
    readonly length: number | null,
    storage?: ArrayStorage,
  ) {
    super(element);
    if (storage) this.storage = storage;
  }

  /** The index that the source code gives to the first element, such as 1 in Fortran. `index()` always counts from 0. */
  get lowerBound(): number {
    return this.storage?.lowerBound ?? 0;
  }

  override get knownSize(): number | null {
    let count = 1;
    let type = this.resolved;
    for (let depth = 1; type.kind === "array"; depth++, type = type.target.resolved) {
      checkNesting(depth, "An array type");
      if (type.storage?.size !== undefined) return count * type.storage.size;
      if (type.length === null) return null;
      count *= type.length;
      const { bitStride, firstBit = 0, isScattered } = type.storage ?? {};
      if (bitStride === undefined || isScattered) continue;
      const padded = Math.ceil((firstBit + count * bitStride) / 8);
      return Number.isSafeInteger(padded) ? padded : null;
    }
    const size = type.knownSize === null ? null : count * type.knownSize;
    return Number.isSafeInteger(size) ? size : null;
  }
}

/** A struct, union or C++ class. `tag` is null when it has none. */
export class StructType extends TypeBase {
  readonly kind: "struct" | "union";
  readonly #body: () => StructBody | null;
  #bodyIfRead?: StructBody | null;

  constructor(
    readonly keyword: "struct" | "union" | "class",
    readonly tag: string | null,
    body: Lazy<StructBody | null>,
  ) {
    super();
    this.kind = keyword === "union" ? "union" : "struct";
    this.#body = lazy(body);
  }

  /** Null when the type is declared but not defined. */
  get body(): StructBody | null {
    return (this.#bodyIfRead = this.#body());
  }

  /** @internal The body if anything has asked for it, without causing it to be decoded. */
  get bodyIfRead(): StructBody | null | undefined {
    return this.#bodyIfRead;
  }

  override get knownSize(): number | null {
    return this.body?.size ?? null;
  }
}

/** An enum, held in memory as `target`. */
export class EnumType extends DerivedType {
  readonly kind = "enum";
  readonly keyword = "enum";
  readonly #constants: () => readonly EnumConstant[];

  constructor(
    readonly tag: string | null,
    underlying: Lazy<CType>,
    constants: Lazy<readonly EnumConstant[]>,
  ) {
    super(underlying);
    this.#constants = lazy(constants);
  }

  get constants(): readonly EnumConstant[] {
    return this.#constants();
  }

  /** The integer type that holds it; null when the enum is declared but not defined. */
  get underlying(): IntType | null {
    const type = this.target.resolved;
    return type.kind === "int" ? type : null;
  }

  override get knownSize(): number | null {
    return this.underlying?.size ?? null;
  }
}

/** A function that returns `target`. `prototyped` is false for C's `f()`, which says nothing of the parameters. */
export class FunctionType extends DerivedType {
  readonly kind = "function";
  readonly #parameters: () => readonly Parameter[];

  constructor(
    returns: Lazy<CType>,
    parameters: Lazy<readonly Parameter[]>,
    readonly variadic: boolean = false,
    readonly prototyped: boolean = true,
  ) {
    super(returns);
    this.#parameters = lazy(parameters);
  }

  get parameters(): readonly Parameter[] {
    return this.#parameters();
  }
}

/** Another name for `target`. */
export class TypedefType extends DerivedType {
  readonly kind = "typedef";

  constructor(
    readonly spelling: string,
    target: Lazy<CType>,
    readonly attributes?: Attributes,
  ) {
    super(target);
  }

  override get knownSize(): number | null {
    return this.resolved.knownSize;
  }
}

/** `target` with a qualifier such as `const`. */
export class QualifiedType extends DerivedType {
  readonly kind = "qualified";

  constructor(
    readonly qualifier: "const" | "volatile" | "restrict" | "_Atomic",
    target: Lazy<CType>,
  ) {
    super(target);
  }

  override get knownSize(): number | null {
    return this.resolved.knownSize;
  }
}

/** Whether `subject` is a C type. */
export function isType(subject: unknown): subject is CType {
  return subject instanceof TypeBase;
}

/** Whether a resolved type is a struct, class or union. */
export function isStruct(type: CType): type is StructType {
  return type.kind === "struct" || type.kind === "union";
}
