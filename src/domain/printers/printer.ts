// The one interface through which a library type is read as its language means it. Ours are in src/languages/.
import type { CType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import type { Lazy } from "../../support/lazy.js";
import type { Value } from "../value.js";

/** What any reading may have. */
interface ReadingBase {
  /** The type of an element, of a map's values, or of what is held. Completion and `sizeof` go by it. */
  readonly elementType?: CType;
  /** A few words to show after the value, such as "use count 2". */
  readonly note?: Lazy<string>;
  /** Set on a map or set that may have a key more than once. */
  readonly isMulti?: boolean;
  /** The whole value on one line, in place of the usual form. */
  readonly summary?: Lazy<string>;
  /** The blocks of memory that it allocated, each as a value at the block's start. Its elements report their own. */
  blocks?(): Iterable<Value>;
}

/** A string, given as text or as an array of exactly its characters. */
export interface TextReading extends ReadingBase {
  readonly kind: "text";
  readonly text: Lazy<Value | string>;
}

/** A key as JavaScript has it. */
export type Key = string | number | bigint;

/** Elements in order. Give `length` and `at` if any can be reached at once, and otherwise `elements`. */
export interface SequenceReading extends ReadingBase {
  readonly kind: "sequence" | "set" | "tuple";
  readonly length?: Lazy<number>;
  at?(index: number): Value;
  elements?(): Iterable<Value>;
  /** A set's quick way to the element equal to `key`: null if there is none, and undefined to have it searched for. */
  find?(key: Key): Value | null | undefined;
}

/** Keys and their values. */
export interface MapReading extends ReadingBase {
  readonly kind: "map";
  readonly keyType?: CType;
  readonly length?: Lazy<number>;
  entries(): Iterable<readonly [Value, Value]>;
  /** A quick way to the value of `key`: null if there is none, and undefined to have it searched for. */
  find?(key: Key): Value | null | undefined;
}

/** Something that stands for one other value, or for none. A "pointer" refers to it, and a "wrapper" contains it. */
export interface HolderReading extends ReadingBase {
  readonly kind: "wrapper" | "pointer";
  readonly held: Lazy<Value | null>;
  /** What to show when it holds nothing, such as "nullopt". */
  readonly empty?: string;
  /** Set when the type of what it holds is known only at run time. */
  readonly isDynamic?: boolean;
  /** Set when what it holds is the first of an array of unknown length. */
  readonly isArray?: boolean;
}

/** What a value means. A part that is given as a function is worked out only when it is wanted. */
export type Reading = TextReading | SequenceReading | MapReading | HolderReading;

/** Says how to read the values of some types. */
export interface Printer {
  /** Its types: a name such as `struct ring`, a template's name such as `app::Ring`, a pattern of names, or a test. */
  readonly type: string | RegExp | ((type: CType) => boolean);
  /** What `value` means; or null to leave it to an earlier printer, or to show its members. */
  read(value: Value): Reading | null;
}

/** Thrown for an object that breaks its own rules, as one does before it is constructed or once it is overwritten. */
export class CorruptValue extends SeicentoError {
  constructor(readonly reason: string) {
    super(`The object is corrupt or unconstructed: ${reason}`);
    this.name = "SeicentoError";
  }
}

/** Throws `CorruptValue` unless `holds`. */
export function checkRule(holds: boolean, reason: string): asserts holds {
  if (!holds) throw new CorruptValue(reason);
}

/** The present value of a part of a reading. It is not remembered, since a live target may change. */
export function current<T>(part: Lazy<T>): T {
  return typeof part === "function" ? (part as () => T)() : part;
}

/** Whether a reading stands for one other value. */
export function isHolder(reading: Reading | null): reading is HolderReading {
  return reading?.kind === "wrapper" || reading?.kind === "pointer";
}

/** Whether a reading has elements or entries. */
export function isCollection(reading: Reading | null): reading is SequenceReading | MapReading {
  return reading !== null && reading.kind !== "text" && !isHolder(reading);
}
