// Writes types in the names language as Cinquecento has it, with none of our additions to it.
import type { Abi } from "../../ctypes/abi.js";
import { integerOf } from "../../ctypes/classify.js";
import { isTagged, outlineOf, TypeComparer, unqualified } from "../../ctypes/equality.js";
import type { Field, StructBody } from "../../ctypes/members.js";
import { isContiguous, isDynamic } from "../../ctypes/storage.js";
import { isStruct } from "../../ctypes/types.js";
import type { ArrayType, CType, EnumType, FunctionType, IntType, StructType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import { hex } from "../../support/numbers.js";
import { storageOf } from "../scalars.js";
import { attributeText, identifier, prefixed, UniqueNames } from "./spelling.js";
import { ENUM_SUFFIX, StandIns, UNPLACED, type BaseType } from "./stand-ins.js";

/** Types that mention each other several times over would otherwise grow exponentially. */
const LONGEST_DECLARATION = 2 ** 20;
const WIDEST_BITS = 64;

function isBase(type: CType): type is BaseType {
  return type.kind === "int" || type.kind === "float" || type.kind === "complex";
}

/** A padded array, such as a vector of three floats, is lengthened to keep its size. */
function writtenLength({ length, storage, target }: ArrayType): number | null {
  return storage?.size === undefined || !target.knownSize ? length : storage.size / target.knownSize;
}

/** A names file cannot give a member its own byte order, scale, stride or descriptor. */
function isStoredAsInC(type: CType): boolean {
  const { resolved } = type;
  // Each member of a struct answers for itself, and one whose place varies has no offset.
  if (isStruct(resolved) && (!isDynamic(type) || resolved.knownSize !== null)) return true;
  const number = resolved.kind === "complex" ? resolved.part : resolved;
  const { littleEndian, bits, bias, scale, signed, mayBeUnsigned } =
    (resolved.kind !== "pointer" && storageOf(number)) || {};
  if (![littleEndian, bits, bias, scale, signed, mayBeUnsigned].every((fact) => fact === undefined)) return false;
  if (!isContiguous(type) || isDynamic(type)) return false;
  return resolved.kind !== "array" || Number.isInteger(writtenLength(resolved) ?? 0);
}

/** Cinquecento gives an enum the type of the sum of its values, so their suffixes choose it. */
function enumLiteral(value: bigint, { size, signed }: IntType): string {
  const suffix = size < 4 ? "" : `${signed && (size <= 8 || value < 2n ** 63n) ? "" : "U"}${size > 4 ? "LL" : ""}`;
  const least = -(2n ** (size > 4 ? 63n : 31n));
  // The least number has no positive partner to negate.
  if (value === least) return `${value + 1n}${suffix} - 1`;
  return `${value < 2n ** 31n ? value : hex(value)}${suffix}`;
}

function checkLength(text: string): string {
  if (text.length > LONGEST_DECLARATION) throw new SeicentoError("A declaration is longer than the limit of 1 MiB");
  return text;
}

/** Names, declares and defines the types of one names file. */
export class TypePrinter {
  /** Every type that has been given a name, which grows as definitions mention others. */
  readonly named: { readonly name: string; readonly type: CType }[] = [];
  readonly standIns: StandIns;
  readonly #abi: Abi | null;
  readonly #comparer = new TypeComparer();
  readonly #unique = new UniqueNames();
  readonly #names = new Map<CType, string>();
  readonly #lookalikes = new Map<string, CType[]>();
  /** The only type of each name, or null once there are several. Only those need to be looked into. */
  readonly #onlyOfName = new Map<string, CType | null>();
  #anonymous = 0;

  /** `abi` is null for a type that is printed alone. Types with no tag are then defined where they are used. */
  constructor(abi: Abi | null) {
    this.#abi = abi;
    this.standIns = new StandIns(abi);
  }

  /** Whether `type` needs no definition: it is C's own, or is one that a names file cannot define. */
  isBuiltIn(type: CType): boolean {
    if (isBase(type)) return !this.standIns.needsTypedef(type);
    return type.kind !== "typedef" && !isTagged(type);
  }

  /** Debug info repeats a type in every file that uses it, so equal copies share one name. */
  nameOf(type: CType): string {
    return cached(this.#names, type, () => {
      const twin = this.#earlierTwinOf(type);
      if (twin) return this.#names.get(twin)!;
      const name = this.#unique.claim(this.#wantedName(type));
      this.named.push({ name, type });
      return name;
    });
  }

  /** The declaration of `name` as a `given`. An empty name gives the bare type. */
  declare(given: CType, name: string, depth = 0): string {
    let declarator = name;
    let type = unqualified(given);
    for (; this.#isDerived(type); type = unqualified(type.target)) {
      checkNesting(++depth, "A type");
      if (type.kind === "pointer") declarator = `*${declarator}`;
      else {
        if (declarator.startsWith("*")) declarator = `(${declarator})`;
        declarator += type.kind === "array" ? `[${writtenLength(type) ?? ""}]` : `(${this.#parameters(type, depth)})`;
      }
    }
    const gap = declarator === "" || declarator.startsWith("[") ? "" : " ";
    return checkLength(this.#specifier(type, depth) + gap + declarator);
  }

  /** The definition with no closing semicolon, or null if there is nothing to define. */
  define(type: CType): string | null {
    if (this.isBuiltIn(type)) return null;
    if (type.kind === "typedef") return `typedef ${this.declare(type.target, this.nameOf(type))}`;
    if (!isStoredAsInC(type)) return null;
    if (isBase(type)) return `typedef ${this.standIns.nameOf(type)} ${this.nameOf(type)}`;
    if (type.kind === "enum") {
      if (!type.underlying) return null;
      this.#enumStandIn(type);
      return `${this.nameOf(type)} ${this.#constants(type)}`;
    }
    return isStruct(type) && type.body ? `${this.nameOf(type)} ${this.#body(type.body, 0)}` : null;
  }

  /** The equal type that has been named already. If there is none, `type` is noted for those that come later. */
  #earlierTwinOf(type: CType): CType | undefined {
    const lookalikesOf = (each: CType): CType[] =>
      cached(this.#lookalikes, `${each.name} ${outlineOf(each)}`, () => []);
    const only = this.#onlyOfName.get(type.name);
    this.#onlyOfName.set(type.name, only === undefined ? type : null);
    if (only === undefined) return undefined;
    if (only) lookalikesOf(only).push(only);
    const lookalikes = lookalikesOf(type);
    const twin = lookalikes.find((other) => this.#comparer.equal(type, other));
    if (!twin) lookalikes.push(type);
    return twin;
  }

  #isDerived(type: CType): type is Extract<CType, { kind: "pointer" | "array" | "function" }> {
    if (type.kind !== "pointer") return type.kind === "function" || (type.kind === "array" && isStoredAsInC(type));
    return !this.#abi || type.size === (this.#abi.shortPointers?.size ?? this.#abi.pointerSize);
  }

  #specifier(type: CType, depth: number): string {
    if (type.kind === "typedef") return this.nameOf(type);
    if (!isStoredAsInC(type) || type.refusal) return this.standIns.unsupported(type.knownSize);
    if (isBase(type)) return this.isBuiltIn(type) ? this.standIns.nameOf(type) : this.nameOf(type);
    // A pointer of another width than the machine's keeps its size and its value.
    if (type.kind === "pointer") return this.standIns.integerOfSize(type.size, false);
    if (isTagged(type)) return this.#tagged(type, depth);
    // An assembler gives each function a result of no particular type, which we call void.
    if (type.name === "void") return "void";
    // A names file's undefined type keeps its name. One from debug info, such as C++'s `auto`, could never be defined.
    return type.knownSize === null && !type.origin ? this.nameOf(type) : this.standIns.unsupported(type.knownSize);
  }

  #tagged(type: StructType | EnumType, depth: number): string {
    const isInPlace = this.#abi === null && type.tag === null;
    if (type.kind !== "enum")
      return isInPlace && type.body ? `${type.kind} ${this.#body(type.body, depth + 1)}` : this.nameOf(type);
    const standIn = this.#enumStandIn(type);
    if (!isInPlace || !type.underlying) return standIn ?? this.nameOf(type);
    if (!standIn) return `enum ${this.#constants(type)}`;
    this.standIns.definitions.set(this.nameOf(type), this.define(type)!);
    return standIn;
  }

  #wantedName(type: CType): string {
    if (!isTagged(type)) return type.name === "class" ? "class$" : identifier(type.name);
    // Types that are printed one by one may be put in one file, so there a count would not tell them apart.
    const first = this.#abi === null && type.kind === "enum" ? type.constants[0]?.name : undefined;
    return `${type.kind} ${identifier(type.tag ?? (first ? `$anon_${first}` : `$anon${this.#anonymous++}`))}`;
  }

  #parameters({ parameters, prototyped, variadic }: FunctionType, depth: number): string {
    // Cinquecento has no `(...)`, and takes `()` to say nothing of the parameters.
    if (parameters.length === 0) return prototyped && !variadic ? "void" : "";
    let list = "";
    for (const { name, type, attributes } of parameters) {
      const parts = [attributeText(null, attributes), this.declare(type, name ? identifier(name) : "", depth)];
      list = checkLength(`${list}${list && ", "}${parts.filter(Boolean).join(" ")}`);
    }
    return prototyped && variadic ? `${list}, ...` : list;
  }

  #body({ fields, size, attributes, sizedFor, alignment }: StructBody, depth: number): string {
    checkNesting(depth, "A type");
    // Members after one of varying length have no offsets to print, so the layout is left to the ABI again.
    const isFlowing = Boolean(sizedFor && alignment);
    const members = fields.map((field) => (isFlowing ? this.#flowingMember(field, depth) : this.#member(field, depth)));
    const lines = [...members, attributeText(isFlowing ? null : size, attributes)].filter(Boolean);
    const body = `{\n${lines.map((line) => `\t${line.replaceAll("\n", "\n\t")};\n`).join("")}}`;
    return isFlowing ? `${body} __attribute__((${alignment === 1 ? "packed" : `aligned(${alignment})`}))` : body;
  }

  #flowingMember(field: Field, depth: number): string {
    const width = field.bitSize === undefined ? "" : ` : ${field.bitSize}`;
    const name = field.name === null ? "" : identifier(field.name);
    return prefixed(attributeText(null, field.attributes), this.#memberCode(field, name, depth) + width);
  }

  /** A member's line, or "" for one that cannot be written. */
  #member(field: Field, depth: number): string {
    const { type, offset, bitSize, attributes } = field;
    if (field.name === null && !isStruct(type.resolved) && type.resolved.kind !== "undefined") return "";
    const name = field.name !== null ? identifier(field.name) : offset === null ? UNPLACED : "";
    const bit = field.bitOffset ?? (offset === null ? null : offset * 8);
    if (bitSize === undefined || bit === null)
      return prefixed(attributeText(offset, attributes), this.#memberCode(field, name, depth));
    if (!isStoredAsInC(type) || type.resolved.refusal || bitSize > WIDEST_BITS || bitSize < 1) return "";
    // The stand-in for a wide integer is an array, which cannot hold a bit-field.
    const holder = integerOf(type);
    const isArray = holder !== null && ![1, 2, 4, 8].includes(holder.size);
    const code = isArray ? `${this.standIns.integerOfSize(8, holder.signed)} ${name}` : this.declare(type, name, depth);
    const place = `@@(8*${hex(Math.floor(bit / 8))}+${hex(bit % 8)})`;
    return prefixed(attributeText(null, attributes), `${place}\t${code} : ${bitSize}`);
  }

  #memberCode({ type, lengthMember }: Field, name: string, depth: number): string {
    if (lengthMember === undefined || type.kind !== "array") return this.declare(type, name, depth);
    return this.declare(type.target, `${name}[${lengthMember}]`, depth);
  }

  /** The integer typedef that stands in for an enum whose constants cannot give it its size; null if they can. */
  #enumStandIn(type: EnumType): string | null {
    const { underlying, constants } = type;
    if (!underlying) return null;
    const { size, signed } = underlying;
    const isInt = size === 4 && !this.#abi?.intSize;
    if (constants.length > 0 ? isInt || size === 8 : isInt && signed) return null;
    const name = this.nameOf(type).slice("enum ".length) + ENUM_SUFFIX;
    const holder =
      underlying.encoding === "boolean" && size === 1 ? "_Bool" : this.standIns.integerOfSize(size, signed);
    this.standIns.definitions.set(name, `typedef ${holder} ${name}`);
    return name;
  }

  #constants({ constants, underlying }: EnumType): string {
    const fitting = constants.filter(({ value }) => value >= -(2n ** 63n) && value < 2n ** 64n);
    return `{\n${fitting.map(({ name, value }) => `\t${identifier(name)} = ${enumLiteral(value, underlying!)},\n`).join("")}}`;
  }
}
