import type { Abi } from "../../ctypes/abi.js";
import { baseTypeName, baseTypes } from "../../ctypes/base-types.js";
import { checkNamespace } from "../../ctypes/combined-namespaces.js";
import { isTagged, outlineOf, TypeComparer, unqualified } from "../../ctypes/equality.js";
import type { Field, StructBody } from "../../ctypes/members.js";
import type { CSymbol, Namespace } from "../../ctypes/namespace.js";
import { declaration, isAnonymous } from "../../ctypes/spelling.js";
import { isContiguous, isDynamic } from "../../ctypes/storage.js";
import { ArrayType, FunctionType, isStruct, isType, PointerType, UndefinedType } from "../../ctypes/types.js";
import type { CType, EnumType, IntType } from "../../ctypes/types.js";
import { cached } from "../../support/lazy.js";
import { checkNesting } from "../../support/limits.js";
import { compare, hex } from "../../support/numbers.js";
import { storageOf } from "../scalars.js";
import { attributeText, identifier } from "./spelling.js";

const INTEGERS_BY_SIZE: Record<number, string> = { 1: "char", 2: "short", 4: "int", 8: "long long", 16: "__int128" };

/** A names file cannot give a member its own byte order, scale, stride or descriptor, so such a type is left undefined. */
function isStoredAsInC(type: CType): boolean {
  const { littleEndian, bits, bias, scale, signed } = (type.resolved.kind !== "pointer" && storageOf(type)) || {};
  const isUsualNumber = [littleEndian, bits, bias, scale, signed].every((fact) => fact === undefined);
  return isUsualNumber && isContiguous(type) && !isDynamic(type);
}

/** Hands out each name once: a second claim on `name` gets `name$2`. */
class UniqueNames {
  readonly #counts = new Map<string, number>();

