// What C expressions do with a library's types: `parts[0]`, `hits["/pay"]`, `session->user` and `parts.size()`.
// With `typesOnly`, as under `sizeof`, each gives a value of the right type without reading the target.
import { intType, pointerSizedInt } from "../../ctypes/base-types.js";
import { memberPaths } from "../../ctypes/members.js";
import { PointerType, type CType } from "../../ctypes/types.js";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import { summarise } from "../summary.js";
import type { Value } from "../value.js";
import { elementOf, heldBy, innermost, ownerOfMember, standInFor, theValue, type Meaning } from "./access.js";
import { Collection } from "./collection.js";
import { wholeIfKnown } from "./dynamic.js";
import { KeyFinder, keyOf } from "./keys.js";
import { current, isCollection, isHolder, type MapReading, type Reading, type SequenceReading } from "./printer.js";
import { readingOf } from "./registry.js";
import { textLength } from "./text.js";
import { BOOL } from "./words.js";

const WIDEST_KEY = 100_000;

function opener(typesOnly: boolean): typeof heldBy {
  return typesOnly ? standInFor : heldBy;
}

function elementType(value: Value, reading: Reading): CType {
  if (reading.elementType) return reading.elementType;
  if (reading.kind === "text") return intType(value.domain.abi, "char");
  throw new SeicentoError(`${theValue(value)} does not say what type its elements have until it is read`);
}

function lookUp(reading: MapReading | SequenceReading, key: Value): Value | null {
  return new KeyFinder(new Collection(reading)).findValue(key, (value) => summarise(value, WIDEST_KEY));
}

/** `*value` for a smart pointer or optional; null for any other value. */
export function libraryDeref(value: Value, typesOnly: boolean): Value | null {
  if (value.type.resolved.kind !== "struct") return null;
  const { reading } = innermost(value, heldBy, () => true);
  return isHolder(reading) ? opener(typesOnly)(value, reading) : null;
}

/** What stands for a holder in arithmetic: an atomic's number, or a smart pointer's pointer. Null for all else. */
export function libraryOperand(value: Value, typesOnly: boolean): Value | null {
  const reading = value.type.resolved.kind === "struct" ? readingOf(value) : null;
  if (!isHolder(reading)) return null;
  // An optional counts as true whatever it holds, so its value is no stand-in for it.
  if (reading.kind === "wrapper") return reading.empty === undefined ? opener(typesOnly)(value, reading) : null;
  return libraryCall(value, "get", [], typesOnly);
}

/** The object that has the member `name`: `object`, or what it holds, or the run-time class of either. */
export function objectWithMember(object: Value, name: string, typesOnly: boolean): Value {
  const owner = ownerOfMember(object, name, opener(typesOnly));
  if (typesOnly || memberPaths(owner.type).has(name)) return owner;
  const whole = wholeIfKnown(owner);
  return memberPaths(whole.type).has(name) ? whole : owner;
}

/** `subject[key]` for a library's container; null for any other value. */
export function libraryIndex(subject: Value, key: Value, typesOnly: boolean): Value | null {
  const { value, reading } = innermost(subject, opener(typesOnly));
  if (!reading) return value === subject || typesOnly ? null : elementOf(subject, keyOf(key) ?? NaN);
  // Which element of a tuple is meant decides its type.
  if (typesOnly && reading.kind !== "tuple") return value.domain.at(0, elementType(value, reading));
  if (typesOnly && reading.kind === "tuple" && reading.at) return reading.at(Number(key.scalar()));
  if (reading.kind !== "map") {
    const index = keyOf(key);
    if (typeof index !== "bigint") throw new SeicentoError("An index must be an integer");
    return value.index(index);
  }
  const found = lookUp(reading, key);
  if (found) return found;
  throw new SeicentoError(`${theValue(value)} has no key ${summarise(key)}`);
}

/** One call of a method. `meaning` is the object inside any holders. */
interface Call extends Meaning {
  readonly reading: Reading;
  readonly given: readonly Value[];
  readonly typesOnly: boolean;
}

interface Method {
  readonly parameters: number;
  accepts(reading: Reading): boolean;
  run(call: Call): Value;
}

function lengthOf({ reading, typesOnly }: Call): number {
  if (typesOnly) return 0;
  return reading.kind === "text" ? textLength(current(reading.text)) : new Collection(reading as MapReading).length;
}

function size({ value: { domain } }: Call, count: number): Value {
  return domain.scalar(pointerSizedInt(domain.abi, false), count);
}

function truth({ value, typesOnly }: Call, test: () => boolean): Value {
  return value.domain.scalar(BOOL, Number(!typesOnly && test()));
}

