import { SeicentoError } from "../support/errors.js";
import { checkNesting } from "../support/limits.js";
import { plural, visible } from "../support/text.js";
import { discriminantOf, inOffsetOrder, startBit, type Field } from "./members.js";
import { isStruct, type CType } from "./types.js";

/** Anonymous members and bases that repeat each other can multiply without end. */
const MOST_ROWS = 200_000;

/** One member of a struct, or one stretch that no member uses. */
export interface LayoutRow {
  readonly kind:
    "member" | "vtable pointer" | "base" | "virtual base" | "variant" | "tag" | "hole" | "padding" | "virtual area";
  readonly name: string | null;
  readonly type: CType | null;
  /** Bytes from the start of the whole type; null where that is not fixed. */
  readonly offset: number | null;
  /** The bit of that byte where it starts, in the target's bit order. */
  readonly bit: number;
  /** In bytes, with a bit as 0.125; null if it is not known, as for a flexible array. */
  readonly size: number | null;
  readonly isBitField: boolean;
  /** How many anonymous members, bases and variants it is inside. */
  readonly depth: number;
}

/** Where a struct's bytes go. Amounts are in bytes, with a bit as 0.125. */
export interface LayoutTotals {
  readonly size: number;
  readonly usedBytes: number;
  /** The number of gaps between members. */
  readonly holes: number;
  readonly holeBytes: number;
  /** What follows the last member. */
  readonly paddingBytes: number;
  /** The part of `usedBytes` that is holes and padding inside anonymous members and bases. */
  readonly innerBytes: number;
}

/** From one bit up to another. */
type Extent = readonly [number, number];

interface Part {
  readonly rows: LayoutRow[];
  readonly used: Extent[];
  readonly hasVirtualBase: boolean;
}

/** Whether a row is a stretch that no member uses. */
export function isGap(row: LayoutRow): boolean {
  return row.kind === "hole" || row.kind === "padding";
}

/** The bits that a row covers; none if its place or size is unknown. */
export function extentOf({ offset, bit, size }: LayoutRow): Extent {
  return offset === null ? [0, 0] : [offset * 8 + bit, (offset + (size ?? 0)) * 8 + bit];
}

function placeAt(bit: number | null): { offset: number | null; bit: number } {
  return { offset: bit === null ? null : Math.floor(bit / 8), bit: (bit ?? 0) % 8 };
}

function endOf(extents: readonly Extent[], start: number): number {
  return extents.reduce((last, [, end]) => Math.max(last, end), start);
}

function uncovered(used: readonly Extent[], start: number, end: number): Extent[] {
  const gaps: Extent[] = [];
  for (const [from, to] of [...used.filter(([from, to]) => to > from), [end, end]].sort((a, b) => a[0] - b[0])) {
    if (Math.min(from, end) > start) gaps.push([start, Math.min(from, end)]);
    start = Math.max(start, to);
  }
  return gaps;
}

function kindOf(field: Field): LayoutRow["kind"] {
  if (field.base) return field.base === "virtual" ? "virtual base" : "base";
  if (field.variant) return "variant";
  return /^_vptr[.$]/.test(field.name ?? "") ? "vtable pointer" : "member";
}

class Surveyor {
  #rowsLeft = MOST_ROWS;

