// Reads a value into the rows of a tree, which tree.ts then draws.
import { isText } from "../../ctypes/classify.js";
import { discriminantOf, isEmptyBase, type Field } from "../../ctypes/members.js";
import { isStruct, type ArrayType, type ResolvedType } from "../../ctypes/types.js";
import { refineStruct } from "../../domain/refine.js";
import { sliceOf } from "../../domain/slices.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { hex } from "../../support/numbers.js";
import { plural } from "../../support/text.js";
import { styled, type Html } from "../render/html.js";
import { INK } from "../render/palette.js";
import { BYTES_PER_LINE, byteLine, failure, isByteArray, typeText, valueText } from "./value-text.js";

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
}

/** A row whose children are still to be found. */
interface Pending {
  readonly node: TreeNode;
  readonly value: Value;
  readonly parent: Pending | null;
  readonly path: string;
  /** Bytes from the start of the root, or of what the nearest pointer points to. */
  readonly offset: number | null;
  readonly level: number;
  readonly pointersLeft: number;
  readonly isElement?: boolean;
}

/** A member, element or target that is to get a row. */
interface Part
  extends Pick<TreeNode, "name" | "isLabel">, Pick<Pending, "path" | "offset" | "pointersLeft" | "isElement"> {
  readonly field?: Field;
}

/** The path of `field` within the object at `path`. An anonymous member adds nothing to it. */
export function memberPathText(path: string, field: Field): string {
  if (field.name === null) return path;
  return path === "" || path.endsWith("->") ? path + field.name : `${path}.${field.name}`;
}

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
  return offset === null ? "" : `+${hex(offset)}${bit === undefined ? "" : `.${bit}`}`;
}

function isAggregate(type: ResolvedType): boolean {
  return isStruct(type) || type.kind === "array";
}

function isUnitVariant(value: Value): boolean {
  const payload = discriminantOf(value.type) && value.liveFields().find((field) => field.variant)?.type.resolved;
  return !!payload && isStruct(payload) && payload.fields.length === 0;
}

function rowName(field: Field, isTag: boolean): Pick<TreeNode, "name" | "isLabel"> {
  if (field.base) return { name: field.base === "virtual" ? "(virtual base)" : "(base)", isLabel: true };
  if (field.name === null) return { name: isTag ? "(tag)" : "(anonymous)", isLabel: true };
  return { name: field.name };
}

/** Grows a tree breadth first, so that when rows run out it is the deepest that go. */
class TreeGrower {
  readonly #queue: Pending[] = [];
  readonly #shown = new Map<string, Pending>();
  readonly #typeIds = new Map<ResolvedType, number>();
  #rowsLeft = MOST_ROWS;
  complete = true;

  constructor(readonly extent: TreeExtent) {}

  grow(node: TreeNode, value: Value, path: string): void {
    // Asking for a pointer is asking for what it points to, so that one is free.
    const pointersLeft = this.extent.depth + Number(value.type.resolved.kind === "pointer");
    this.#queue.push({ node, value, parent: null, path, offset: 0, level: 0, pointersLeft });
    for (const row of this.#queue) {
      attempt(
        () => this.#expand(row),
        (error) => (row.node.value = failure(error)),
      );
      const isPointer = row.value.type.resolved.kind === "pointer";
      const isSmallStruct = isStruct(row.value.type.resolved) && row.node.children.length <= MOST_CHILDREN_UNFOLDED;
      const isToldInLine = row.value.type.fields.some((field) => field.variant || field.name === "data_ptr");
      const byDefault = row.level === 0 || (isSmallStruct && !isToldInLine && row.level < 3 && !row.isElement);
      row.node.open = this.extent.open === undefined ? byDefault : row.level < this.extent.open;
      row.node.isDigest = !isPointer && row.node.children.length > 0;
    }
  }

