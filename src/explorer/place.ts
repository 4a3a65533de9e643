import type { Domain } from "../domain/domain.js";
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import type { BytePage, Query, Questions, RowPage, TreeNode, View } from "./messages.js";

/** Stands in code for the expression that gives an output's subject. JSON escapes it, so no name can hold it. */
export const SUBJECT = "\0";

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

/** Text as a TypeScript literal, with nothing in it that could hide or reorder the code around it. */
export function literal(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g, escape);
}

/** An address as a TypeScript literal. */
export function addressLiteral(address: bigint): string {
  return `${hex(address)}n`;
}

/** The code for the property `name` of what `code` gives. */
export function property(code: string, name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? `${code}.${name}` : `${code}[${literal(name)}]`;
}
