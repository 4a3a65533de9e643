// What expressions do with a variable that has a symbol but no debug info.
import { isReference } from "../../ctypes/classify.js";
import type { CType } from "../../ctypes/types.js";
import { isUntyped } from "../../ctypes/untyped.js";
import { SeicentoError } from "../../support/errors.js";
import { plural, visible } from "../../support/text.js";
import type { Value } from "../value.js";

const SCALAR_SIZES: readonly (number | null)[] = [1, 2, 4, 8];

/** As in gdb, a cast says what type the variable has. One that cannot be a pointer is still an array to a pointer cast. */
export function typedAs(variable: Value, type: CType): Value {
  const size = variable.type.knownSize;
  if (isReference(type)) return variable;
  if (type.resolved.kind === "pointer" && variable.type.kind === "array" && size !== type.size) return variable;
  if (size !== null && size < (type.knownSize ?? 0) && type.resolved.kind !== "array") {
    throw new SeicentoError(
      `The variable has ${plural(size, "byte")}, so its type cannot be ${visible(type.name)}, which has ${type.size}`,
    );
  }
  return variable.moved(0n, type);
}

/** Returns `value`, unless it may be a number of unknown type, whose address would then be taken for its value. */
export function checkTyped(value: Value): Value {
  if (!isUntyped(value.type) || !SCALAR_SIZES.includes(value.type.knownSize)) return value;
  throw new SeicentoError("This variable has no debug info, so its type is not known; cast it, as in (int)name");
}
