import { decodeUnsigned } from "../bytes/integers.js";
import type { Abi } from "../ctypes/abi.js";
import { baseTypes, VOID } from "../ctypes/base-types.js";
import type { EnumConstant, Parameter, StructBody } from "../ctypes/members.js";
import {
  ArrayType,
  EnumType,
  FunctionType,
  IntType,
  PointerType,
  QualifiedType,
  StructType,
  TypedefType,
  UndefinedType,
  type CType,
} from "../ctypes/types.js";
import { cached, lazy } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { hex } from "../support/numbers.js";
import { readBaseType } from "./base-types.js";
import { AT, ATE, TAG } from "./constants.js";
import type { Entry } from "./entry.js";
import { readFields } from "./members.js";
import { qualifiedName } from "./qualified-names.js";
import { templateArguments } from "./templates.js";
import type { Unit } from "./unit.js";

const QUALIFIERS = new Map<number, QualifiedType["qualifier"]>([
  [TAG.const_type, "const"],
  [TAG.volatile_type, "volatile"],
  [TAG.restrict_type, "restrict"],
  [TAG.atomic_type, "_Atomic"],
]);
const SIGILS = new Map<number, string>([
  [TAG.pointer_type, "*"],
  [TAG.reference_type, "&"],
  [TAG.rvalue_reference_type, "&&"],
]);
/** The keyword of each kind of entry that has one. */
export const KEYWORDS: ReadonlyMap<number, StructType["keyword"] | "enum"> = new Map([
  [TAG.structure_type, "struct"],
  [TAG.class_type, "class"],
  [TAG.union_type, "union"],
  [TAG.enumeration_type, "enum"],
] as const);
const INTEGER_NAMES: Record<number, string> = { 1: "char", 2: "short", 4: "int", 8: "long long" };

/** Works out a bound that depends on the running program; null if it cannot. */
type BoundReader = (subrange: Entry, attribute: number) => bigint | null;

/** Where types come from, and how to look beyond it. */
interface TypeHome {
  readonly abi: Abi;
  readonly module: string | null;
  /** The definition of `struct x`, `union x` or `enum x`, in any unit or module. */
  findDefinition(name: string): CType | null;
}

function lengthOf(subrange: Entry, readBound?: BoundReader): number | null {
  const bound = (attribute: number): bigint | null =>
    subrange.constant(attribute) ?? (subrange.has(attribute) ? (readBound?.(subrange, attribute) ?? null) : null);
  const upper = bound(AT.upper_bound);
  const count = bound(AT.count) ?? (upper === null ? null : upper + 1n - (bound(AT.lower_bound) ?? 0n));
  // An array of no elements has the upper bound -1, which some compilers write unsigned.
  const wrapped = count === null ? null : BigInt.asIntN(subrange.unit.header.addressSize * 8, count);
  return wrapped === null || wrapped < 0n || wrapped > Number.MAX_SAFE_INTEGER ? null : Number(wrapped);
}

function parameterEntries(entry: Entry): Entry[] {
  return [...entry.children()].flatMap((child) =>
    child.tag === TAG.GNU_formal_parameter_pack ? [...child.children()] : [child],
  );
}

/** Turns entries into C types. Each is made once, and what it refers to is decoded only when asked for. */
export class TypeReader {
  readonly abi: Abi;
  readonly #home: TypeHome;
  readonly #types = new WeakMap<Unit, Map<number, CType>>();

  constructor(home: TypeHome) {
    this.abi = home.abi;
    this.#home = home;
  }

  /** The type that `entry` is; for a function, its prototype. */
  read(entry: Entry | null): CType {
    if (!entry) return VOID;
    const real = entry.reference(AT.signature) ?? entry;
    const types = cached(this.#types, real.unit, () => new Map<number, CType>());
    return cached(types, real.offset, () => {
      const keywordless = real.unit.language !== "c";
      return Object.assign(this.#build(real), {
        origin: {
          file: () => real.file(AT.decl_file),
          module: this.#home.module,
          language: () => real.unit.sourceLanguage,
          keywordless,
        },
      });
    });
  }

  /** The type that a variable, member or other entry has. */
  typeOf(entry: Entry): CType {
    return this.read(entry.type);
  }

  /** As `typeOf`, with the lengths of variable-length arrays filled in. */
  sizedTypeOf(entry: Entry, readBound: BoundReader, depth = 0): CType {
    checkNesting(depth, "A type");
    const typeEntry = entry.type;
    const type = this.read(typeEntry);
    if (!typeEntry || !["array", "pointer", "typedef", "qualified"].includes(type.kind)) return type;
    const target = this.sizedTypeOf(typeEntry, readBound, depth + 1);
    if (type.kind === "array" && type.knownSize === null) return this.#array(typeEntry, () => target, readBound);
    if (target === this.typeOf(typeEntry)) return type;
    if (type.kind === "typedef") return new TypedefType(type.spelling, target);
    return type.kind === "pointer" ? new PointerType(target, type.size, type.sigil) : target;
  }

