// Recognises the slices and strings of Rust and Go, which DWARF describes as ordinary structs.
import { ArrayType, isStruct, type CType, type Language } from "../ctypes/types.js";
import { SeicentoError } from "../support/errors.js";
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

function shapeOf({ resolved: type }: CType): (typeof SHAPES)[number] | undefined {
  if (!isStruct(type)) return undefined;
  return SHAPES.find(
    ({ language, tag, members }) =>
      tag.test(type.tag ?? "") &&
      isWrittenIn(language, type) &&
      type.fields.map(({ name }) => name).join() === members &&
      type.fields[0].type.resolved.kind === "pointer",
  );
}

/** Whether `type` is a Rust or Go slice or string. */
export function isSlice(type: CType): boolean {
  return shapeOf(type) !== undefined;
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
