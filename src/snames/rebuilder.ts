// The client's half of the translation: makes types from the protocol's records.
import type { Abi } from "../ctypes/abi.js";
import { VOID } from "../ctypes/base-types.js";
import type { Attributes, Field, Parameter } from "../ctypes/members.js";
import type { CSymbol } from "../ctypes/namespace.js";
import {
  ArrayType,
  EnumType,
  FunctionType,
  PointerType,
  StructType,
  TypedefType,
  UndefinedType,
} from "../ctypes/types.js";
import type { CType } from "../ctypes/types.js";
import { cached, lazy } from "../support/lazy.js";
import { BASE_NAMES, baseTypeOf, integerRep } from "./base-codes.js";
import { FLAG, type NamedKind, type Slot, type SymbolRecord, type TypeDefinition, type TypeName } from "./records.js";
import { malformed } from "./wire.js";

/** What our server adds to the name of a type that has none, or whose name means another. */
export const MADE_UP = /\$(anon)?_[0-9a-f]{16}$/;

function attributesOf({ attributes }: Pick<Slot, "attributes">): { attributes?: Attributes } {
  return Object.keys(attributes).length ? { attributes } : {};
}

function asStored(value: bigint, type: CType): bigint {
  const { resolved } = type;
  const stored = resolved.kind === "enum" ? resolved.underlying : resolved;
  return stored?.kind === "int" && stored.signed ? BigInt.asIntN(64, value) : value;
}

/** Makes types and symbols from what a server says, asking for a definition only when it is needed. */
export class Rebuilder {
  readonly #abi: Abi;
  readonly #define: (kind: NamedKind, name: string) => TypeDefinition | null;
  readonly #named = new Map<string, CType>();

  constructor(abi: Abi, define: (kind: NamedKind, name: string) => TypeDefinition | null) {
    this.#abi = abi;
    this.#define = define;
  }

  type(type: TypeName): CType {
    switch (type.kind) {
      case "base":
        return baseTypeOf(type.base, this.#abi) ?? new UndefinedType(`base type ${type.base}`);
      case "pointer":
        return new PointerType(this.type(type.target), this.#abi.pointerSize);
      case "array":
        return new ArrayType(this.type(type.target), type.length || null);
      case "function": {
        const parameters = type.parameters.map((slot) => this.#slot(slot));
        const real = parameters.filter((parameter) => parameter.type !== VOID);
        return new FunctionType(this.type(type.target), real, false, parameters.length > 0);
      }
      case "bitfield":
      case "constant":
        return this.type(type.target);
      case "undefined": {
        const { target } = type;
        if (!("name" in target)) return this.type(target);
        if (target.kind === "typedef") return new UndefinedType(target.name);
        return this.#build(target.kind, target.name, () => null);
      }
      default: {
        const { kind, name } = type;
        const definition = lazy(() => this.#define(kind, name));
        return cached(this.#named, `${kind} ${name}`, () => this.#build(kind, name, definition));
      }
    }
  }

  symbol(record: SymbolRecord): CSymbol {
    const { name, flags, value } = record;
    const type = this.type(record.type);
    const common = { name, type, external: true, ...attributesOf(record) };
    if (flags & FLAG.constant || record.type.kind === "constant")
      return { ...common, kind: "constant", address: null, size: null, value: asStored(value, type) };
    const isFunction = flags & FLAG.text || (!(flags & FLAG.data) && type.resolved.kind === "function");
    return {
      ...common,
      kind: isFunction ? "function" : "variable",
      address: flags & FLAG.undefined ? null : value,
      get size() {
        return record.size || (type.knownSize === null ? null : BigInt(type.knownSize));
      },
    };
  }

  #slot(slot: Slot): Parameter {
    return { name: slot.name || null, type: this.type(slot.type), ...attributesOf(slot) };
  }

  #field(member: Slot & { offset: number }): Field {
    const { offset, type } = member;
    const bits = type.kind === "bitfield" && { bitOffset: offset * 8 + type.position, bitSize: type.width };
    return { ...this.#slot(member), offset, ...bits };
  }

  #integer(rep: number): CType {
    const wanted = integerRep(rep);
    for (let code = BASE_NAMES.indexOf("char"); code < BASE_NAMES.length; code++) {
      const type = baseTypeOf(code, this.#abi);
      if (type?.kind === "int" && type.size === wanted?.size && type.signed === wanted.signed) return type;
    }
    throw malformed(`an enum cannot have representation ${rep}`);
  }

  #build(kind: NamedKind, sent: string, definition: () => TypeDefinition | null): CType {
    const name = sent.replace(MADE_UP, "");
    if (kind === "typedef") {
      return new TypedefType(name, () => {
        const found = definition();
        return found?.kind === kind ? this.type(found.target) : new UndefinedType(name);
      });
    }
    if (kind === "enum") {
      const found = lazy(() => [definition()].find((one) => one?.kind === "enum"));
      const stored = (): CType => (found() ? this.#integer(found()!.rep) : new UndefinedType(`enum ${name}`));
      return new EnumType(name || null, stored, () =>
        (found()?.constants ?? []).map(({ name, value }) => ({ name, value: asStored(value, stored()) })),
      );
    }
    return new StructType(kind, name || null, () => {
      const found = definition();
      if (!found || !("members" in found)) return null;
      return { size: found.size, fields: found.members.map((member) => this.#field(member)), ...attributesOf(found) };
    });
  }
}
