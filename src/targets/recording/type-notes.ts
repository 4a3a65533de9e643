// Stores types in a recording, and makes them again on replay.
import type { Abi } from "../../ctypes/abi.js";
import { VOID } from "../../ctypes/base-types.js";
import type { Field, StructBody } from "../../ctypes/members.js";
import {
  ArrayType,
  ComplexType,
  EnumType,
  FloatType,
  FunctionType,
  IntType,
  isType,
  PointerType,
  QualifiedType,
  StructType,
  TypedefType,
  UndefinedType,
  type CType,
  type Language,
} from "../../ctypes/types.js";
import { OpenLayout } from "../../dwarf/dynamic-types.js";
import { baseLocator } from "../../dwarf/members.js";
import { attempt } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import {
  anything,
  big,
  flag,
  instanceOf,
  integer,
  listOf,
  malformed,
  notRecorded,
  nullable,
  oneOf,
  optional,
  shape,
  text,
  upTo,
  type Check,
} from "../../program/journal/schema.js";
import { layoutFrom, layoutNote, withStorage } from "./layout-notes.js";

const FLOAT_SIZES = {
  binary16: 2,
  bfloat16: 2,
  binary32: 4,
  binary64: 8,
  binary128: 16,
  x87: 10,
  "double-double": 16,
  "fixed-point": 1,
} as const;

/** A float's format. */
export const floatFormat = oneOf(...(Object.keys(FLOAT_SIZES) as (keyof typeof FLOAT_SIZES)[]));
/** A type, once it has been decoded. */
export const cType = instanceOf(isType);
/** Bytes, once they have been decoded. */
export const bytes = instanceOf((data): data is Uint8Array => data instanceof Uint8Array);

/** What has been read, or undefined if it cannot be any more. */
function ifReadable<T>(read: () => T): T | undefined {
  return attempt(read, () => undefined);
}

function fieldNote({ name, type, offset, bitOffset, bitSize, base, variant, locate, alignment }: Field): object {
  const variantNote = variant && {
    discriminant: variant.discriminant && fieldNote(variant.discriminant),
    values: variant.values,
  };
  return {
    name,
    type,
    offset,
    bitOffset,
    bitSize,
    base,
    alignment,
    variant: variantNote,
    expression: locate?.expression,
  };
}

/** A type as plain data that refers to other types. A struct's members are there only if something looked at them. */
export function typeNote(type: CType): { head: object; rest: object } {
  const { kind, origin } = type;
  const pick = (...names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, ifReadable(() => Reflect.get(type, name))]));
  const open = ifReadable(() => type.dynamicLayout?.());
  const layout = open instanceof OpenLayout ? ifReadable(() => layoutNote(open.layout, fieldNote)) : undefined;
  const head = {
    kind,
    isDynamic: layout && true,
    origin: origin && {
      file: ifReadable(origin.file) ?? null,
      module: origin.module,
      keywordless: origin.keywordless,
      language: origin.language && (ifReadable(origin.language) ?? null),
    },
    ...pick(
      "spelling",
      "signed",
      "encoding",
      "format",
      "sigil",
      "alias",
      "length",
      "keyword",
      "tag",
      "variadic",
      "prototyped",
      "qualifier",
      "storage",
      "refusal",
      "statedAlignment",
    ),
    ...(["int", "float", "complex", "pointer", "undefined"].includes(kind) && { size: type.knownSize }),
    ...(type.kind === "complex" && { part: typeNote(type.part).head }),
  };
  if (type.kind !== "struct" && type.kind !== "union")
    return { head, rest: { ...pick("target", "constants", "parameters"), layout } };
  const body = layout ? ifReadable(() => type.body) : type.bodyIfRead;
  if (!body) return { head, rest: { body, layout } };
  const { size, alignment, fields } = body;
  const given = ifReadable(() => body.templateArguments?.());
  const templateArguments = given?.length ? given : undefined;
  return { head, rest: { body: { size, alignment, fields: fields.map(fieldNote), templateArguments }, layout } };
}

const plainField = {
  name: nullable(text),
  type: cType,
  offset: nullable(integer),
  bitOffset: optional(integer),
  bitSize: optional(upTo(8192)),
};
const storedField = shape({
  ...plainField,
  alignment: optional(integer),
  base: optional(oneOf("direct", "virtual")),
  variant: optional(shape({ discriminant: nullable(shape(plainField)), values: nullable(listOf(big)) })),
  expression: optional(bytes),
});
const storedBody = shape({
  size: nullable(upTo(Number.MAX_SAFE_INTEGER)),
  alignment: optional(integer),
  fields: listOf(storedField),
  templateArguments: optional(listOf(nullable((data) => (typeof data === "bigint" ? data : cType(data))))),
});

