// The printers that are in force, and the choice among them.
import { shortName } from "../../ctypes/short-names.js";
import type { CType } from "../../ctypes/types.js";
import { attempt } from "../../support/errors.js";
import type { Value } from "../value.js";
import type { Printer, Reading } from "./printer.js";
import { SLICE_PRINTER } from "./slice-printer.js";

const NONE: readonly Printer[] = [];

/** The latest first. */
let printers: readonly Printer[] = [SLICE_PRINTER];
let printersByType = new WeakMap<CType, readonly Printer[]>();

/** Puts a printer before all others, and takes out the one that it `replaces`. */
export function addPrinter(printer: Printer, replaces?: Printer): void {
  printers = [printer, ...printers.filter((other) => other !== replaces)];
  printersByType = new WeakMap();
}

/** An object that stays the same until a printer is added, to key what depends on the printers. */
export function printersInForce(): object {
  return printers;
}

/** Every name that a type goes by: its typedefs and its tag, in full, shortened, and without template arguments. */
function namesOf(type: CType): string[] {
  const resolved = type.resolved;
  const names = [resolved.name];
  if ("tag" in resolved && resolved.tag !== null) names.push(resolved.tag, `${resolved.keyword} ${resolved.tag}`);
  for (; type.kind === "typedef" || type.kind === "qualified"; type = type.target)
    if (type.kind === "typedef") names.push(type.spelling);
  const spellings = [...names, ...names.map(shortName)];
  return [...spellings, ...spellings.map((name) => name.replace(/<(?!.*>::).*>$/s, ""))];
}

function serves({ type: wanted }: Printer, type: CType): boolean {
  if (typeof wanted === "function") return wanted(type);
  return namesOf(type).some((name) => (typeof wanted === "string" ? name === wanted : name.search(wanted) >= 0));
}

/** The printers that may read a value of `type`, best first. */
export function printersFor(type: CType): readonly Printer[] {
  const known = printersByType.get(type);
  if (known) return known;
  const found = printers.filter((printer) =>
    attempt(
      () => serves(printer, type),
      () => false,
    ),
  );
  printersByType.set(type, found.length > 0 ? found : NONE);
  return found;
}

/**
 * What a value means, or null if no printer knows its layout. Our printers read no memory until a part of the reading
 * is asked for, so this also answers questions about a type, given a value that is nowhere.
 */
export function readingOf(value: Value): Reading | null {
  for (const printer of printersFor(value.type)) {
    const reading = attempt(
      () => printer.read(value),
      () => null,
    );
    if (reading) return reading;
  }
  return null;
}