  #build(entry: Entry): CType {
    const { tag } = entry;
    const target = (): CType => this.typeOf(entry);
    const pointerSize = entry.unit.header.addressSize;
    const keyword = KEYWORDS.get(tag);
    if (keyword) return keyword === "enum" ? this.#enum(entry) : this.#struct(entry, keyword);
    if (QUALIFIERS.has(tag)) return new QualifiedType(QUALIFIERS.get(tag)!, target);
    if (SIGILS.has(tag)) {
      const alias = ["rust", "go"].includes(entry.unit.language) ? entry.name : null;
      return new PointerType(target, pointerSize, SIGILS.get(tag), alias);
    }
    switch (tag) {
      case TAG.base_type:
        return readBaseType(entry, this.abi);
      case TAG.typedef:
        return new TypedefType(qualifiedName(entry) ?? "?", target);
      case TAG.array_type:
        return this.#array(entry, target);
      case TAG.subprogram:
      case TAG.inlined_subroutine:
      case TAG.subroutine_type:
        return this.#function(entry);
      case TAG.ptr_to_member_type: {
        // It holds an offset, or for a method two words, and so is no pointer to follow.
        const owner = entry.reference(AT.containing_type);
        const isMethod = entry.type?.tag === TAG.subroutine_type;
        return new IntType(
          `${(owner && qualifiedName(owner)) ?? "?"}::*`,
          isMethod ? 2 * pointerSize : pointerSize,
          !isMethod,
        );
      }
      case TAG.unspecified_type:
        return entry.name?.includes("nullptr")
          ? new TypedefType(entry.name, new PointerType(VOID, pointerSize))
          : new UndefinedType(entry.name ?? "void");
      default:
        return new UndefinedType(entry.name ?? `<DWARF type ${hex(tag)}>`);
    }
  }

  #array(entry: Entry, element: () => CType, readBound?: BoundReader): CType {
    const lengths = [...entry.children()]
      .filter(({ tag }) => tag === TAG.subrange_type)
      .map((subrange) => lengthOf(subrange, readBound));
    checkNesting(lengths.length, "An array type");
    return new ArrayType(
      lengths.slice(1).reduceRight<CType | (() => CType)>((inner, length) => new ArrayType(inner, length), element),
      lengths[0] ?? null,
    );
  }

  #struct(entry: Entry, keyword: StructType["keyword"]): CType {
    const tag = qualifiedName(entry);
    return new StructType(keyword, tag, (): StructBody | null => {
      if (entry.flag(AT.declaration)) {
        const definition = tag === null ? null : this.#home.findDefinition(`${keyword} ${tag}`);
        return definition instanceof StructType ? definition.body : null;
      }
      const size = entry.number(AT.byte_size);
      const alignment = entry.number(AT.alignment) || undefined;
      return {
        size: Number.isSafeInteger(size) && size! >= 0 ? size : null,
        fields: readFields(entry, this),
        alignment,
        templateArguments: lazy(() => templateArguments(entry, this)),
      };
    });
  }

  #enum(entry: Entry): CType {
    const tag = qualifiedName(entry);
    if (entry.flag(AT.declaration)) {
      const definition = (): CType | null => (tag === null ? null : this.#home.findDefinition(`enum ${tag}`));
      const underlying = (): CType =>
        entry.type
          ? this.typeOf(entry)
          : ((definition() as EnumType | null)?.target ?? new UndefinedType(`enum ${tag}`));
      return new EnumType(tag, underlying, () => (definition() as EnumType | null)?.constants ?? []);
    }
    const stated = (): EnumConstant[] =>
      [...entry.children()]
        .filter((child) => child.tag === TAG.enumerator)
        .map((child) => {
          const block = child.block(AT.const_value);
          return {
            name: child.name ?? "?",
            value: block ? decodeUnsigned(block, this.abi.littleEndian) : (child.constant(AT.const_value) ?? 0n),
          };
        });
    const type: EnumType = new EnumType(
      tag,
      () => this.#underlying(entry, stated),
      () => {
        const { size, signed } = type.underlying ?? { size: 8, signed: true };
        return stated().map(({ name, value }) => ({
          name,
          value: (signed ? BigInt.asIntN : BigInt.asUintN)(size * 8, value),
        }));
      },
    );
    return type;
  }

  /** DWARF 2 does not say what holds an enum, so that is worked out from its size and values. */
  #underlying(entry: Entry, constants: () => EnumConstant[]): CType {
    const size = entry.number(AT.byte_size);
    const stated = this.typeOf(entry);
    if (stated.resolved.kind === "int" && (size ?? stated.size) === stated.size) return stated;
    const signed = entry.number(AT.encoding) === ATE.signed || constants().some(({ value }) => value < 0n);
    const name = size === this.abi.longSize && size === 8 ? "long" : INTEGER_NAMES[size ?? 4];
    return (
      baseTypes(this.abi).get(signed ? name?.replace("char", "signed char") : `unsigned ${name}`) ??
      new UndefinedType("enum")
    );
  }

  #function(entry: Entry): CType {
    // An optimised copy of a function may lack parameters, so they come from the entry that it is an instance of.
    const declared = entry.reference(AT.abstract_origin) ?? entry;
    const children = parameterEntries(declared);
    const parameters = (): Parameter[] =>
      children
        .filter(({ tag }) => tag === TAG.formal_parameter)
        .map((child) => ({ name: child.name, type: this.typeOf(child) }));
    const prototyped = declared.unit.language !== "c" || declared.holderOf(AT.prototyped).flag(AT.prototyped);
    const variadic = prototyped && children.some(({ tag }) => tag === TAG.unspecified_parameters);
    return new FunctionType(() => this.typeOf(entry), parameters, variadic, prototyped);
  }
}
