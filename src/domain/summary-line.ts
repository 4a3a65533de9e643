// The parts that a value's one line is made of.
import { MemoryFault, UnrecordedFault, type SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { quote, visible } from "../support/text.js";
import { UnavailableValue } from "./place.js";
import { CorruptValue } from "./printers/printer.js";

/** The most characters of a string that a line shows. */
export const LONGEST_TEXT = 200;

/** A value on one line, in parts that say what they are, so that a view can colour them. */
export interface Summary {
  /** A "mark" stands in for a value that cannot be shown, as `<optimised out>` does. A "note" is said about a value. */
  readonly kind: "plain" | "tuple" | "string" | "mark" | "null" | "address" | "note";
  readonly text: string;
  /** The next part. After an address it is what is there: its symbol, its text, or what a reference refers to. */
  readonly target?: Summary;
}

/** Text with no special meaning. */
export function plain(text: string): Summary {
  return { kind: "plain", text };
}

/** Words in angle brackets, in place of a value. */
export function mark(words: string): Summary {
  return { kind: "mark", text: `<${words}>` };
}

/** `first` with `next` after its last part. */
export function followedBy(first: Summary, next: Summary | null): Summary {
  return next ? { ...first, target: first.target ? followedBy(first.target, next) : next } : first;
}

/** All the parts as text. */
export function lineOf({ text, target }: Summary): string {
  return target ? `${text} ${lineOf(target)}` : text;
}

/** A string literal, with `prefix` for its width. `isCut` adds a sign that there is more. */
export function literal(text: string, isCut: boolean, prefix = ""): Summary {
  return { kind: "string", text: prefix + quote(text) + (isCut ? "…" : "") };
}

/** A short mark for a value that could not be read, such as `<optimised out>`. */
export function failureMark(error: SeicentoError): string {
  if (error instanceof UnrecordedFault) return `<not recorded at ${hex(error.address)}>`;
  if (error instanceof MemoryFault) {
    const advice = /; use .*/.exec(error.reason)?.[0] ?? "";
    return `<unreadable at ${hex(error.address)}${visible(advice)}>`;
  }
  if (error instanceof CorruptValue) return `<corrupt or unconstructed: ${visible(error.reason)}>`;
  return `<${visible(error instanceof UnavailableValue ? error.reason : error.message)}>`;
}

/** That mark as a part of a line. */
export function failed(error: SeicentoError): Summary {
  return { kind: "mark", text: failureMark(error) };
}
