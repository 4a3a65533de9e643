import { notConstructible } from "../../support/arguments.js";
import type { InterfaceChanges, SymbolChange } from "../../targets/library/changes.js";
import type { ExportedSymbol } from "../../targets/library/interface.js";
import { plural } from "../../support/text.js";
import { h, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { columnWidth, lines, note, pad, shorten, stack, titleLine } from "../render/pieces.js";
import { marked, more } from "./type-diff.js";

const MOST_SYMBOLS = 60;
const LONGEST_TEXT = 200;

const ASPECTS: Record<SymbolChange["what"][number], (symbol: ExportedSymbol) => string> = {
  version: ({ version }) => version ?? "no version",
  default: ({ isDefault }) => (isDefault ? "default" : "only for old programs"),
  kind: ({ kind }) => kind,
  size: ({ size }) => plural(size ?? 0, "byte"),
  prototype: ({ prototype }) => shorten(prototype ?? "", LONGEST_TEXT),
};

function nameOf({ name, demangled, version, isDefault, scope }: ExportedSymbol): Html {
  const suffix =
    version === null ? "" : `${isDefault ? "@@" : "@"}${version}${scope === "private" ? " (private)" : ""}`;
  return [shorten(demangled ?? name, LONGEST_TEXT), styled(INK.faint, suffix)];
}

function changeLines({ what, before, after }: SymbolChange): Html[] {
  const details = what.flatMap((aspect): Html[] => {
    const [was, is] = [before, after].map(ASPECTS[aspect]);
    // The same words can mean something else, once a typedef has changed.
    if (was === is) return [["      ", was, styled(INK.faint, "  a typedef in it has changed")]];
    if (aspect !== "prototype") return [["      ", was, " → ", h("b", {}, is)]];
    return [
      ["      ", styled(INK.type, was)],
      ["    → ", h("b", {}, is)],
    ];
  });
  return [marked("changed", nameOf(before)), ...details];
}

function listLines(change: "added" | "removed", symbols: readonly ExportedSymbol[]): Html[] {
  const shown = symbols.slice(0, MOST_SYMBOLS);
  const width = columnWidth(shown.map(nameOf));
  const rows = shown.map((symbol) =>
    marked(change, [pad(nameOf(symbol), width), "  ", styled(INK.type, ASPECTS.prototype(symbol))]),
  );
  return [...rows, ...more(symbols.length, MOST_SYMBOLS, `.${change}`)];
}

function render({ added, removed, changed }: InterfaceChanges): Rendering {
  const limit = note("Prototypes are compared where both have debug info. diff() of the two files compares structs.");
  if (added.length + removed.length + changed.length === 0) return stack(lines(["No exported symbols differ"]), limit);
  return stack(
    lines([
      titleLine(`${plural(changed.length, "symbol")} changed`, `${added.length} added, ${removed.length} removed`),
      ...listLines("removed", removed),
      ...changed.slice(0, MOST_SYMBOLS).flatMap(changeLines),
      ...more(changed.length, MOST_SYMBOLS, ".changed"),
      ...listLines("added", added),
    ]),
    limit,
  );
}

/** The exported symbols that differ between two libraries. */
export class InterfaceDiff extends Picture implements InterfaceChanges {
  readonly added: readonly ExportedSymbol[];
  readonly removed: readonly ExportedSymbol[];
  readonly changed: readonly SymbolChange[];

  /** @internal */
  constructor(changes: InterfaceChanges) {
    if (!changes?.added) throw notConstructible("InterfaceDiff", "diff()");
    super(render(changes));
    this.added = changes.added;
    this.removed = changes.removed;
    this.changed = changes.changed;
  }
}
