// A user's printer goes through the same interface as ours, with whatever it gives checked on the way.
import { isType } from "../../ctypes/types.js";
import { describeArgument, toCount, wrongArgument } from "../../support/arguments.js";
import { attempt, messageOf, SeicentoError } from "../../support/errors.js";
import { asValue, type Value } from "../value.js";
import { current, type Key, type Printer, type Reading } from "./printer.js";
import { addPrinter } from "./registry.js";

const EXAMPLE = '{ type: "struct ring", read: (ring) => ({ kind: "sequence", length, at }) }';

/** What each kind of reading needs: all the parts in one of its lists. */
const NEEDED: Readonly<Record<Reading["kind"], readonly (readonly string[])[]>> = {
  text: [["text"]],
  sequence: [["length", "at"], ["elements"]],
  set: [["length", "at"], ["elements"]],
  tuple: [["length", "at"], ["elements"]],
  map: [["entries"]],
  wrapper: [["held"]],
  pointer: [["held"]],
};

const defined = new Map<string, Printer>();

/** Runs the user's code. Its mistakes become errors that a view can show in place of one value. */
function guarded<T>(action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw cause instanceof SeicentoError
      ? cause
      : new SeicentoError(`Its printer failed: ${messageOf(cause)}`, { cause });
  }
}

function checkedValue(given: unknown): Value {
  const value = asValue(given);
  if (value) return value;
  throw new SeicentoError(`Its printer gave ${describeArgument(given)} where a Value or a view is needed`);
}

function checkedText(given: unknown): Value | string {
  if (typeof given === "string") return given;
  const array = checkedValue(given);
  const type = array.type.resolved;
  if (type.kind === "array" && type.length !== null && [1, 2, 4].includes(type.target.size)) return array;
  throw new SeicentoError("Its printer must give text as a string, or as an array of characters");
}

function* checkedItems<T>(given: unknown, check: (item: unknown) => T): Iterable<T> {
  const items = guarded(() => (given as Iterable<unknown>)[Symbol.iterator]());
  for (let next = guarded(() => items.next()); !next.done; next = guarded(() => items.next()))
    yield guarded(() => check(next.value));
}

function checkedEntry(entry: unknown): readonly [Value, Value] {
  const [key, value] = entry as unknown[];
  return [checkedValue(key), checkedValue(value)];
}

/** How the result of each part of a reading is checked. */
const CHECKS: Readonly<Record<string, (result: unknown) => unknown>> = {
  text: checkedText,
  length: (length) => toCount(length as number, "length from a printer"),
  at: checkedValue,
  elements: (elements) => checkedItems(elements, checkedValue),
  entries: (entries) => checkedItems(entries, checkedEntry),
  blocks: (blocks) => checkedItems(blocks, checkedValue),
  find: (found) => (found === null || found === undefined ? found : checkedValue(found)),
  held: (held) => (held === null || held === undefined ? null : checkedValue(held)),
  note: String,
  summary: String,
};

function checkedReading(given: Reading): Reading {
  const { kind } = given;
  if (!Object.hasOwn(NEEDED, kind))
    throw new SeicentoError(`Its printer must give a kind, one of ${Object.keys(NEEDED).join(", ")}`);
  const needed = NEEDED[kind].find((names) => names.every((name) => name in given));
  if (!needed)
    throw new SeicentoError(`Its printer must give ${NEEDED[kind].map((names) => names.join(" and ")).join(", or ")}`);
  const parts = given as unknown as Record<string, unknown>;
  const reading: Record<string, unknown> = {
    kind,
    isDynamic: parts.isDynamic,
    isArray: parts.isArray,
    isMulti: parts.isMulti,
  };
  if (parts.empty !== undefined) reading.empty = String(parts.empty);
  for (const name of ["elementType", "keyType"]) if (isType(parts[name])) reading[name] = parts[name];
  for (const [name, check] of Object.entries(CHECKS)) {
    if (!(name in given) || (name === "at" && !needed.includes(name))) continue;
    reading[name] = (argument?: Key): unknown =>
      guarded(() => {
        const part = parts[name];
        return check(typeof part === "function" ? part.call(given, argument) : current(part));
      });
  }
  return reading as unknown as Reading;
}

function failedReading(error: SeicentoError): Reading {
  const held = (): never => {
    throw error;
  };
  return { kind: "wrapper", held };
}

/**
 * Says how to read the values of a type, in trees, `contents`, expressions and all else. It comes before every earlier
 * printer, and replaces one that was defined with the same `type`.
 */
export function definePrinter(printer: Printer): void {
  const type = printer?.type;
  const hasType = typeof type === "string" || typeof type === "function" || type instanceof RegExp;
  if (!hasType || typeof printer.read !== "function") throw wrongArgument("definePrinter", EXAMPLE, printer);
  const checked: Printer = {
    type: typeof type === "function" ? (candidate) => guarded(() => Boolean(type(candidate))) : type,
    read(value) {
      const read = (): Reading | null => {
        const reading = printer.read(value);
        return reading === null || reading === undefined ? null : checkedReading(reading);
      };
      return attempt(() => guarded(read), failedReading);
    },
  };
  addPrinter(checked, defined.get(String(type)));
  defined.set(String(type), checked);
}