const storedOrigin = shape({
  file: nullable(text),
  module: nullable(text),
  keywordless: flag,
  language: optional(nullable(oneOf("c", "c++", "rust", "go", "other"))),
});

function bodyFrom(data: unknown, abi: Abi): StructBody {
  const { templateArguments, ...body } = storedBody(data);
  const fields = body.fields.map(({ expression, ...field }) =>
    expression ? { ...field, locate: baseLocator(expression, abi, null) } : field,
  );
  return { ...body, fields, ...(templateArguments && { templateArguments: () => templateArguments }) };
}

function scalarFrom(head: unknown): IntType | FloatType {
  const { kind, spelling, size } = shape({ kind: oneOf("int", "float"), spelling: text, size: nullable(upTo(1024)) })(
    head,
  );
  if (kind === "int") {
    const { signed, encoding } = shape({ signed: flag, encoding: oneOf("integer", "character", "boolean") })(head);
    return new IntType(spelling, integer(size), signed, encoding);
  }
  const { format } = shape({ format: nullable(floatFormat) })(head);
  if (format && size! < FLOAT_SIZES[format]) throw malformed();
  return new FloatType(spelling, size, format);
}

function bareTypeFrom(head: unknown, rest: () => unknown, abi: Abi): CType {
  const own = <T>(name: string, check: Check<T>): T => shape({ [name]: check })(head)[name];
  const later =
    <T>(name: string, check: Check<T>) =>
    (): T => {
      const data = shape({ [name]: anything })(rest())[name];
      if (data === undefined)
        throw notRecorded(
          `the definition of ${own("tag", optional(nullable(text))) ?? own("spelling", optional(text)) ?? "a type"}`,
        );
      return check(data);
    };
  const target = later("target", cType);
  switch (own("kind", text)) {
    case "void":
      return VOID;
    case "undefined":
      return new UndefinedType(own("spelling", text), own("size", optional(nullable(upTo(Number.MAX_SAFE_INTEGER)))));
    case "complex":
      return new ComplexType(
        own("spelling", text),
        own("size", nullable(upTo(1024))),
        own("part", (part) => withStorage(scalarFrom(part), part)),
      );
    case "pointer":
      return new PointerType(
        target,
        own("size", oneOf(1, 2, 3, 4, 5, 6, 7, 8)),
        own("sigil", text),
        own("alias", nullable(text)),
      );
    case "array":
      return new ArrayType(target, own("length", nullable(upTo(Number.MAX_SAFE_INTEGER))));
    case "struct":
    case "union":
      return new StructType(
        own("keyword", oneOf("struct", "union", "class")),
        own("tag", nullable(text)),
        later(
          "body",
          nullable((data) => bodyFrom(data, abi)),
        ),
      );
    case "enum":
      return new EnumType(
        own("tag", nullable(text)),
        target,
        later("constants", listOf(shape({ name: text, value: big }))),
      );
    case "function":
      return new FunctionType(
        target,
        later("parameters", listOf(shape({ name: nullable(text), type: cType }))),
        own("variadic", flag),
        own("prototyped", flag),
      );
    case "typedef":
      return new TypedefType(own("spelling", text), target);
    case "qualified":
      return new QualifiedType(own("qualifier", oneOf("const", "volatile", "restrict", "_Atomic")), target);
    default:
      return scalarFrom(head);
  }
}

/** The type that `typeNote` described. `rest` is decoded only when it is needed, which lets types refer to each other. */
export function typeFrom(head: unknown, rest: () => unknown, abi: Abi): CType {
  const type = bareTypeFrom(head, rest, abi);
  if (type === VOID) return type;
  withStorage(type, head);
  if (shape({ isDynamic: optional(flag) })(head).isDynamic) {
    const note = (): unknown => shape({ layout: anything })(rest()).layout;
    const dynamicLayout = lazy(() => new OpenLayout(layoutFrom(note(), storedField)));
    Object.assign(type, { dynamicLayout });
  }
  const { origin } = shape({ origin: optional(storedOrigin) })(head);
  if (!origin) return type;
  const { file, language } = origin;
  const languageOf = language === undefined ? undefined : (): Language | null => language;
  return Object.assign(type, { origin: { ...origin, file: () => file, language: languageOf } });
}
