// Recognises the slices and strings of Rust and Go, which DWARF describes as ordinary structs.
import { ArrayType, isStruct, type CType, type Language, type StructType } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
import { cached } from "../support/lazy.js";
import { decodeText } from "../support/text.js";
import type { Value } from "./value.js";

const LONGEST_TEXT = 2 ** 24;

/** How each kind of slice is recognised. Its first two members are a pointer and a length. */
const SHAPES = [
  { language: "rust", tag: /^&(mut )?str$/, members: "data_ptr,length", isText: true },
  { language: "rust", tag: /^&(mut )?\[/, members: "data_ptr,length", isText: false },
  { language: "go", tag: /^string$|\./, members: "str,len", isText: true },
  { language: "go", tag: /^\[\]|\./, members: "array,len,cap", isText: false },
] as const;

type Shape = (typeof SHAPES)[number];

/** What a Rust or Go slice or string refers to. */
interface Slice {
  readonly elements: Value;
  readonly length: number;
  readonly isText: boolean;
}

/** A recording made before languages were kept says only whether a type is C's, so there any other may be. */
function isWrittenIn(language: Language, { origin }: CType): boolean {
  if (!origin) return false;
  return origin.language ? origin.language() === language : origin.keywordless;
}

/** Types from a names file or a names server have no language. */
function isOfUnknownLanguage({ origin }: CType): boolean {
  return !origin || origin.language?.() === null;
}

/** Whether the members are just as the language lays them out: whole words, and text in unsigned bytes. */
function isLaidOutAs({ language, isText }: Shape, { fields, knownSize }: StructType): boolean {
  const [pointer, ...counts] = fields.map(({ type }) => type.resolved);
  if (pointer.kind !== "pointer" || knownSize !== fields.length * pointer.size) return false;
  const byte = isText ? pointer.target.resolved : null;
  return (
    fields.every(({ offset }, index) => offset === index * pointer.size) &&
    counts.every(
      (count) => count.kind === "int" && count.size === pointer.size && count.signed === (language === "go"),
    ) &&
    (!byte || (byte.kind === "int" && byte.size === 1 && !byte.signed && byte.spelling !== "char"))
  );
}

const shapes = new WeakMap<StructType, Shape | null>();

function shapeOf({ resolved: type }: CType): Shape | null {
  return isStruct(type) ? cached(shapes, type, () => findShape(type) ?? null) : null;
}

function findShape(type: StructType): Shape | undefined {
  // A names file writes `&` as `$26_`, and so on.
  const tag = (type.tag ?? "").replace(/\$([0-9a-f]{2})_/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
  return SHAPES.find((shape) => {
    if (!shape.tag.test(tag)) return false;
    const isKnown = isWrittenIn(shape.language, type);
    if (!isKnown && !isOfUnknownLanguage(type)) return false;
    if (type.fields.map(({ name }) => name).join() !== shape.members) return false;
    return isKnown ? type.fields[0].type.resolved.kind === "pointer" : isLaidOutAs(shape, type);
  });
}

/** Whether `type` is a Rust or Go slice or string; or, given "text", a string. */
export function isSlice(type: CType, only?: "text"): boolean {
  const shape = shapeOf(type);
  return shape !== null && (shape.isText || !only);
}

/** A slice's pointer to its first element, found without reading; null for any other value. */
export function slicePointer(value: Value): Value | null {
  return shapeOf(value.type) ? value.member(value.type.resolved.fields[0]) : null;
}

/** The array behind a Rust `&[T]` or `&str`, or a Go slice or string; null for any other value. */
export function sliceOf(value: Value): Slice | null {
  const shape = shapeOf(value.type);
  if (!shape) return null;
  const [pointer, count] = value.type.resolved.fields.map((field) => value.member(field));
  const first = pointer.deref();
  const length = Number(count.scalar());
  if (length < 0) return null;
  return { elements: first.moved(0n, new ArrayType(first.type, length)), length, isText: shape.isText };
}

/** The whole text of a Rust or Go string. */
export function sliceText({ elements, length }: Slice): string {
  if (length > LONGEST_TEXT)
    throw new SeicentoError(`A string of ${length} bytes is too long to read; is it initialised?`);
  return length ? decodeText(elements.bytes()) : "";
}

/** Whether `type` is a Rust tuple, whose members are called `__0`, `__1` and so on. */
export function isTuple({ resolved: type }: CType): boolean {
  const { fields } = type;
  return fields.length > 0 && fields.every(({ name }, index) => name === `__${index}`) && isWrittenIn("rust", type);
}
