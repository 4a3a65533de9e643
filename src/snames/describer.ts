// The server's half of the translation between our types and the protocol's records.
import { createHash } from "node:crypto";
import { pointerSizedInt } from "../ctypes/base-types.js";
import { isDefined } from "../ctypes/classify.js";
import { definitionLines } from "../ctypes/definition.js";
import type { Attributes, Field } from "../ctypes/members.js";
import type { CSymbol, Namespace } from "../ctypes/namespace.js";
import type { CType, EnumType, FunctionType, StructType, TypedefType } from "../ctypes/types.js";
import { attempt } from "../support/errors.js";
import { cached, lazy } from "../support/lazy.js";
import { checkNesting } from "../support/limits.js";
import { BASE_NAMES, baseCodeOf, baseTypeOf, POINTER_CODE, repOf } from "./base-codes.js";
import { FLAG } from "./records.js";
import type { NamedKind, Slot, SymbolRecord, TypeDefinition, TypeName, WireAttributes } from "./records.js";

type NamedType = StructType | EnumType | TypedefType;

const base = (name: string): TypeName => ({ kind: "base", base: BASE_NAMES.indexOf(name) });
const bytes = (length: number): TypeName => ({ kind: "array", length, target: base("unsigned char") });

function isNamed(type: CType): type is NamedType {
  return ["struct", "union", "enum", "typedef"].includes(type.kind);
}

function sendable(attributes: Attributes = {}): WireAttributes {
  const entries = Object.entries(attributes)
    .map(([key, value]) => [key, Number.isInteger(value) ? BigInt(value as number) : value])
    .filter(([key, value]) => key !== "offset" && ["string", "bigint"].includes(typeof value));
  return Object.fromEntries(entries);
}

/** What `describe` gives for each item, less those that are too damaged to describe. */
function salvaged<T, R>(items: Iterable<T>, describe: (item: T) => R): R[] {
  const results: R[] = [];
  for (const item of items)
    attempt(
      () => results.push(describe(item)),
      () => 0,
    );
  return results;
}

/** Puts a namespace's types and symbols in the protocol's terms. */
export class Describer {
  readonly #namespace: Namespace;
  readonly #isProgram: boolean;
  readonly #names = new WeakMap<CType, string>();
  readonly #digests = new WeakMap<CType, string>();
  /** Every defined type that a description has mentioned, by kind and name. */
  readonly #mentioned = new Map<string, NamedType>();

