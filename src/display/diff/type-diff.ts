import type { MemberChange, MemberState, TypeChange, TypeChanges } from "../../ctypes/changes.js";
import { writtenName } from "../../ctypes/spelling.js";
import type { CType } from "../../ctypes/types.js";
import { notConstructible } from "../../support/arguments.js";
import { plural } from "../../support/text.js";
import { h, styled, type Html } from "../render/html.js";
import { INK, tint } from "../render/palette.js";
import { Picture, type Rendering } from "../render/picture.js";
import { columnWidth, lines, note, pad, stack, titleLine, warning } from "../render/pieces.js";

const MOST_TYPES = 60;
const MOST_MEMBERS = 40;
const MARKS = {
  added: { sign: "+", style: `background-color:${tint(2, 0.2)}` },
  removed: { sign: "-", style: `background-color:${tint(7, 0.2)}` },
  changed: { sign: "~", style: `background-color:${tint(1, 0.2)}` },
  moved: { sign: ">", style: "" },
} as const;

function typeText({ type, bitSize, value }: MemberState): string {
  return type ? writtenName(type) + (bitSize === undefined ? "" : ` : ${bitSize}`) : String(value);
}

function offsetText({ offset, bitOffset }: MemberState): string {
  if (offset === undefined) return "";
  return offset === null ? "no offset" : `+${offset}${bitOffset === undefined ? "" : `.${bitOffset % 8}`}`;
}

function sizeText(size: number | null | undefined): string {
  return size === undefined ? "" : size === null ? "no size" : plural(size, "byte");
}

function transition(before: string | null, after: string | null, style: string = INK.faint, lead = ""): Html {
  if (before === null || after === null || before === after) return styled(style, lead + (before ?? after ?? ""));
  return [lead + before, " → ", h("b", {}, after)];
}

function memberCells({ name, before, after }: MemberChange): Html[] {
  const column = (text: (state: MemberState) => string, style?: string, lead?: string): Html =>
    transition(before && text(before), after && text(after), style, lead);
  const isConstant = !(before ?? after)?.type;
  const type = column(typeText, INK.type, isConstant ? "= " : "");
  return [name || "(type)", type, column(offsetText), column(({ size }) => sizeText(size))];
}

/** A line with the sign and colour of a kind of change. */
export function marked(change: keyof typeof MARKS, content: Html): Html {
  return h("div", { style: MARKS[change].style }, `  ${MARKS[change].sign} `, content, " ");
}

/** One aligned line for each member that differs. */
export function memberLines(members: readonly MemberChange[]): Html[] {
  const rows = members.map(memberCells);
  const widths = [0, 1, 2, 3].map((column) => columnWidth(rows.map((row) => row[column])));
  return rows.map((row, at) =>
    marked(
      members[at].change,
      row.map((cell, column) => [pad(cell, widths[column]), "  "]),
    ),
  );
}

/** A line that says how many were left out and where they are, if any were. */
export function more(count: number, most: number, where: string): Html[] {
  return count > most ? [styled(INK.faint, `    … ${count - most} more in ${where}`)] : [];
}

function changeLines({ name, before, after, members }: TypeChange): Html[] {
  return [
    " ",
    [h("b", {}, name), "  ", transition(sizeText(before.knownSize), sizeText(after.knownSize))],
    ...memberLines(members.slice(0, MOST_MEMBERS)),
    ...more(members.length, MOST_MEMBERS, ".members"),
  ];
}

function listLines(change: "added" | "removed", types: readonly CType[]): Html[] {
  if (types.length === 0) return [];
  const rows = types.slice(0, MOST_TYPES).map((type) => marked(change, type.name));
  return [" ", h("b", {}, `Types ${change}`), ...rows, ...more(types.length, MOST_TYPES, `.${change}`)];
}

function render({ added, removed, changed }: TypeChanges, undescribed: readonly string[]): Rendering {
  const subject = undescribed.length > 1 ? "Neither side has" : `The ${undescribed[0]} side has no`;
  const advice =
    "Build with -g or install the debug package; diff() of two libraryInterface() tables compares symbols.";
  const caveat = undescribed.length > 0 && warning(`${subject} debug info, so the types cannot be compared. ${advice}`);
  if (added.length + removed.length + changed.length === 0) return caveat || lines(["No types differ"]);
  return stack(
    caveat,
    lines([
      titleLine(`${plural(changed.length, "type")} changed`, `${added.length} added, ${removed.length} removed`),
      ...changed.slice(0, MOST_TYPES).flatMap(changeLines),
      ...more(changed.length, MOST_TYPES, ".changed"),
      ...listLines("added", added),
      ...listLines("removed", removed),
    ]),
    changed.length > 0 && note("+ added, - removed, ~ changed, > moved"),
  );
}

/** The types that differ between two namespaces, or under two types. */
export class TypeDiff extends Picture implements TypeChanges {
  readonly added: readonly CType[];
  readonly removed: readonly CType[];
  readonly changed: readonly TypeChange[];

  /** @internal `undescribed` has "first" or "second" for a side that has no debug info. */
  constructor(changes: TypeChanges, undescribed: readonly string[] = []) {
    if (!changes?.added) throw notConstructible("TypeDiff", "diff()");
    super(render(changes, undescribed));
    this.added = changes.added;
    this.removed = changes.removed;
    this.changed = changes.changed;
  }
}