  /** The members of `type` at bit `start`. A base has no padding of its own, as what follows may be placed in it. */
  members(type: CType, start: number, depth: number, role: LayoutRow["kind"]): Part {
    checkNesting(depth, "A chain of anonymous members");
    const tag = discriminantOf(type);
    const fields = inOffsetOrder(tag && !type.fields.includes(tag) ? [tag, ...type.fields] : type.fields);
    const parts = fields.map((field) => this.#member(field, field === tag ? "tag" : kindOf(field), start, depth));
    const used = parts.flatMap((part) => part.used);
    const hasVirtualBase = parts.some((part) => part.hasVirtualBase);
    const last = endOf(used, start);
    const end = role === "base" || type.knownSize === null ? last : start + type.knownSize * 8;
    const tail = hasVirtualBase ? "virtual area" : "padding";
    // What one variant leaves free, the tag or another variant may use.
    const gaps = (role === "variant" ? [] : uncovered(used, start, end)).map(([from, to]): LayoutRow => {
      const kind = to <= last ? "hole" : tail;
      return { kind, name: null, type: null, ...placeAt(from), size: (to - from) / 8, isBitField: false, depth };
    });
    const position = ([row]: LayoutRow[]): number => (row.offset === null ? Number.MAX_VALUE : extentOf(row)[0]);
    const groups = [...parts.map((part) => part.rows), ...gaps.map((gap) => [gap])];
    return { rows: groups.sort((a, b) => position(a) - position(b)).flat(), used, hasVirtualBase };
  }

  #member(field: Field, kind: LayoutRow["kind"], origin: number, depth: number): Part {
    if (--this.#rowsLeft < 0)
      throw new SeicentoError(`The layout has more than ${plural(MOST_ROWS, "row")}. Try the type of one member`);
    const { name, type, bitSize } = field;
    const within = startBit(field);
    const start = within === null ? null : origin + within;
    const size = bitSize === undefined ? type.knownSize : bitSize / 8;
    const row: LayoutRow = { kind, name, type, ...placeAt(start), size, isBitField: bitSize !== undefined, depth };
    if (start === null)
      return { rows: [{ ...row, size: field.base ? null : size }], used: [], hasVirtualBase: !!field.base };
    const resolved = type.resolved;
    const opens = isStruct(resolved) && resolved.body && (name === null || kind === "base" || kind === "variant");
    if (!opens) return { rows: [row], used: [extentOf(row)], hasVirtualBase: false };

    const inner = this.members(resolved, start, depth + 1, kind);
    if (kind === "member") return { rows: [row, ...inner.rows], used: [extentOf(row)], hasVirtualBase: false };
    if (kind === "variant") return { ...inner, rows: [row, ...inner.rows] };
    const base = { ...row, size: Math.ceil((endOf(inner.used, start) - start) / 8) };
    return { ...inner, rows: [base, ...inner.rows], used: [extentOf(base)] };
  }
}

/** The gaps inside anonymous members and bases, less what another member of a union uses. */
function innerBytes(rows: readonly LayoutRow[], size: number, outer: number): number {
  const filled = leavesOf(rows).filter((row) => !isGap(row));
  return uncovered(filled.map(extentOf), 0, size * 8).reduce((sum, [from, to]) => sum + (to - from) / 8, 0) - outer;
}

/** The rows that have no rows inside them. */
export function leavesOf(rows: readonly LayoutRow[]): LayoutRow[] {
  return rows.filter((row, index) => row.kind !== "variant" && (rows[index + 1]?.depth ?? 0) <= row.depth);
}

/** The members, holes and padding of a struct, union or class, in order of offset. */
export function surveyLayout(type: CType): { rows: LayoutRow[]; totals: LayoutTotals } {
  const struct = type.resolved;
  if (!isStruct(struct))
    throw new SeicentoError(`${visible(type.name)} is not a struct, union or class, so it has no members to lay out`);
  if (!struct.body) throw new SeicentoError(`${visible(type.name)} is incomplete: it is declared but not defined`);
  const { rows, used } = new Surveyor().members(struct, 0, 0, "member");
  const size = struct.knownSize ?? Math.ceil(endOf(used, 0) / 8);
  const own = (kind: string): LayoutRow[] => rows.filter((row) => row.depth === 0 && row.kind === kind);
  const [holeBytes, paddingBytes] = ["hole", "padding"].map((kind) =>
    own(kind).reduce((sum, row) => sum + row.size!, 0),
  );
  const unused = holeBytes + paddingBytes;
  const totals = { size, usedBytes: size - unused, holes: own("hole").length, holeBytes, paddingBytes };
  return { rows, totals: { ...totals, innerBytes: innerBytes(rows, size, unused) } };
}