  #expand(row: Pending): void {
    const type = row.value.type.resolved;
    if (row.value.place.kind === "missing" || isText(type)) return;
    if (type.kind === "pointer") return this.#follow(row);
    const slice = sliceOf(row.value);
    // The line of a `&str` or a unit variant says all there is, unless the parts were asked for.
    if (row.level > 0 && (slice?.isText || isUnitVariant(row.value))) return;
    if (!isAggregate(type) || !this.#hasRoom(row)) return;
    this.#remember(row.value, row);
    this.#addParts(row, row.value, row.path, row.offset, row.pointersLeft);
    if (slice?.length && !slice.isText && row.pointersLeft > 0)
      this.#add(row, slice.elements, {
        name: "(elements)",
        isLabel: true,
        path: row.path,
        offset: 0,
        pointersLeft: row.pointersLeft - 1,
      });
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

  #follow(row: Pending): void {
    const { node, value } = row;
    if (value.place.kind !== "synthetic" && value.scalar() === 0n) return;
    const target = refineForDisplay(value.deref());
    const type = target.type.resolved;
    if (!type.knownSize) return;
    const earlier = target.address === null ? undefined : this.#shown.get(this.#key(target));
    if (earlier) {
      let ancestor: Pending | null = row;
      while (ancestor && ancestor !== earlier) ancestor = ancestor.parent;
      const place = earlier.path || "the top";
      node.value = [node.value, styled(INK.warning, ancestor ? `  ↻ cycle, back to ${place}` : `  same as ${place}`)];
    } else if (row.pointersLeft > 0 && this.#hasRoom(row)) {
      const readFirstByte = (): unknown => target.address === null || value.domain.memory.read(target.address, 1);
      if (!attempt(readFirstByte, () => false)) {
        node.value = [node.value, styled(INK.failure, " <unreadable>")];
        return;
      }
      this.#remember(target, row);
      if (isStruct(type)) this.#addParts(row, target, row.path && `${row.path}->`, 0, row.pointersLeft - 1);
      else this.#add(row, target, { name: "*", path: `(*${row.path})`, offset: 0, pointersLeft: row.pointersLeft - 1 });
    }
  }

  #addParts(row: Pending, whole: Value, path: string, start: number | null, pointersLeft: number): void {
    const type = whole.type.resolved;
    if (type.kind === "array") return this.#addElements(row, type);
    const fields = attempt(
      () => whole.liveFields().filter((field) => !isEmptyBase(field)),
      () => type.fields.filter((field) => !field.variant),
    );
    const tag = discriminantOf(type);
    for (const field of fields.slice(0, MOST_ROWS)) {
      const within = field.bitOffset === undefined ? field.offset : Math.floor(field.bitOffset / 8);
      const offset = start === null || within === null ? null : start + within;
      const naming = rowName(field, field === tag);
      attempt(
        () =>
          this.#add(row, whole.member(field), {
            ...naming,
            path: memberPathText(path, field),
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

  #addElements(row: Pending, type: ArrayType): void {
    const { node, value, pointersLeft } = row;
    const length = type.length ?? 0;
    const isBytes = isByteArray(type);
    const step = isBytes ? BYTES_PER_LINE : 1;
    const holdsNumbers = ["int", "float"].includes(type.target.resolved.kind);
    if (isBytes ? length <= step : holdsNumbers && length <= ELEMENTS_THAT_FIT_A_LINE && row.level > 0) return;
    const shown = Math.min(length, Math.min(this.extent.items, this.#rowsLeft) * step);
    for (let index = 0; index < shown; index += step) {
      const name = `[${index}]`;
      const offset = row.offset === null ? null : row.offset + index * type.target.size;
      if (isBytes) {
        this.#rowsLeft--;
        node.children.push({ name, type: "", offset: offsetText(offset), value: byteLine(value, index), children: [] });
      } else this.#add(row, value.index(index), { name, path: row.path + name, offset, pointersLeft, isElement: true });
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
      value: valueText(value, part.field, 44),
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
  const root = { name: variableName(value), type: typeText(value), offset: "", value: valueText(value), children: [] };
  const grower = new TreeGrower(extent);
  grower.grow(root, value, root.name);
  return { root, complete: grower.complete };
}
