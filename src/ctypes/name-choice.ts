// Chooses among the symbols or types that answer to one name, and lists them when there is no telling which is meant.
import { SeicentoError } from "../support/errors.js";
import { hex } from "../support/numbers.js";
import { visible } from "../support/text.js";
import type { CSymbol } from "./namespace.js";
import type { CType } from "./types.js";

const CANDIDATES_LISTED = 10;

/** How to choose among symbols that have the very same name. */
export const CHOOSE_BY_FILE = 'Choose one with { file: "…" }, or from findSymbols().';
/** How to choose among names that differ in their scopes. */
export const CHOOSE_BY_SCOPE = "Give the whole name.";

/** The scopes that must be written before a name. */
function scopesIn(name: string): string[] {
  let plain = name.replace(/(\(anonymous namespace\)|\b__cxx11|\b__\d)::|\boperator\b.*/gs, "");
  for (let before; before !== plain; plain = plain.replace(/<[^<>]*>|\([^()]*\)/g, "")) before = plain;
  return plain.split("::").slice(0, -1);
}

/** Whether `wanted` leaves out some of the scopes of `full`, as `count` does of `db::count`. */
export function lacksScopes(wanted: string, full: string): boolean {
  return (
    full !== wanted && full.includes("::") && !/^_[ZR]/.test(wanted) && scopesIn(full).length > scopesIn(wanted).length
  );
}

/** The error for a name that could mean any of `candidates`. */
export function ambiguity(name: string, reason: string, candidates: readonly string[]): SeicentoError {
  const listed = candidates.slice(0, CANDIDATES_LISTED).map((candidate) => `\n  ${visible(candidate)}`);
  const rest = candidates.length - listed.length;
  return new SeicentoError(
    `${visible(name)} is ambiguous: ${reason}${listed.join("")}${rest ? `\n  and ${rest} more` : ""}`,
  );
}

/** The error for a name that several functions have, given their signatures. */
export function overloadAmbiguity(name: string, signatures: readonly string[]): SeicentoError {
  const advice = "Give its parameters too; in an expression, put the whole name in single quotes.";
  return ambiguity(name, `${signatures.length} functions have that name. ${advice}`, signatures);
}

/** Where a symbol is defined, to tell it from others. */
export function placeOfSymbol({ file, module, address }: CSymbol): string {
  return [file, module, address === null ? null : hex(address)].filter(Boolean).join(", ");
}

/** The symbol that `name` means: the first external one, or else the only static. A whole name beats part of one. */
export function chooseSymbol(name: string, symbols: Iterable<CSymbol>): CSymbol | null {
  const [statics, scoped]: CSymbol[][] = [[], []];
  for (const symbol of symbols) {
    if (lacksScopes(name, symbol.name)) scoped.push(symbol);
    else if (symbol.external) return symbol;
    else statics.push(symbol);
  }
  if (statics.length === 0 && scoped.length > 0) {
    const names = [...new Set(scoped.map((symbol) => symbol.name))];
    if (names.length > 1) throw ambiguity(name, `${names.length} scopes have that name. ${CHOOSE_BY_SCOPE}`, names);
    return chooseSymbol(names[0], scoped);
  }
  if (statics.length < 2) return statics[0] ?? null;
  throw ambiguity(name, `${statics.length} statics have that name. ${CHOOSE_BY_FILE}`, statics.map(placeOfSymbol));
}

/** Throws if `types`, which all answer to `name`, are different types from different scopes. */
export function checkOneScope(name: string, types: readonly CType[]): void {
  const scopes = new Set(types.map((type) => scopesIn(type.name).join("::")));
  if (scopes.size < 2 || new Set(types.map((type) => type.resolved.name)).size < 2) return;
  const names = [...new Set(types.map((type) => type.name))];
  throw ambiguity(name, `${scopes.size} scopes have a type of that name. ${CHOOSE_BY_SCOPE}`, names);
}
