import type { Abi, FloatFormat } from "../ctypes/abi.js";
import { baseTypeName, VOID } from "../ctypes/base-types.js";
import type { Attributes, EnumConstant, Field, Parameter, StructBody } from "../ctypes/members.js";
import {
  ArrayType,
  EnumType,
  FloatType,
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
import { checkNesting } from "../support/limits.js";
import { INT, KIND } from "./constants.js";
import type { BtfRecord, BtfRecords } from "./records.js";

const INTEGER_SIZES = [1, 2, 4, 8, 16];
const ENUM_HOLDERS: Readonly<Record<number, string>> = { 1: "char", 2: "short", 4: "int", 8: "long long" };
const RENAMINGS: readonly number[] = [KIND.TYPEDEF, KIND.CONST, KIND.VOLATILE, KIND.RESTRICT, KIND.TYPE_TAG];
const DECLARATIONS: readonly number[] = [KIND.FUNC, KIND.VAR];
const WHOLE_DECLARATION = -1;

/** Where types come from, and how to look beyond it. */
export interface BtfHome {
  readonly abi: Abi;
  readonly module: string | null;
  /** The definition of `struct x`, `union x` or `enum x`, in any module. */
  findDefinition(name: string): CType | null;
}

/** The name that C gives to a record which defines a named type; null for any other record. */
export function typeNameOf({ kind, name }: BtfRecord): string | null {
  if (name === "") return null;
  if (kind === KIND.STRUCT || kind === KIND.UNION) return `${kind === KIND.UNION ? "union" : "struct"} ${name}`;
  if (kind === KIND.ENUM || kind === KIND.ENUM64) return `enum ${name}`;
  return kind === KIND.TYPEDEF || kind === KIND.INT || kind === KIND.FLOAT ? name : null;
}

/** Compilers that predate `BTF_KIND_ENUM64` cut the constants of a wide enum to 32 bits, so they cannot be trusted. */
export function hasCutConstants({ kind, sizeOrType }: BtfRecord): boolean {
  return kind === KIND.ENUM && sizeOrType > 4;
}

function floatFormat(name: string, size: number, abi: Abi): FloatFormat | null {
  if (size === 2) return name.includes("bf") ? "bfloat16" : "binary16";
  if (size === 4 || size === 8) return size === 4 ? "binary32" : "binary64";
  if (size === 16 && /float128/i.test(name)) return "binary128";
  return name === "long double" && size === abi.longDouble?.size ? abi.longDouble.format : null;
}

/** Turns the records of one BTF into C types. Each is made once, and what it refers to is decoded only when asked for. */
export class BtfTypes {
  readonly records: BtfRecords;
  /** The types that split BTF adds to. */
  readonly base: BtfTypes | null;
  readonly #home: BtfHome;
  readonly #isDistilled: boolean;
  readonly #origin: CType["origin"];
  readonly #types = new Map<number, CType>();
  readonly #tags = lazy(() => {
    const tags = new Map<string, string[]>();
    for (const tag of this.records.ofKinds(KIND.DECL_TAG))
      cached(tags, `${tag.sizeOrType} ${tag.word(0) | 0}`, () => []).push(tag.name);
    return tags;
  });
  /** Before version 1.24, pahole marked no kind of `char` as signed. */
  readonly #marksSignedChars = lazy(() =>
    [...this.records.named("signed char")].every((record) => record.kind !== KIND.INT || record.word(0) >>> 24 !== 0),
  );

  /** A distilled base, which a module may carry in `.BTF.base`, keeps only the names and sizes of structs and enums. */
  constructor(records: BtfRecords, base: BtfTypes | null, home: BtfHome, isDistilled = false) {
    this.#isDistilled = isDistilled;
    this.records = records;
    this.base = base;
    this.#home = home;
    this.#origin = { file: () => null, module: home.module, language: () => "c", keywordless: false };
  }

  /** The type with this id; for a function or a variable, the type that it has. */
  read(id: number): CType {
    const known = this.#types.get(id);
    if (known) return known;
    const record = this.#beyond(id, [KIND.TYPE_TAG, ...DECLARATIONS]);
    if (!record) return VOID;
    if (this.base && record.id < this.records.firstId) return this.base.read(record.id);
    return cached(this.#types, record.id, () => Object.assign(this.#build(record), { origin: this.#origin }));
  }

  /** The `btf_decl_tag`s of a declaration, or of one of its members or parameters. */
  attributesOf(id: number, component = WHOLE_DECLARATION): { attributes?: Attributes } {
    const tags = this.#tags().size === 0 ? undefined : this.#tags().get(`${id} ${component}`);
    return tags ? { attributes: { tags } } : {};
  }

  /** The type of a `BTF_KIND_FUNC`. Its parameters' tags are its own, since functions share their prototypes. */
  functionType(func: BtfRecord): CType {
    const prototype = this.#beyond(func.sizeOrType, []);
    if (prototype?.kind !== KIND.FUNC_PROTO) return this.read(func.id);
    return Object.assign(this.#function(prototype, func.id), { origin: this.#origin });
  }

  /** The first record from `id` on that is of none of these kinds; null for `void`. */
  #beyond(id: number, kinds: readonly number[]): BtfRecord | null {
    for (let depth = 1; id !== 0; depth++) {
      checkNesting(depth, "A chain of BTF types");
      const record = this.records.record(id);
      if (!kinds.includes(record.kind)) return record;
      id = record.sizeOrType;
    }
    return null;
  }

  #build(record: BtfRecord): CType {
    const { id, kind, name, sizeOrType } = record;
    const target = (): CType => this.read(sizeOrType);
    switch (kind) {
      case KIND.INT:
        return this.#integer(record);
      case KIND.FLOAT:
        if (sizeOrType > 16) throw this.#damage(record, "has an impossible size");
        return new FloatType(name, sizeOrType, floatFormat(name, sizeOrType, this.#home.abi));
      case KIND.PTR:
        return new PointerType(target, this.#home.abi.pointerSize);
      case KIND.ARRAY:
        return new ArrayType(() => this.read(record.word(0)), record.word(2));
      case KIND.STRUCT:
      case KIND.UNION:
        if (this.#isDistilled && name) return this.#declaredStruct(name, kind === KIND.UNION, sizeOrType);
        return new StructType(kind === KIND.UNION ? "union" : "struct", name || null, () => this.#body(record));
      case KIND.FWD:
        return this.#declaredStruct(name, record.kindFlag, null);
      case KIND.ENUM:
      case KIND.ENUM64:
        return this.#enum(record);
      case KIND.TYPEDEF:
        return new TypedefType(name, target, this.attributesOf(id).attributes);
      case KIND.CONST:
        return new QualifiedType("const", target);
      case KIND.VOLATILE:
        return new QualifiedType("volatile", target);
      case KIND.RESTRICT:
        return new QualifiedType("restrict", target);
      case KIND.FUNC_PROTO:
        return this.#function(record, id);
      default:
        throw this.#damage(record, "is used as a type, but is a section or a tag");
    }
  }

  #integer(record: BtfRecord): CType {
    const size = record.sizeOrType;
    if (!INTEGER_SIZES.includes(size)) throw this.#damage(record, "has an impossible size");
    const name = baseTypeName(record.name.split(" ")) ?? record.name;
    const encoding = record.word(0) >>> 24;
    if (encoding & INT.BOOL) return new IntType(name, size, false, "boolean");
    const isUnmarked =
      name === "signed char" || (name === "char" && this.#home.abi.charSigned && !this.#marksSignedChars());
    const isCharacter = size === 1 && ((encoding & INT.CHAR) !== 0 || name.endsWith("char"));
    return new IntType(name, size, (encoding & INT.SIGNED) !== 0 || isUnmarked, isCharacter ? "character" : "integer");
  }

  #declaredStruct(name: string, isUnion: boolean, size: number | null): CType {
    const keyword = isUnion ? "union" : "struct";
    return new StructType(keyword, name || null, () => {
      const definition = name ? this.#home.findDefinition(`${keyword} ${name}`) : null;
      return definition instanceof StructType && (size ?? definition.size) === definition.size ? definition.body : null;
    });
  }

  #body(record: BtfRecord): StructBody {
    const fields = Array.from({ length: record.vlen }, (_, index) => this.#field(record, index));
    return { size: record.sizeOrType, fields, ...this.attributesOf(record.id) };
  }

  #field(struct: BtfRecord, index: number): Field {
    const [nameOffset, typeId, placement] = [0, 1, 2].map((word) => struct.word(3 * index + word));
    const name = this.records.string(nameOffset) || null;
    const held = this.#beyond(typeId, RENAMINGS);
    const { bitOffset, bitSize } = bitsOf(placement, struct.kindFlag, held);
    const isLast = struct.kind === KIND.STRUCT && index === struct.vlen - 1;
    const type = isLast ? this.#flexible(this.read(typeId)) : this.read(typeId);
    const field = { name, type, offset: Math.floor(bitOffset / 8), ...this.attributesOf(struct.id, index) };
    if (bitSize === null) return field;
    const isNumber = held?.kind === KIND.INT || held?.kind === KIND.ENUM || held?.kind === KIND.ENUM64;
    if (!isNumber || bitSize > 8 * held.sizeOrType) throw this.#damage(struct, "has an impossible bit-field");
    return { ...field, bitOffset, bitSize };
  }

  /** BTF writes a flexible array as one of no elements. */
  #flexible(type: CType): CType {
    if (type.kind !== "array" || type.length !== 0) return type;
    return Object.assign(new ArrayType(() => type.target, null), { origin: this.#origin });
  }

  #enum(record: BtfRecord): CType {
    const { kind, name, vlen, sizeOrType: size, kindFlag: isSigned } = record;
    if (vlen === 0) return this.#declaredEnum(name);
    const holder = size === 8 && this.#home.abi.longSize === 8 ? "long" : ENUM_HOLDERS[size];
    if (!holder) throw this.#damage(record, "has an impossible size");
    const spelling = isSigned ? holder.replace("char", "signed char") : `unsigned ${holder}`;
    const constant = (_: unknown, index: number): EnumConstant => {
      const at = (kind === KIND.ENUM64 ? 3 : 2) * index;
      const high = kind === KIND.ENUM64 ? BigInt(record.word(at + 2)) << 32n : 0n;
      const value = (isSigned ? BigInt.asIntN : BigInt.asUintN)(8 * size, high | BigInt(record.word(at + 1)));
      return { name: this.records.string(record.word(at)), value };
    };
    const constants = (): EnumConstant[] => (hasCutConstants(record) ? [] : Array.from({ length: vlen }, constant));
    return new EnumType(name || null, new IntType(spelling, size, isSigned), constants);
  }

  #declaredEnum(name: string): CType {
    const definition = lazy(() => {
      const type = name ? this.#home.findDefinition(`enum ${name}`) : null;
      return type instanceof EnumType ? type : null;
    });
    const underlying = (): CType => definition()?.target ?? new UndefinedType(`enum ${name}`);
    return new EnumType(name || null, underlying, () => definition()?.constants ?? []);
  }

  #function(prototype: BtfRecord, taggedId: number): CType {
    const isVariadic = prototype.vlen > 0 && prototype.word(2 * prototype.vlen - 1) === 0;
    const parameter = (_: unknown, index: number): Parameter => ({
      name: this.records.string(prototype.word(2 * index)) || null,
      type: this.read(prototype.word(2 * index + 1)),
      ...this.attributesOf(taggedId, index),
    });
    const count = prototype.vlen - Number(isVariadic);
    const parameters = (): Parameter[] => Array.from({ length: count }, parameter);
    // Nothing but `...` is how C's `f()` is written.
    const isPrototyped = !isVariadic || count > 0;
    const returns = (): CType => this.read(prototype.sizeOrType);
    return new FunctionType(returns, parameters, isVariadic && isPrototyped, isPrototyped);
  }

  #damage({ id }: BtfRecord, problem: string): SeicentoError {
    return new SeicentoError(`${this.records.parts.what} is damaged: type ${id} ${problem}`);
  }
}

/**
 * Where a member's bits are; `bitSize` is null unless it is a bit-field. With the struct's kind flag, the member holds
 * its own width. Without it, the member has an integer type that is narrower than its bytes.
 */
function bitsOf(
  placement: number,
  kindFlag: boolean,
  held: BtfRecord | null,
): { bitOffset: number; bitSize: number | null } {
  if (kindFlag && placement >>> 24) return { bitOffset: placement & 0xffffff, bitSize: placement >>> 24 };
  const whole = 8 * (held?.sizeOrType ?? 0);
  const [skipped, width] = held?.kind === KIND.INT ? [(held.word(0) >>> 16) & 0xff, held.word(0) & 0xff] : [0, whole];
  const bitOffset = placement + skipped;
  return { bitOffset, bitSize: width !== whole || bitOffset % 8 !== 0 ? width : null };
}
