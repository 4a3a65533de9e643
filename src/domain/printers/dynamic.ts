// Run-time types. A class that keeps its own is found by a `ClassFinder`, and a holder's by its printer.
import { isReference } from "../../ctypes/classify.js";
import { writtenName } from "../../ctypes/spelling.js";
import { PointerType, type CType } from "../../ctypes/types.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import type { Value } from "../value.js";
import { current, isHolder } from "./printer.js";
import { readingOf } from "./registry.js";

/** Finds the whole object that a base class is part of. */
export interface ClassFinder {
  /** Whether objects of `type` may say what they really are. */
  serves(type: CType): boolean;
  /** The whole object, which is `object` itself if that is all there is. Throws if it cannot be told. */
  whole(object: Value): Value;
}

/** Thrown when an object names its class, but the debug info has no such class. */
export class UndescribedClass extends SeicentoError {
  constructor(
    message: string,
    readonly className: string,
  ) {
    super(message);
    this.name = "SeicentoError";
  }
}

const finders: ClassFinder[] = [];

/** Adds a language's way to find run-time classes. */
export function addClassFinder(finder: ClassFinder): void {
  finders.push(finder);
}

/** Whether an object of `type` may be part of a larger one at run time. */
export function isPolymorphic(type: CType): boolean {
  return finders.some((finder) => finder.serves(type));
}

function wholeObject(object: Value): Value {
  if (object.address === null) return object;
  return finders.find((finder) => finder.serves(object.type))?.whole(object) ?? object;
}

/** The whole object that `object` is part of, or `object` itself where that cannot be told. */
export function wholeIfKnown(object: Value): Value {
  return attempt(
    () => wholeObject(object),
    () => object,
  );
}

/** The name of an object's run-time class; null if that is its declared one, or cannot be told. */
export function runtimeClassName(object: Value): string | null {
  return attempt(
    () => {
      const whole = wholeObject(object);
      return whole === object ? null : writtenName(whole.type);
    },
    (error) => (error instanceof UndescribedClass ? error.className : null),
  );
}

/** See `Value.dynamic`. */
export function dynamicOf(value: Value): Value {
  const type = value.type.resolved;
  const reading = readingOf(value);
  if (isHolder(reading) && (reading.isDynamic || (reading.kind === "pointer" && type.kind !== "pointer"))) {
    const held = current(reading.held);
    if (!held) return value;
    return reading.kind === "pointer" ? wholeObject(held).addressOf() : held;
  }
  if (type.kind !== "pointer") return wholeObject(value);
  if (!isPolymorphic(type.target) || value.place.kind === "synthetic" || value.scalar() === 0n) return value;
  const target = value.deref();
  const whole = wholeObject(target);
  if (whole === target) return value;
  const sigil = isReference(type) ? type.sigil : "*";
  return value.domain.scalar(new PointerType(whole.type, type.size, sigil), whole.address!);
}
