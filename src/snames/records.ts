import { checkNesting } from "../support/limits.js";
import { malformed, type Reader, type Writer } from "./wire.js";

/** The attributes that the protocol can carry. */
export type WireAttributes = Readonly<Record<string, string | bigint>>;

/** The kinds of type that are defined under a name. */
export type NamedKind = "struct" | "union" | "enum" | "typedef";

/** A member or parameter; an empty name means that it has none. */
export interface Slot {
  readonly attributes: WireAttributes;
  readonly name: string;
  readonly type: TypeName;
}

/** How a message refers to a type. */
export type TypeName =
  | { kind: "base"; base: number }
  | { kind: NamedKind; name: string }
  | { kind: "pointer" | "constant" | "undefined"; target: TypeName }
  | { kind: "array"; length: number; target: TypeName }
  | { kind: "function"; target: TypeName; parameters: Slot[] }
  | { kind: "bitfield"; width: number; position: number; target: TypeName };

/** What a type's name stands for. */
export type TypeDefinition =
  | { kind: "base"; base: number; rep: number }
  | {
      kind: "struct" | "union";
      name: string;
      size: number;
      attributes: WireAttributes;
      members: (Slot & { offset: number })[];
    }
  | { kind: "enum"; name: string; rep: number; constants: { name: string; value: bigint }[] }
  | { kind: "typedef"; name: string; target: TypeName };

/** A symbol as it is sent; `value` is its address, or a constant's value. */
export interface SymbolRecord extends Slot {
  readonly flags: number;
  readonly value: bigint;
  readonly size: bigint;
}

/** The flags of a symbol. */
export const FLAG = { undefined: 1, data: 2, text: 4, constant: 16, inlined: 32 } as const;

// prettier-ignore
const KINDS = [
  null, "base", "struct", "union", "enum", "pointer", "array", "function", "typedef", "bitfield", "constant", null,
  "undefined",
] as const;
const ITEM = { string: 0, identifier: 1, integer: 2 };

function writeAttributes(out: Writer, attributes: WireAttributes): Writer {
  return out.list(Object.entries(attributes), (_, [key, value]) => {
    out.u8(ITEM.string).text(key);
    if (typeof value === "string") out.u8(ITEM.string).text(value);
    else out.u8(ITEM.integer).u64(value);
  });
}

function readItem(input: Reader): string | bigint {
  const code = input.u8();
  if (code > ITEM.integer) throw malformed(`there is no kind of attribute ${code}`);
  return code === ITEM.integer ? input.u64() : input.text();
}

function readAttributes(input: Reader): WireAttributes {
  return Object.fromEntries(input.list(() => [String(readItem(input)), readItem(input)]));
}

function writeSlot(out: Writer, { attributes, name, type }: Slot): Writer {
  return writeTypeName(writeAttributes(out, attributes).text(name), type);
}

function readSlot(input: Reader, depth = 0): Slot {
  return { attributes: readAttributes(input), name: input.text(), type: readTypeName(input, depth) };
}

/** Writes a `tname`. */
export function writeTypeName(out: Writer, type: TypeName): Writer {
  out.u8(KINDS.indexOf(type.kind));
  if (type.kind === "base") return out.u8(type.base);
  if ("name" in type) return out.text(type.name);
  if (type.kind === "array") out.u64(type.length);
  if (type.kind === "bitfield") out.u8(type.width).u8(type.position);
  writeTypeName(out, type.target);
  return type.kind === "function" ? out.list(type.parameters, writeSlot) : out;
}

/** Reads a `tname`. */
export function readTypeName(input: Reader, depth = 0): TypeName {
  checkNesting(depth, "A type");
  const code = input.u8();
  const kind = KINDS[code];
  if (!kind) throw malformed(`there is no kind of type ${code}`);
  const inner = (): TypeName => readTypeName(input, depth + 1);
  switch (kind) {
    case "base":
      return { kind, base: input.u8() };
    case "pointer":
    case "constant":
    case "undefined":
      return { kind, target: inner() };
    case "array":
      return { kind, length: input.size(), target: inner() };
    case "function":
      return { kind, target: inner(), parameters: input.list(() => readSlot(input, depth + 1)) };
    case "bitfield":
      return { kind, width: input.u8(), position: input.u8(), target: inner() };
    default:
      return { kind, name: input.text() };
  }
}

/** Writes a `tdef`. */
export function writeDefinition(out: Writer, type: TypeDefinition): Writer {
  out.u8(KINDS.indexOf(type.kind));
  if (type.kind === "base") return out.u8(type.base).u8(type.rep);
  out.text(type.name);
  if (type.kind === "typedef") return writeTypeName(out, type.target);
  if (type.kind === "enum") return out.u8(type.rep).list(type.constants, (_, one) => out.text(one.name).u64(one.value));
  writeAttributes(out.u64(type.size), type.attributes);
  return out.list(type.members, (_, member) => writeSlot(out.u64(member.offset), member));
}

/** Reads a `tdef`. */
export function readDefinition(input: Reader): TypeDefinition {
  const code = input.u8();
  const kind = KINDS[code];
  switch (kind) {
    case "base":
      return { kind, base: input.u8(), rep: input.u8() };
    case "typedef":
      return { kind, name: input.text(), target: readTypeName(input) };
    case "enum": {
      const head = { kind, name: input.text(), rep: input.u8() };
      return { ...head, constants: input.list(() => ({ name: input.text(), value: input.u64() })) };
    }
    case "struct":
    case "union": {
      const head = { kind, name: input.text(), size: input.size(), attributes: readAttributes(input) };
      return { ...head, members: input.list(() => ({ offset: input.size(), ...readSlot(input) })) };
    }
    default:
      throw malformed(`there is no kind of definition ${code}`);
  }
}

/** Writes a `sym`. */
export function writeSymbol(out: Writer, { name, flags, value, attributes, size, type }: SymbolRecord): Writer {
  return writeTypeName(writeAttributes(out.text(name).u8(flags).u64(value), attributes).u64(size), type);
}

/** Reads a `sym`. */
export function readSymbol(input: Reader): SymbolRecord {
  const head = { name: input.text(), flags: input.u8(), value: input.u64() };
  return { ...head, attributes: readAttributes(input), size: input.u64(), type: readTypeName(input) };
}