function elementAt(call: Call, index: number): Value {
  const { value, reading, typesOnly } = call;
  return typesOnly ? value.domain.at(0, elementType(value, reading)) : value.index(Math.max(index, 0));
}

function pointerTo({ value: { domain } }: Call, type: CType, target: Value | null): Value {
  return target ? target.addressOf() : domain.scalar(new PointerType(type, domain.abi.pointerSize), 0);
}

function held({ reading, typesOnly }: Call): Value | null {
  return typesOnly || !isHolder(reading) ? null : current(reading.held);
}

function data(call: Call): Value {
  const { value, reading, typesOnly } = call;
  const text = typesOnly || reading.kind !== "text" ? null : current(reading.text);
  const first = typeof text === "object" && text ? text.index(0) : lengthOf(call) > 0 ? value.index(0) : null;
  return pointerTo(call, first?.type ?? elementType(value, reading), first);
}

function count(call: Call): number {
  const reading = call.reading as MapReading | SequenceReading;
  if (call.typesOnly || !lookUp(reading, call.given[0])) return 0;
  if (!reading.isMulti) return 1;
  const describe = (key: Value): unknown => keyOf(key) ?? summarise(key, WIDEST_KEY);
  const wanted = describe(call.given[0]);
  let found = 0;
  for (const [key, element] of new Collection(reading).items()) if (describe(key ?? element) === wanted) found++;
  return Math.max(found, 1);
}

const hasLength = (reading: Reading): boolean => !isHolder(reading);
const isOrdered = ({ kind }: Reading): boolean => kind === "text" || kind === "sequence";
const isKeyed = ({ kind }: Reading): boolean => kind === "map" || kind === "set";

function method(names: string, parameters: number, accepts: Method["accepts"], run: Method["run"]): [string, Method][] {
  return names.split(" ").map((name) => [name, { parameters, accepts, run }]);
}

/** The methods that only look, under their names in C++ and in Rust. */
const METHODS = new Map<string, Method>([
  ...method("size length len", 0, hasLength, (call) => size(call, lengthOf(call))),
  ...method("empty is_empty", 0, hasLength, (call) => truth(call, () => lengthOf(call) === 0)),
  ...method("front", 0, isOrdered, (call) => elementAt(call, 0)),
  ...method("back", 0, isOrdered, (call) => elementAt(call, lengthOf(call) - 1)),
  ...method("at", 1, hasLength, ({ value, given, typesOnly }) => libraryIndex(value, given[0], typesOnly)!),
  ...method("data c_str", 0, (reading) => isOrdered(reading) && !("elements" in reading), data),
  ...method("count", 1, isKeyed, (call) => size(call, count(call))),
  ...method("contains contains_key", 1, isKeyed, (call) =>
    truth(call, () => isCollection(call.reading) && lookUp(call.reading, call.given[0]) !== null),
  ),
  ...method("has_value is_some", 0, isHolder, (call) => truth(call, () => held(call) !== null)),
  ...method("is_none", 0, isHolder, (call) => truth(call, () => held(call) === null)),
  ...method("get value load unwrap", 0, isHolder, (call) => {
    const { value, reading, typesOnly } = call;
    if (reading.kind === "wrapper") return opener(typesOnly)(value, reading);
    const target = held(call);
    return pointerTo(call, target?.type ?? elementType(value, reading), target);
  }),
]);

/** `object.name(given…)`, worked out from memory. Throws for any method but those that only look at a container. */
export function libraryCall(object: Value, name: string, given: readonly Value[], typesOnly: boolean): Value {
  const found = METHODS.get(name);
  const isPlainPointer = object.type.resolved.kind === "pointer" && !readingOf(object);
  const target = isPlainPointer ? (typesOnly ? standInAt(object) : object.deref()) : object;
  const serves = ({ reading }: Meaning): boolean => reading !== null && found!.accepts(reading);
  const { value, reading } = found ? innermost(target, opener(typesOnly), serves) : { value: target, reading: null };
  if (!found || !reading || !found.accepts(reading)) {
    throw new SeicentoError(
      `${visible(name)}() cannot be called, since no code is run in the target. Only methods that look at a ` +
        "standard container or smart pointer are known, such as size(), empty(), front(), at(), count() and get()",
    );
  }
  if (given.length !== found.parameters)
    throw new SeicentoError(`${name}() takes ${found.parameters ? "one argument" : "no arguments"}`);
  return found.run({ value, reading, given, typesOnly });
}

function standInAt(pointer: Value): Value {
  return pointer.domain.at(0, (pointer.type.resolved as PointerType).target);
}
