import { typesEqual } from "../ctypes/equality.js";
import type { Domain } from "../domain/domain.js";
import type { Value } from "../domain/value.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import type { BytePage, Query, Questions, RowPage, TreeNode, View } from "./messages.js";

// These stand in for parts of code that are filled in last. A literal escapes them, so no name can hold one.

/** Stands for the expression that gives an output's subject. */
export const SUBJECT = "\0";
/** Stands for the expression that gives a place's domain. */
export const DOMAIN = "\x01";
/** Stands for something that no code is known to give. */
export const UNKNOWN = "\x02";

/** Something that can be shown: an output's subject, or a part that is some steps away from it. Making one is cheap. */
export interface Place {
  readonly kind: View["kind"];
  /** The TypeScript that gives it. */
  readonly code: string;
  /** The object that `code` gives, if a domain can be reached from it. */
  readonly subject?: unknown;
  /** Where its addresses belong, if not where those of the place before it do. */
  readonly domains?: readonly Domain[];
  view(): View;
  step?(step: string): Place;
  children?(): readonly TreeNode[];
  rows?(query: Query, start: number): RowPage;
  csv?(query: Query, start: number): ReturnType<Questions["csv"]>;
  /** The TypeScript that gives the rows which a query finds. */
  codeOfRows?(query: Query): string;
  bytes?(address: bigint, length: number): BytePage;
}

/** A place that has no view of its own. */
export function codeOnly(code: string): Place {
  return { kind: "page", code, view: () => ({ kind: "page" }) };
}

/** The error for a step that leads nowhere. */
export function noSuchPart(): SeicentoError {
  return new SeicentoError("There is no such part");
}

/** The index that `step` spells after `prefix`. Throws unless it is below `count`. */
export function indexIn(step: string, prefix = "", count = Infinity): number {
  const digits = step.startsWith(prefix) ? step.slice(prefix.length) : "";
  if (!/^\d{1,15}$/.test(digits) || Number(digits) >= count) throw noSuchPart();
  return Number(digits);
}

/** A character as it is escaped in a string or a pattern. */
export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** `code` with nothing in its literals that could hide or reorder what is around them. */
export function visibleCode(code: string): string {
  return code.replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, unicodeEscape);
}

/** Text as a TypeScript literal. */
export function literal(text: string): string {
  return visibleCode(JSON.stringify(text));
}

/** An address as a TypeScript literal. */
export function addressLiteral(address: bigint): string {
  return `${hex(address)}n`;
}

/** The code that finds `value` by its address in what `domain` gives. Null unless its type's name leads to that type. */
export function addressCode(domain: string, value: Value): string | null {
  const { address, type, bits } = value;
  const isNamed = attempt(
    () => typesEqual(value.domain.type(type.name), type),
    () => false,
  );
  return isNamed && address !== null && !bits
    ? `${domain}.at(${addressLiteral(address)}, ${literal(type.name)})`
    : null;
}

/** The code for the property `name` of what `code` gives. */
export function property(code: string, name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? `${code}.${name}` : `${code}[${literal(name)}]`;
}
