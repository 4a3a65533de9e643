// A recording may come from anyone, so nothing in it is used before its shape has been checked.
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";

/** Gives `data` back as a `T`, or throws. */
export type Check<T> = (data: unknown) => T;

/** The error for a recording whose notes make no sense. */
export function malformed(): SeicentoError {
  return new SeicentoError("The recording is damaged: its notes are not in the form that its version has");
}

/** The error for a question that nobody asked while recording. */
export function notRecorded(what: string): SeicentoError {
  return new SeicentoError(`Not in the recording: ${visible(what)}. It holds only what was used after record().`);
}

function passing<T>(test: (data: unknown) => boolean): Check<T> {
  return (data) => {
    if (test(data)) return data as T;
    throw malformed();
  };
}

/** Anything at all. */
export const anything: Check<unknown> = (data) => data;
/** A string. */
export const text = passing<string>((data) => typeof data === "string");
/** A boolean. */
export const flag = passing<boolean>((data) => typeof data === "boolean");
/** An exact integer. */
export const integer = passing<number>(Number.isSafeInteger);
/** A `bigint`. */
export const big = passing<bigint>((data) => typeof data === "bigint");
/** A `bigint` that could be an address or a length. */
export const address = passing<bigint>((data) => typeof data === "bigint" && data >= 0n && data <= 2n ** 64n);

/** An integer from 0 to `most`. */
export function upTo(most: number): Check<number> {
  return passing((data) => Number.isInteger(data) && (data as number) >= 0 && (data as number) <= most);
}

/** An instance of a class. */
export function instanceOf<T>(test: (data: unknown) => data is T): Check<T> {
  return passing(test);
}

/** One of some constants. */
export function oneOf<const T>(...choices: T[]): Check<T> {
  return passing((data) => choices.includes(data as T));
}

/** Null, or what `check` passes. */
export function nullable<T>(check: Check<T>): Check<T | null> {
  return (data) => (data === null ? null : check(data));
}

/** Missing, or what `check` passes. */
export function optional<T>(check: Check<T>): Check<T | undefined> {
  return (data) => (data === undefined ? undefined : check(data));
}

/** An array of what `check` passes. */
export function listOf<T>(check: Check<T>): Check<T[]> {
  return (data) => passing<unknown[]>(Array.isArray)(data).map(check);
}

/** An object with these properties. Any others are dropped. */
export function shape<T extends object>(checks: { [Name in keyof T]: Check<T[Name]> }): Check<T> {
  return (data) => {
    const object = passing<Record<string, unknown>>((given) => typeof given === "object" && given !== null)(data);
    const entries = Object.entries<Check<unknown>>(checks).map(([name, check]) => [name, check(object[name])]);
    return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
  };
}

/** An object whose every property passes `check`. */
export function recordOf<T>(check: Check<T>): Check<Record<string, T>> {
  return (data) => {
    const object = passing<object>((given) => typeof given === "object" && given !== null)(data);
    return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, check(value)]));
  };
}