  claim(wanted: string): string {
    let [name, count] = [wanted, this.#counts.get(wanted) ?? 1];
    while (this.#counts.has(name)) name = `${wanted}$${++count}`;
    this.#counts.set(name, 1).set(wanted, count);
    return name;
  }
}

function prefixed(attributes: string, code: string): string {
  return attributes ? `${attributes}\t${code}` : code;
}

class Printer {
  /** Every type that has been given a name, which grows as definitions mention others. */
  readonly named: { readonly name: string; readonly type: CType }[] = [];
  readonly #abi: Abi | null;
  readonly #comparer = new TypeComparer();
  readonly #unique = new UniqueNames();
  readonly #names = new Map<CType, string>();
  readonly #lookalikes = new Map<string, CType[]>();
  #anonymous = 0;

  constructor(abi: Abi | null) {
    this.#abi = abi;
  }

  /** Debug info repeats a type in every file that uses it, so equal copies share one name. */
  nameOf(type: CType): string {
    return cached(this.#names, type, () => {
      const base = this.#baseName(type);
      if (base) return base;
      const lookalikes = cached(this.#lookalikes, `${type.name} ${outlineOf(type)}`, () => []);
      const twin = lookalikes.find((other) => this.#comparer.equal(type, other));
      if (twin) return this.#names.get(twin)!;
      lookalikes.push(type);
      const name = this.#unique.claim(this.#wantedName(type));
      this.named.push({ name, type });
      return name;
    });
  }

  declare(type: CType, name: string): string {
    return declaration(this.#spellable(type, "", 0), name);
  }

  /** The definition with no closing semicolon, or null if there is nothing to define. */
  define(type: CType): string | null {
    if (this.#baseName(type)) return null;
    if (type.kind === "typedef") return `typedef ${this.declare(type.target, this.nameOf(type))}`;
    if (type.kind === "enum") return type.underlying && this.#enum(type);
    if (type.kind === "int") return `typedef ${this.#integerName(type)} ${this.nameOf(type)}`;
    if (type.kind === "float" || type.kind === "complex")
      return `typedef unsigned char ${this.nameOf(type)}[${type.knownSize ?? ""}]`;
    if (!isStruct(type) || !type.body) return null;
    const head = this.nameOf(type);
    if (type.body.sizedFor && type.body.alignment) return this.#flowing(head, type.body, type.body.alignment);
    const members = type.fields.flatMap((field) => this.#member(field));
    const closing = attributeText(type.body.size, type.body.attributes);
    return `${head} {\n${[...members, ...(closing ? [closing] : [])].map((line) => `\t${line};\n`).join("")}}`;
  }

  /** Members after one of varying length have no offsets to print, so the layout is left to the ABI again. */
  #flowing(head: string, { fields, attributes }: StructBody, alignment: number): string {
    const members = fields.flatMap((field) => this.#member({ ...field, offset: null, bitOffset: undefined }));
    const lines = [...members, attributeText(null, attributes)].filter(Boolean).map((line) => `\t${line};\n`);
    return `${head} {\n${lines.join("")}} __attribute__((${alignment === 1 ? "packed" : `aligned(${alignment})`}))`;
  }

  #baseName(type: CType): string | null {
    if (!["void", "int", "float", "complex"].includes(type.kind)) return null;
    const name = baseTypeName(type.name.split(" "));
    const size = name && this.#abi && baseTypes(this.#abi).get(name)?.knownSize;
    if (!name || (size && type.knownSize && size !== type.knownSize)) return null;
    // The language has no _Complex keyword, but any type can be named between single quotes.
    return type.kind === "complex" ? `'${name}'` : name;
  }

  #integerName(type: IntType): string {
    const word = INTEGERS_BY_SIZE[type.size] ?? "int";
    return this.#baseName(type) ?? baseTypeName([type.signed ? "signed" : "unsigned", ...word.split(" ")])!;
  }

  #wantedName(type: CType): string {
    if (isTagged(type)) return `${type.kind} ${identifier(type.tag ?? `$anon${this.#anonymous++}`)}`;
    return type.name === "class" ? "class$" : identifier(type.name);
  }

  /** The same shape in plain pointers, arrays and functions, around a safe name with `lead` before it. */
  #spellable(given: CType, lead: string, depth: number): CType {
    checkNesting(depth, "A type");
    const type = unqualified(given);
    if (type.kind !== "typedef" && !isStoredAsInC(type)) return new UndefinedType(`${lead}${lead && " "}$unsupported`);
    if (type.kind !== "pointer" && type.kind !== "array" && type.kind !== "function")
      return new UndefinedType(`${lead}${lead && " "}${this.nameOf(type)}`);
    const target = this.#spellable(type.target, lead, depth + 1);
    if (type.kind === "pointer") return new PointerType(target, type.size);
    if (type.kind === "array") return new ArrayType(target, type.length);
    const parameters = type.parameters.map(({ name, type: own, attributes }) => ({
      name: name && identifier(name),
      type: this.#spellable(own, attributeText(null, attributes), depth + 1),
    }));
    return new FunctionType(target, parameters, type.variadic, type.prototyped);
  }

  #member(field: Field): string[] {
    const { type, bitSize, bitOffset, lengthMember } = field;
    if (field.name === null && !isStruct(type.resolved) && type.resolved.kind !== "undefined") return [];
    const name = field.name === null ? "" : identifier(field.name);
    if (bitSize !== undefined && !isStoredAsInC(type)) return [];
    if (bitSize !== undefined && bitOffset !== undefined) {
      const place = `@@(8*${hex(Math.floor(bitOffset / 8))}+${hex(bitOffset % 8)})`;
      return [prefixed(attributeText(null, field.attributes), `${place}\t${this.declare(type, name)} : ${bitSize}`)];
    }
    const code =
      lengthMember !== undefined && type.kind === "array"
        ? this.declare(type.target, `${name}[${lengthMember}]`)
        : this.declare(type, name);
    return [
      prefixed(attributeText(field.offset, field.attributes), bitSize === undefined ? code : `${code} : ${bitSize}`),
    ];
  }

  #enum(type: EnumType): string {
    const held = this.#integerName(type.underlying!);
    const isImplied = held === "int" && type.constants.every(({ value }) => value > -(2n ** 31n));
    const constants = type.constants.map(({ name, value }) => `\t${identifier(name)} = ${value},\n`);
    return `${this.nameOf(type)}${isImplied ? "" : ` : ${held}`} {\n${constants.join("")}}`;
  }
}

function symbolLines(symbols: readonly CSymbol[], printer: Printer): string[] {
  const unique = new UniqueNames();
  for (const { kind, name, type } of symbols) {
    if (kind !== "constant" || type.resolved.kind !== "enum") continue;
    unique.claim(identifier(name));
    printer.nameOf(type.resolved);
  }
  return symbols
    .filter((symbol) => symbol.kind !== "constant")
    .sort((a, b) => Number(b.external) - Number(a.external))
    .map((symbol) => ({ symbol, name: unique.claim(identifier(symbol.name)) }))
    .sort((a, b) => compare(a.symbol.address ?? 2n ** 64n, b.symbol.address ?? 2n ** 64n) || compare(a.name, b.name))
    .map(({ symbol, name }) =>
      prefixed(attributeText(symbol.address, symbol.attributes), printer.declare(symbol.type, name)),
    );
}

function namespaceText(namespace: Namespace): string {
  const printer = new Printer(namespace.abi);
  // Types that can be looked up claim their names first, so that each name keeps its meaning.
  const types = [...namespace.allTypes()];
  for (const type of types) {
    const meant = isTagged(type) && isAnonymous(type) ? type : (namespace.findType(type.name) ?? type);
    printer.declare(meant, "");
  }
  const symbols = symbolLines([...namespace.allSymbols()], printer);
  const definitions: { name: string; text: string }[] = [];
  for (const { name, type } of printer.named) {
    const text = printer.define(type);
    if (text) definitions.push({ name, text });
  }
  definitions.sort((a, b) => compare(a.name, b.name));
  return [...definitions.map(({ text }) => text), ...symbols].map((text) => `${text};\n`).join("");
}

/** A namespace as the text of a names file, or one type's definition with no closing semicolon. */
export function toNames(subject: Namespace | CType): string {
  if (!isType(subject)) return namespaceText(checkNamespace(subject));
  const printer = new Printer(null);
  return printer.define(unqualified(subject)) ?? printer.declare(subject, "");
}
