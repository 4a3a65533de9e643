import { decodeUnsigned } from "../bytes/integers.js";
import type { Abi } from "../ctypes/abi.js";
import { baseTypes, VOID } from "../ctypes/base-types.js";
import type { EnumConstant, Parameter, StructBody } from "../ctypes/members.js";
import { shortPointerStorage } from "../ctypes/storage.js";
import {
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
import { SeicentoError } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { visible } from "../support/text.js";
import { readArray, readFatPointer, readString } from "./arrays.js";
import { byteOrderOf, readBaseType } from "./base-types.js";
import { AT, ATE, TAG } from "./constants.js";
import { isOpen, OpenLayout } from "./dynamic-types.js";
import type { Entry } from "./entry.js";
import { bodyOf } from "./layouts.js";
import { readFields } from "./members.js";
import { qualifiedName } from "./qualified-names.js";
import { readRecord } from "./records.js";
import { chainOf, readSubrange, statedSize, storedAs } from "./subranges.js";
import { templateArguments } from "./templates.js";
import type { Unit } from "./unit.js";
import { attributeRefusal, refusedType, tagRefusal } from "./vocabulary.js";

const QUALIFIERS = new Map<number, QualifiedType["qualifier"]>([
  [TAG.const_type, "const"],
  [TAG.immutable_type, "const"],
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
const OBJECTS = new Set<number>([TAG.variable, TAG.constant, TAG.formal_parameter, TAG.member, TAG.inheritance]);
const FUNCTIONS = new Set<number>([TAG.subprogram, TAG.inlined_subroutine, TAG.subroutine_type]);
const DECLARATORS = new Set<number>([...SIGILS.keys(), TAG.array_type, TAG.subroutine_type]);
const INTEGER_NAMES: Record<number, string> = { 1: "char", 2: "short", 4: "int", 8: "long long" };

/** Where types come from, and how to look beyond it. */
interface TypeHome {
  readonly abi: Abi;
  readonly module: string | null;
  /** What is added to the addresses in the module. */
  readonly bias?: bigint;
  /** The definition of `struct x`, `union x` or `enum x`, in any unit or module. */
  findDefinition(name: string): CType | null;
}

/** GNAT can hide a layout in a name such as `table___XP1`, for a debugger to decode. `___XUB` is only a pair of bounds. */
function encodedNameRefusal(entry: Entry): string | null {
  const suffix = entry.unit.dialect === "ada" ? /___X(?!UB$)[A-Z]+/.exec(entry.name ?? "")?.[0] : undefined;
  return suffix ? `GNAT's encoding ${suffix} is not supported` : null;
}

/** A vector is aligned to its size. */
function vectorSize(entry: Entry, type: CType): number | null {
  const elementSize = entry.type && statedSize(entry.type);
  return statedSize(entry) ?? (type.kind === "array" && type.length && elementSize ? type.length * elementSize : null);
}

function parameterEntries(entry: Entry): Entry[] {
  return [...entry.children()].flatMap((child) =>
    child.tag === TAG.GNU_formal_parameter_pack ? [...child.children()] : [child],
  );
}

/** Turns entries into C types. Each is made once, and what it refers to is decoded only when asked for. */
export class TypeReader {
  readonly abi: Abi;
  readonly bias: bigint;
  readonly #home: TypeHome;
  readonly #types = new WeakMap<Unit, Map<number, CType>>();

  constructor(home: TypeHome) {
    this.abi = home.abi;
    this.bias = home.bias ?? 0n;
    this.#home = home;
  }

  /** The type that `entry` is; for a function, its prototype. */
  read(entry: Entry | null): CType {
    if (!entry) return VOID;
    const real = entry.reference(AT.signature) ?? entry;
    const types = cached(this.#types, real.unit, () => new Map<number, CType>());
    return cached(types, real.offset, () => {
      const keywordless = real.unit.language !== "c";
      const type = this.#build(real);
      const statedAlignment = real.number(AT.alignment) || (real.flag(AT.GNU_vector) ? vectorSize(real, type) : null);
      if (statedAlignment && Number.isSafeInteger(statedAlignment)) Object.assign(type, { statedAlignment });
      return Object.assign(type, {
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
    const type = this.read(entry.type);
    if (!OBJECTS.has(entry.tag)) return type;
    const declared = entry.holderOf(AT.type);
    const order = byteOrderOf(entry.has(AT.endianity) ? entry : declared, this.abi);
    const refusal =
      attributeRefusal(entry) ?? (declared === entry ? null : attributeRefusal(declared)) ?? encodedNameRefusal(entry);
    if (!refusal && !order) return type;
    const reversed = !refusal && typeof order !== "string" ? storedAs(type, order!) : null;
    const why = refusal ?? (typeof order === "string" ? order : "DW_AT_endianity is supported only on numbers");
    return reversed ?? refusedType(entry.type?.name ?? "?", entry.type && statedSize(entry.type), why);
  }

  #build(entry: Entry): CType {
    const { tag } = entry;
    const target = (): CType => this.typeOf(entry);
    const pointerSize = entry.unit.header.addressSize;
    const refuse = (why: string): CType => refusedType(qualifiedName(entry) ?? "?", statedSize(entry), why);
    const refusal = FUNCTIONS.has(tag) ? null : (attributeRefusal(entry) ?? encodedNameRefusal(entry));
    if (refusal) return refuse(refusal);
    const keyword = KEYWORDS.get(tag);
    if (keyword) return keyword === "enum" ? this.#enum(entry) : this.#struct(entry, keyword);
    if (QUALIFIERS.has(tag)) return new QualifiedType(QUALIFIERS.get(tag)!, target);
    if (SIGILS.has(tag)) return this.#pointer(entry);
    switch (tag) {
      case TAG.base_type:
        return readBaseType(entry, this.abi);
      case TAG.typedef:
      case TAG.template_alias:
        return new TypedefType(qualifiedName(entry) ?? "?", target);
      case TAG.subrange_type: {
        const range = readSubrange(entry, (base) => this.read(base));
        return entry.name === null ? range : new TypedefType(entry.name, range);
      }
      case TAG.array_type:
        return readArray(entry, this);
      case TAG.string_type:
        return readString(entry, this);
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
          Math.min(entry.number(AT.byte_size) ?? (isMethod ? 2 * pointerSize : pointerSize), 32),
          !isMethod,
        );
      }
      case TAG.unspecified_type:
        return entry.name?.includes("nullptr")
          ? new TypedefType(entry.name, new PointerType(VOID, pointerSize))
          : new UndefinedType(entry.name ?? "void");
      default:
        return refuse(tagRefusal(tag));
    }
  }

  #pointer(entry: Entry): CType {
    const alias = ["rust", "go"].includes(entry.unit.language) ? entry.name : null;
    const size = entry.number(AT.byte_size) ?? this.abi.shortPointers?.size ?? entry.unit.header.addressSize;
    if (!(size >= 1 && size <= 8))
      return refusedType("pointer", size, `a pointer with DW_AT_byte_size ${size} is not supported`);
    const addressClass = entry.number(AT.address_class);
    const target = (): CType => {
      const type = this.typeOf(entry);
      if (!addressClass) return type;
      // Spelling a pointer, array or function could lead back here.
      const isSpeltAlone = entry.type && !DECLARATORS.has(chainOf(entry.type).at(-1)!.tag);
      return refusedType(
        isSpeltAlone ? type.name : "?",
        () => type.knownSize,
        `DW_AT_address_class ${addressClass} is not supported`,
      );
    };
    const pointer = new PointerType(target, size, SIGILS.get(entry.tag), alias);
    if (addressClass || size !== this.abi.shortPointers?.size) return pointer;
    const isCode = entry.type !== null && chainOf(entry.type).at(-1)!.tag === TAG.subroutine_type;
    return Object.assign(pointer, { storage: shortPointerStorage(this.abi, isCode) });
  }

  /** A struct whose members may depend on the object, or on the frame that it is in. */
  #record(entry: Entry, keyword: StructType["keyword"], tag: string | null): CType {
    const descriptor = entry.unit.dialect === "ada" ? readFatPointer(entry, this) : null;
    if (descriptor) return descriptor;
    const layout = lazy(() => readRecord(entry, keyword, tag, this));
    const body = (): StructBody => bodyOf(layout());
    const dynamicLayout = lazy(() => (isOpen(layout(), this.abi) ? new OpenLayout(layout()) : null));
    return Object.assign(new StructType(keyword, tag, body), { dynamicLayout });
  }

  #struct(entry: Entry, keyword: StructType["keyword"]): CType {
    const tag = qualifiedName(entry);
    const { dialect } = entry.unit;
    const isDeclaration = entry.flag(AT.declaration);
    if (!isDeclaration && (dialect !== "ordinary" || entry.constant(AT.byte_size) === null))
      return this.#record(entry, keyword, tag);
    // This is all that gfortran writes for an array of strings whose length is not fixed.
    if (tag === null && dialect === "fortran") return refusedType("?", null, "its type is only a DW_AT_declaration");
    return new StructType(keyword, tag, (): StructBody | null => {
      if (isDeclaration) {
        const definition = tag === null ? null : this.#home.findDefinition(`${keyword} ${tag}`);
        if (definition?.refusal)
          throw new SeicentoError(`${visible(definition.name)} cannot be read: ${definition.refusal}`);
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
      () => {
        const underlying = this.#underlying(entry, stated);
        const order = byteOrderOf(entry, this.abi);
        if (typeof order === "string") return refusedType(underlying.name, null, order);
        return (order && storedAs(underlying, order)) ?? underlying;
      },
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
