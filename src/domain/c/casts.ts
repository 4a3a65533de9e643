// C's cast, and the four of C++.
import { VOID } from "../../ctypes/base-types.js";
import { isReference, isScalar } from "../../ctypes/classify.js";
import { isStruct, type CType } from "../../ctypes/types.js";
import { isUntyped } from "../../ctypes/untyped.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import type { Domain } from "../domain.js";
import type { Value } from "../value.js";
import { asBase, asDerived } from "./base-casts.js";
import { valueFrom, type Operand } from "./conversions.js";
import { typedAs } from "./untyped-variables.js";

/** How a cast was written, and where it is worked out. */
interface CastContext {
  readonly domain: Domain;
  /** The keyword of a C++ cast, or the bracket of a C one. */
  readonly style: string;
  readonly typesOnly: boolean;
  load(value: Value): Operand;
}

/** `object` as a `type`: the right part if they are related classes, and else the same bytes. Null if `dynamic_cast` fails. */
function objectAs(object: Value, type: CType, { style, typesOnly }: CastContext): Value | null {
  if (object.bits) throw new SeicentoError(`A bit-field cannot be cast to ${visible(type.name)}`);
  const isDynamic = style === "dynamic_cast";
  const isClass = isStruct(object.type.resolved) && !typesOnly && style !== "reinterpret_cast";
  if (isClass && isDynamic && type.resolved.kind === "void") return object.dynamic();
  if (!isClass || !isStruct(type.resolved)) return object.moved(0n, type);
  if (isDynamic) return asBase(object, type) ?? asBase(object.dynamic(), type);
  return asBase(object, type) ?? asDerived(object, type) ?? object.moved(0n, type);
}

/** `operand` cast to `type`. */
export function cast(operand: Value, type: CType, context: CastContext): Value {
  const { domain } = context;
  const to = type.resolved;
  if (to.kind === "void") return domain.held(VOID, new Uint8Array(0));
  const value = isUntyped(operand.type) ? typedAs(operand, type) : operand;
  if (isStruct(to) || isReference(to)) {
    const object = objectAs(value, to.kind === "pointer" ? to.target : type, context);
    if (object) return object;
    throw new SeicentoError(visible(`The object is a ${value.dynamic().type.name}, so it is no ${type.name}`));
  }
  if (!isScalar(type)) return value.cast(type);
  if (value !== operand) return value;
  const loaded = context.load(value);
  const from = loaded.type.resolved;
  if ([from.kind, to.kind].sort().join() === "float,pointer")
    throw new SeicentoError("Floats and pointers cannot be cast to each other");
  if (from.kind !== "pointer" || to.kind !== "pointer" || loaded.number === 0n) return valueFrom(loaded, type, domain);
  return domain.scalar(type, objectAs(loaded.domain.at(loaded.number, from.target), to.target, context)?.address ?? 0n);
}
