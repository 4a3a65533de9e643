// Reads a value into the rows of a tree, which tree.ts then draws.
import { isScalar, isText } from "../../ctypes/classify.js";
import { discriminantOf, type Field } from "../../ctypes/members.js";
import { isStruct, type ArrayType, type ResolvedType } from "../../ctypes/types.js";
import { isWideText } from "../../domain/characters.js";
import { elementOffset } from "../../domain/layouts.js";
import { itemPage, memberName, shownFields } from "../../domain/printers/children.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import {
  current,
  isHolder,
  type MapReading,
  type Reading,
  type SequenceReading,
} from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import { textIn } from "../../domain/printers/text.js";
import { refineStruct } from "../../domain/refine.js";
import { isVtablePointer } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { attempt, UnrecordedFault } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { cached } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { htmlToText, styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import { MemberPath } from "./member-path.js";
import { BYTES_PER_LINE, byteLine, failure, freedMark, isByteArray, typeText, valueText } from "./value-text.js";

const MOST_ROWS = 1200;
const MOST_LEVELS = 64;
const MOST_CHILDREN_UNFOLDED = 16;
const ELEMENTS_THAT_FIT_A_LINE = 8;

/** One row of a tree. A row with no `type` is a remark, or a line of bytes. */
export interface TreeNode {
  readonly name: string;
  /** Whether `name` is ours, as "(base)" is, and not one that the program uses. */
  readonly isLabel?: boolean;
  readonly type: string;
  readonly offset: string;
  value: Html;
  /** Whether `value` only repeats what the children say. */
  isDigest?: boolean;
  open?: boolean;
  children: TreeNode[];
}

/** How much of a value to show. */
interface TreeExtent {
  readonly depth: number;
  readonly items: number;
  /** How many levels start unfolded; without it, small structs do. */
  readonly open?: number;
  /** Whether to do without printers. */
  readonly raw?: boolean;
}

/** A row whose children are still to be found. */
interface Pending {
  readonly node: TreeNode;
  readonly value: Value;
  readonly parent: Pending | null;
  readonly path: MemberPath;
  /** Bytes from the start of the root, or of what the nearest pointer points to. */
  readonly offset: number | null;
  readonly level: number;
  readonly pointersLeft: number;
  readonly isElement?: boolean;
  readonly field?: Field;
}

/** Where a value is that a row stands for: the row's own, or one that it holds or points to. */
type Site = Pick<Pending, "path" | "offset" | "pointersLeft">;

/** A member, element or target that is to get a row. */
type Part = Pick<TreeNode, "name" | "isLabel"> & Site & Pick<Pending, "isElement" | "field">;

/** A struct as its content says it is; or as declared, where its members will each say what is wrong. */
export function refineForDisplay(value: Value): Value {
  return attempt(
    () => refineStruct(value),
    () => value,
  );
}

function remark(text: string): TreeNode {
  return { name: "…", isLabel: true, type: "", offset: "", value: styled(INK.faint, text), children: [] };
}

function offsetText(offset: number | null, bit?: number): string {
  return offset === null || offset < 0 ? "" : `+${hex(offset)}${bit === undefined ? "" : `.${bit}`}`;
}

function isAggregate(type: ResolvedType): boolean {
  return isStruct(type) || type.kind === "array";
}

function isUnitVariant(value: Value): boolean {
  const payload = discriminantOf(value.type) && value.liveFields().find((field) => field.variant)?.type.resolved;
  return !!payload && isStruct(payload) && payload.fields.length === 0;
}

/** Grows a tree breadth first, so that when rows run out it is the deepest that go. */
class TreeGrower {
  readonly #queue: Pending[] = [];
  readonly #shown = new Map<string, Pending>();
  readonly #typeIds = new Map<ResolvedType, number>();
  #rowsLeft = MOST_ROWS;
  complete = true;

  constructor(readonly extent: TreeExtent) {}

  grow(node: TreeNode, value: Value, path: MemberPath): void {
    // Asking for a pointer is asking for what it points to, so that one is free.
    const pointersLeft = this.extent.depth + Number(value.type.resolved.kind === "pointer");
    this.#queue.push({ node, value, parent: null, path, offset: 0, level: 0, pointersLeft });
    for (const row of this.#queue) {
      attempt(
        () => this.#expand(row, row.value, row, 0),
        (error) => (row.node.value = failure(error)),
      );
      const { node, value, level } = row;
      const isSelfContained = value.type.resolved.kind === "pointer" || this.#readingOf(value) !== null;
      const isSmallStruct = isStruct(value.type.resolved) && node.children.length <= MOST_CHILDREN_UNFOLDED;
      const isToldInLine = isSelfContained || value.type.fields.some((field) => field.variant);
      const byDefault = level === 0 || (isSmallStruct && !isToldInLine && level < 3 && !row.isElement);
      node.open = this.extent.open === undefined ? byDefault : level < this.extent.open;
      node.isDigest = !isSelfContained && node.children.length > 0;
    }
  }

  #readingOf(value: Value): Reading | null {
    return this.extent.raw ? null : readingOf(value);
  }

  /** Gives `row` the children of `value`, which is inside `layers` of holders. */
  #expand(row: Pending, value: Value, site: Site, layers: number): void {
    checkNesting(layers, "A value");
    const type = value.type.resolved;
    if (value.place.kind === "missing" || (isVtablePointer(row.field) && !this.extent.raw)) return;
    const reading = this.#readingOf(value);
    if (reading) {
      // The row's line says what is wrong, and the members may show why.
      const showMembers = (): unknown => isStruct(type) && this.#hasRoom(row) && this.#addParts(row, value, site);
      attempt(() => this.#expandReading(row, reading, site, layers), showMembers);
      return;
    }
    if (isText(type) || (isWideText(type) && !this.extent.raw)) return;
    if (type.kind === "pointer") {
      if (value.place.kind === "synthetic" || value.scalar() !== 0n) this.#follow(row, value.deref(), site, layers);
      return;
    }
    // The line of a unit variant says all there is, unless the parts were asked for.
    if (row.level > 0 && isUnitVariant(value)) return;
    if (!isAggregate(type) || !this.#hasRoom(row)) return;
    this.#remember(value, row);
    this.#addParts(row, value, site);
  }

  #expandReading(row: Pending, reading: Reading, site: Site, layers: number): void {
    if (reading.kind === "text") textIn(reading, 1);
    else if (!isHolder(reading)) this.#addItems(row, reading, site);
    else {
      const held = current(reading.held);
      if (held && reading.kind === "pointer") this.#follow(row, held, site, layers, !reading.isArray);
      else if (held)
        this.#expand(row, held, { path: site.path, pointersLeft: site.pointersLeft, offset: 0 }, layers + 1);
    }
  }

  #hasRoom(row: Pending): boolean {
    const hasRoom = this.#rowsLeft > 0 && row.level < MOST_LEVELS;
    this.complete &&= hasRoom;
    return hasRoom;
  }

  /** Records that `row` shows `value`, and returns the first row that did. */
  #remember(value: Value, row: Pending): Pending {
    return value.address === null ? row : cached(this.#shown, this.#key(value), () => row);
  }

  #key(value: Value): string {
    const type = value.type.resolved;
    const id = isStruct(type) && type.tag === null ? cached(this.#typeIds, type, () => this.#typeIds.size) : type.name;
    return `${value.address} ${id}`;
  }

  /** With `isInLine`, the row's own line already has the target on it. */
  #follow(row: Pending, declared: Value, site: Site, layers: number, isInLine = false): void {
    const { node } = row;
    const target = refineForDisplay(this.extent.raw ? declared : wholeIfKnown(declared));
    const type = target.type.resolved;
    const reading = this.#readingOf(target);
    node.value = [node.value, freedMark(target)];
    if (!type.knownSize || (isInLine && (reading ? reading.kind === "text" : isScalar(type)))) return;
    const earlier = target.address === null ? undefined : this.#shown.get(this.#key(target));
    if (earlier) {
      let ancestor: Pending | null = row;
      while (ancestor && ancestor !== earlier) ancestor = ancestor.parent;
      const place = earlier.path.text || "the top";
      node.value = [node.value, styled(INK.warning, ancestor ? `  ↻ cycle, back to ${place}` : `  same as ${place}`)];
      return;
    }
    const isFollowed = site.pointersLeft > 0 && this.#hasRoom(row);
    const isReadable = attempt(
      () => target.address === null || Boolean(target.domain.memory.read(target.address, 1)),
      // A recording may lack what nobody followed, and that says nothing against the pointer.
      (error) => !isFollowed && error instanceof UnrecordedFault,
    );
    if (!isReadable) node.value = [node.value, !isInLine && styled(INK.failure, " <unreadable>")];
    else if (!isFollowed) node.value = [node.value, styled(INK.faint, " <cut off>")];
    if (!isReadable || !isFollowed) return;
    this.#remember(target, row);
    const inside = { path: site.path.target(), offset: 0, pointersLeft: site.pointersLeft - 1 };
    if (isStruct(type) && !reading) this.#addParts(row, target, { ...inside, path: site.path.arrow() });
    else if (isInLine) this.#expand(row, target, inside, layers + 1);
    else this.#add(row, target, { ...inside, name: "*" });
  }

  #addItems(row: Pending, reading: SequenceReading | MapReading, { path, pointersLeft }: Site): void {
    const count = this.#hasRoom(row) ? Math.min(this.extent.items, this.#rowsLeft) : 0;
    const { children, total, problem } = itemPage(reading, { start: 0, count });
    if (problem && children.length === 0) throw problem;
    const isLeaf = ({ value }: { value: Value }): boolean =>
      ["int", "float", "enum"].includes(value.type.resolved.kind) || readingOf(value)?.kind === "text";
    const isAllInLine = !problem && !htmlToText(row.node.value).includes("…") && children.every(isLeaf);
    if (isAllInLine && row.level > 0) return;
    for (const { name, value } of children)
      this.#add(row, value, { name, path: path.element(name), offset: null, pointersLeft, isElement: true });
    const rest = total === null ? "more elements" : plural(total - children.length, "more element");
    if (problem) row.node.children.push({ ...remark(""), value: failure(problem) });
    else if (count > 0 && total !== children.length)
      row.node.children.push(remark(`${rest}; raise { items }, or use .contents`));
  }

  #addParts(row: Pending, whole: Value, site: Site): void {
    const type = whole.type.resolved;
    if (type.kind === "array") return this.#addElements(row, whole, type, site);
    const { path, offset: start, pointersLeft } = site;
    const fields = shownFields(whole);
    const tag = discriminantOf(type);
    for (const field of fields.slice(0, MOST_ROWS)) {
      const within = field.bitOffset === undefined ? field.offset : Math.floor(field.bitOffset / 8);
      const offset = start === null || within === null ? null : start + within;
      const naming = memberName(field, field === tag);
      attempt(
        () =>
          this.#add(row, whole.member(field), {
            ...naming,
            path: path.member(field),
            offset,
            pointersLeft,
            field,
          }),
        (error) =>
          row.node.children.push({ ...naming, type: field.type.name, offset: "", value: failure(error), children: [] }),
      );
    }
    if (fields.length > MOST_ROWS) row.node.children.push(remark(plural(fields.length - MOST_ROWS, "more member")));
  }

  #addElements(row: Pending, value: Value, type: ArrayType, { path, offset: start, pointersLeft }: Site): void {
    const { node } = row;
    const length = type.length ?? 0;
    const isBytes = isByteArray(type);
    const step = isBytes ? BYTES_PER_LINE : 1;
    const holdsNumbers = ["int", "float"].includes(type.target.resolved.kind);
    if (isBytes ? length <= step : holdsNumbers && length <= ELEMENTS_THAT_FIT_A_LINE && row.level > 0) return;
    const shown = Math.min(length, Math.min(this.extent.items, this.#rowsLeft) * step);
    for (let index = 0; index < shown; index += step) {
      const name = `[${index}]`;
      const offset = start === null ? null : start + elementOffset(type, index);
      if (isBytes) {
        this.#rowsLeft--;
        node.children.push({ name, type: "", offset: offsetText(offset), value: byteLine(value, index), children: [] });
      } else
        this.#add(row, value.index(index), { name, path: path.element(name), offset, pointersLeft, isElement: true });
    }
    const advice = isBytes ? "hexdump() shows bytes" : "raise { items }, or use .index(i)";
    if (shown < length) node.children.push(remark(`${plural(length - shown, "more element")}; ${advice}`));
  }

  #add(parent: Pending, value: Value, part: Part): void {
    const node = {
      name: part.name,
      isLabel: part.isLabel,
      type: typeText(value),
      offset: offsetText(part.offset, value.bits?.offset),
      value: valueText(value, part.field, 44, this.extent.raw),
      children: [],
    };
    this.#rowsLeft--;
    parent.node.children.push(node);
    this.#queue.push({ ...part, node, value, parent, level: parent.level + 1 });
  }
}

/** The name of the variable that `value` is the whole of, or "". */
export function variableName(value: Value): string {
  const symbol =
    value.address === null
      ? null
      : attempt(
          () => value.domain.symbolAt(value.address!),
          () => null,
        );
  const isWhole = symbol?.address === value.address && symbol.type.resolved.name === value.type.resolved.name;
  return isWhole ? symbol.name : "";
}

/** The rows that show `value`; `complete` is false if there was no room for some. */
export function growTree(value: Value, extent: TreeExtent): { root: TreeNode; complete: boolean } {
  const line = valueText(value, undefined, undefined, extent.raw);
  const root = { name: variableName(value), type: typeText(value), offset: "", value: line, children: [] };
  const grower = new TreeGrower(extent);
  grower.grow(root, value, MemberPath.from(root.name));
  return { root, complete: grower.complete };
}
