// A header that was preprocessed for another machine still parses, but its `uint64_t` may then be a 4-byte `long`.
import type { Abi } from "../../ctypes/abi.js";
import { pointerSizedInt } from "../../ctypes/base-types.js";
import type { CType } from "../../ctypes/types.js";
import { fail } from "../c/source.js";
import type { Definition, NamedSyntax } from "../c/syntax.js";
import { isHeader, isSystemHeader } from "./dialect.js";

const OF_FIXED_WIDTH = /^(?:__)?u?int(8|16|32|64)_t$/;
const AS_WIDE_AS_POINTER = /^(?:__)?(?:s?size|ptrdiff|u?intptr|kernel_s?size)_t$/;

/** Whether `definition` is the C library's own typedef of a name that promises a width. */
export function isStandardWidth(definition: Definition): boolean {
  if (definition.kind !== "typedef") return false;
  const { name, token } = definition;
  const isLibrarys = isSystemHeader(token) || (isHeader(token) && name.startsWith("__"));
  return isLibrarys && (OF_FIXED_WIDTH.test(name) || AS_WIDE_AS_POINTER.test(name));
}

/** Refuses such a typedef if it breaks its promise. */
export function checkStandardWidth(syntax: NamedSyntax, target: CType, abi: Abi): void {
  if (!isStandardWidth(syntax) || target.resolved.kind !== "int") return;
  const size = Number(OF_FIXED_WIDTH.exec(syntax.name)?.[1]) / 8 || pointerSizedInt(abi, false).size;
  if (target.size === size) return;
  fail(
    syntax.token,
    `${syntax.name} would have ${target.size} bytes instead of ${size}, so the text was preprocessed for another machine; ` +
      "load the header itself with { preprocess: true }, or choose the root that matches",
  );
}