  /** Every symbol. */
  readonly symbols: () => SymbolRecord[] = lazy(() =>
    salvaged(this.#namespace.allSymbols(), (one) => this.symbol(one)),
  );

  /** Every definition, with all those that they and the symbols mention. */
  readonly definitions: () => TypeDefinition[] = lazy(() => {
    salvaged(this.#namespace.allTypes(), (type) => this.#typeName(type));
    this.symbols();
    const bases = Array.from({ length: POINTER_CODE }, (_, index) => this.#base(index + 1)!);
    // The map grows as it is walked.
    return [...bases, ...salvaged(this.#mentioned.values(), (type) => this.#define(type))];
  });

  /** A program's symbols, unlike those of a names file, have sizes and kinds of their own. */
  constructor(namespace: Namespace, isProgram: boolean) {
    this.#namespace = namespace;
    this.#isProgram = isProgram;
  }

  /** The definition that a client asks for by name, or null. */
  definition(wanted: TypeName): TypeDefinition | null {
    if (wanted.kind === "base") {
      const pointer = baseCodeOf(pointerSizedInt(this.#namespace.abi, false), this.#namespace.abi)!;
      return this.#base(wanted.base === POINTER_CODE ? pointer : wanted.base);
    }
    if (!("name" in wanted)) return null;
    const key = `${wanted.kind} ${wanted.name}`;
    // A made-up name may have been handed out before the server was restarted.
    if (!this.#mentioned.has(key) && /\$(anon)?_/.test(wanted.name)) this.definitions();
    const type = this.#mentioned.get(key) ?? this.#find(wanted.kind, wanted.name);
    return type && isDefined(type) ? { ...this.#define(type), ...{ name: wanted.name } } : null;
  }

  symbol(symbol: CSymbol): SymbolRecord {
    const { name, kind, address } = symbol;
    const attributes = sendable(symbol.attributes);
    const type = this.#typeName(symbol.type);
    if (kind === "constant" && symbol.value !== undefined) {
      const named: TypeName = type.kind === "enum" ? { kind: "constant", target: type } : type;
      return { name, flags: FLAG.constant, value: symbol.value, attributes, size: 0n, type: named };
    }
    const placed = !this.#isProgram ? 0 : kind === "function" ? FLAG.text : FLAG.data;
    const stated = this.#isProgram ? symbol.size : attributes.size;
    const size = typeof stated === "bigint" ? stated : 0n;
    return { name, flags: address === null ? FLAG.undefined : placed, value: address ?? 0n, attributes, size, type };
  }

  #base(code: number): TypeDefinition | null {
    const { abi } = this.#namespace;
    const type = code === POINTER_CODE ? pointerSizedInt(abi, false) : baseTypeOf(code, abi);
    return type ? { kind: "base", base: code, rep: repOf(type, abi) } : null;
  }

  #find(kind: NamedKind, name: string): NamedType | null {
    const spellings =
      kind === "typedef" ? [name] : [`${kind} ${name}`, ...(kind === "struct" ? [`class ${name}`] : [])];
    for (const spelling of spellings) {
      const type = this.#namespace.findType(spelling);
      if (type?.kind === kind) return type as NamedType;
    }
    return null;
  }

  #digest(type: CType): string {
    const text = (): string => JSON.stringify(definitionLines(type));
    return cached(this.#digests, type, () => createHash("sha256").update(text()).digest("hex").slice(0, 16));
  }

  /** A type with no name, or whose name means another, is named by its content, so order of asking cannot matter. */
  #nameOf(type: NamedType): string {
    return cached(this.#names, type, () => {
      const name = type.kind === "typedef" ? type.spelling : type.tag;
      if (name === null) return `$anon_${this.#digest(type)}`;
      const usual = isDefined(type) ? this.#find(type.kind, name) : type;
      const isUsual = usual === type || (usual !== null && this.#digest(usual) === this.#digest(type));
      return isUsual ? name : `${name}$_${this.#digest(type)}`;
    });
  }

  #typeName(type: CType, depth = 0): TypeName {
    checkNesting(depth, "A type");
    const { abi } = this.#namespace;
    if (type.kind === "enum" && type.underlying && !repOf(type.underlying, abi)) return bytes(type.size);
    if (isNamed(type)) {
      const named: TypeName = { kind: type.kind, name: this.#nameOf(type) };
      if (!isDefined(type)) return { kind: "undefined", target: named };
      cached(this.#mentioned, `${type.kind} ${this.#nameOf(type)}`, () => type);
      return named;
    }
    switch (type.kind) {
      case "undefined":
        return { kind: "undefined", target: { kind: "typedef", name: type.spelling } };
      case "qualified":
        return this.#typeName(type.target, depth + 1);
      case "pointer":
        if (type.size !== abi.pointerSize) return bytes(type.size);
        return { kind: "pointer", target: this.#typeName(type.target, depth + 1) };
      case "array":
        return { kind: "array", length: type.length ?? 0, target: this.#typeName(type.target, depth + 1) };
      case "function": {
        const target = this.#typeName(type.target, depth + 1);
        return { kind: "function", target, parameters: this.#parameters(type, depth + 1) };
      }
      default: {
        const code = baseCodeOf(type, abi);
        return code === null ? bytes(type.knownSize ?? 0) : { kind: "base", base: code };
      }
    }
  }

  #parameters({ parameters, prototyped, variadic }: FunctionType, depth: number): Slot[] {
    if (parameters.length === 0 && prototyped && !variadic) return [{ attributes: {}, name: "", type: base("void") }];
    return parameters.map((parameter) => this.#slot(parameter, depth));
  }

  #slot({ attributes, name, type }: Pick<Field, "attributes" | "name" | "type">, depth = 0): Slot {
    return { attributes: sendable(attributes), name: name ?? "", type: this.#typeName(type, depth) };
  }

  #member(field: Field): Slot & { offset: number } {
    const slot = this.#slot(field);
    if (field.bitSize === undefined) return { offset: field.offset!, ...slot };
    const bit = field.bitOffset ?? field.offset! * 8;
    const type: TypeName = { kind: "bitfield", width: field.bitSize, position: bit % 8, target: slot.type };
    return { offset: Math.floor(bit / 8), ...slot, type };
  }

  #define(type: NamedType): TypeDefinition {
    const name = this.#nameOf(type);
    if (type.kind === "typedef") return { kind: "typedef", name, target: this.#typeName(type.target) };
    if (type.kind === "enum")
      return { kind: "enum", name, rep: repOf(type.underlying!, this.#namespace.abi), constants: [...type.constants] };
    const placed = type.fields.filter((field) => field.offset !== null);
    const size =
      type.knownSize ?? placed.reduce((end, one) => Math.max(end, one.offset! + (one.type.knownSize ?? 0)), 0);
    const members = placed.map((field) => this.#member(field));
    return { kind: type.kind, name, size, attributes: sendable(type.body!.attributes), members };
  }
}
