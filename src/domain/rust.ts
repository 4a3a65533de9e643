import type { Field } from "../ctypes/members.js";
import { ArrayType, isStruct } from "../ctypes/types.js";
import type { Value } from "./value.js";

const SLICE_NAME = /^&(?:mut )?(str$|\[)/;

/** The array that a Rust `&[T]` or `&str` refers to; null for any other value. */
export function sliceOf(value: Value): { elements: Value; length: number; isText: boolean } | null {
  const type = value.type.resolved;
  const match = isStruct(type) && SLICE_NAME.exec(type.tag ?? "");
  if (!match || type.fields.map((field) => field.name).join() !== "data_ptr,length") return null;
  const first = value.field("data_ptr").deref();
  const length = Number(value.field("length").scalar());
  return { elements: first.moved(0n, new ArrayType(first.type, length)), length, isText: match[1] === "str" };
}

/** Whether `fields` are those of a Rust tuple, which are called `__0`, `__1` and so on. */
export function isTuple(fields: readonly Field[]): boolean {
  return fields.length > 0 && fields.every((field, index) => field.name === `__${index}`);
}
