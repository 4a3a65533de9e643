// Follows pointers from a value to find the boxes and arrows of a pointer graph.
import { isText } from "../../ctypes/classify.js";
import { isEmptyBase } from "../../ctypes/members.js";
import { isStruct } from "../../ctypes/types.js";
import { isWideText } from "../../domain/characters.js";
import { itemPage } from "../../domain/printers/children.js";
import { wholeIfKnown } from "../../domain/printers/dynamic.js";
import { current, isCollection, isHolder, type Reading } from "../../domain/printers/printer.js";
import { readingOf } from "../../domain/printers/registry.js";
import { failureMark, isVtablePointer, summarise } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { MemberPath } from "./member-path.js";
import { refineForDisplay } from "./tree-model.js";

const MOST = { slots: 256, elements: 64, levels: 8, characters: 32 };

/** A member of a box. A pointer that was followed has `to`, the index of a box. */
export interface Slot {
  readonly name: string;
  readonly text: string;
  to?: number;
  /** The member of that box at which it points, if not the whole. */
  into?: string;
  mark?: "cycle" | "shared" | "dangling" | "not followed";
}

/** One object in a graph of pointers. */
export interface Box {
  readonly value: Value;
  readonly depth: number;
  readonly slots: Slot[];
}

/** How far to follow pointers. */
interface Reach {
  readonly depth: number;
  readonly nodes: number;
  readonly follow?: readonly string[];
}

/** A member before it is known whether it links to a box. One that is only a remark has no value. */
interface Leaf {
  readonly path: MemberPath;
  readonly text: string;
  readonly value?: Value;
}

function keyOf({ address, type }: Value): string {
  return `${address} ${type.resolved.name}`;
}

/** What a pointer or smart pointer to data points to; null if it is null, or is no such thing. */
function linkTarget(value: Value): Value | null {
  const type = value.type.resolved;
  const reading = readingOf(value);
  if (reading) return reading.kind === "pointer" ? current(reading.held) : null;
  const isLink =
    type.kind === "pointer" && !isText(type) && !isWideText(type) && type.target.resolved.kind !== "function";
  return isLink && value.scalar() !== 0n ? value.deref() : null;
}

/** Whether a value could have a pointer in it. */
function mayLink(value: Value): boolean {
  const type = value.type.resolved;
  return readingOf(value)?.kind !== "text" && (type.kind === "pointer" || isStruct(type));
}

/** The members of `whole`, with nested structs and arrays of links spread out. `visit` sees each nested struct. */
function leavesOf(whole: Value, visit: (part: Value, path: MemberPath) => void): Leaf[] {
  const leaves: Leaf[] = [];
  function spread(value: Value, path: MemberPath, level: number): void {
    const type = value.type.resolved;
    const element = type.kind === "array" ? type.target.resolved : null;
    const reading = readingOf(value);
    if (reading) {
      if (level >= MOST.levels || !spreadReading(value, reading, path, level))
        leaves.push({ path, value, text: summarise(value, MOST.characters) });
    } else if (level < MOST.levels && isStruct(type)) {
      visit(value, path);
      for (const field of value.liveFields())
        if (!isEmptyBase(field) && !isVtablePointer(field))
          add(() => value.member(field), field.base ? path : path.member(field), level);
    } else if (
      level < MOST.levels &&
      type.kind === "array" &&
      element &&
      (element.kind === "pointer" || isStruct(element))
    ) {
      for (let index = 0; index < Math.min(type.length ?? 0, MOST.slots + 1); index++)
        add(() => value.index(index), path.element(`[${index}]`), level);
    } else leaves.push({ path, value, text: summarise(value, MOST.characters) });
  }
  /** Spreads what a library's value holds, unless one line would serve as well. */
  function spreadReading(value: Value, reading: Reading, path: MemberPath, level: number): boolean {
    visit(value, path);
    const held = isHolder(reading) && reading.kind === "wrapper" ? current(reading.held) : null;
    if (held && mayLink(held)) add(() => held, path, level);
    if (!isCollection(reading)) return held !== null && mayLink(held);
    const { children, total, problem } = itemPage(reading, { start: 0, count: MOST.elements });
    if (!children.some((child) => mayLink(child.value))) return false;
    for (const child of children) add(() => child.value, path.element(child.name), level);
    if (total !== children.length || problem)
      leaves.push({ path, text: problem ? failureMark(problem) : "… later elements are not read" });
    return true;
  }
  let steps = MOST.slots * MOST.levels;
  function add(part: () => Value, path: MemberPath, level: number): void {
    if (leaves.length > MOST.slots || steps-- <= 0) return;
    attempt(
      () => spread(part(), path, level + 1),
      (error) => leaves.push({ path, text: failureMark(error) }),
    );
  }
  add(() => whole, MemberPath.from(), -1);
  if (leaves.length > MOST.slots)
    leaves[MOST.slots] = { path: MemberPath.from(), text: "… later members are not read" };
  return leaves;
}

/** Marks each pointer that leads back along its own path, and each further way to reach a box. */
function markRepeats(boxes: readonly Box[]): void {
  const states = new Map<number, "open" | "done">();
  (function visit(index: number): void {
    states.set(index, "open");
    for (const slot of boxes[index].slots) {
      if (slot.to === undefined) continue;
      if (states.has(slot.to)) slot.mark = states.get(slot.to) === "open" ? "cycle" : "shared";
      else visit(slot.to);
    }
    states.set(index, "done");
  })(0);
}

/** Whether `path` ends in a member that the user named, as `next` or `link.next`. Elements go with their array. */
function isFollowed({ members }: MemberPath, follow: readonly string[]): boolean {
  return members.length === 0 || members.some((_, start) => follow.includes(members.slice(start).join(".")));
}

/** The objects that `root` reaches, nearest first. */
export function reachBoxes(root: Value, { depth, nodes, follow }: Reach): Box[] {
  const boxes: (Box & { readonly leaves: readonly Leaf[] })[] = [];
  const places = new Map<string, { to: number; into: string }>();

  function addBox(value: Value, depth: number): void {
    const remember = (part: Value, { text: into }: MemberPath): void => {
      if (part.address !== null && !places.has(keyOf(part))) places.set(keyOf(part), { to: boxes.length, into });
    };
    remember(value, MemberPath.from());
    const leaves = leavesOf(value, remember);
    boxes.push({ value, depth, leaves, slots: [] });
  }

  function link(from: Box, name: string, pointer: Value): Slot | null {
    const declared = linkTarget(pointer);
    const address = declared?.address ?? null;
    if (address === null) return null;
    const slot = { name, text: hex(address) };
    const isReadable = attempt(
      () => Boolean(pointer.domain.memory.read(address, 1)),
      () => false,
    );
    if (!isReadable) return { ...slot, mark: "dangling" };
    const target = refineForDisplay(wholeIfKnown(declared!));
    if (!target.type.resolved.knownSize) return null;
    if (!places.has(keyOf(target))) {
      if (from.depth >= depth || boxes.length >= nodes) return { ...slot, mark: "not followed" };
      addBox(target, from.depth + 1);
    }
    return { ...slot, ...places.get(keyOf(target)) };
  }

  // A graph that starts from a smart pointer starts at its target, as one from a pointer does.
  const start = attempt(
    () => (readingOf(root) ? linkTarget(root) : null),
    () => null,
  );
  addBox(wholeIfKnown(start?.type.knownSize ? start : root), 0);
  for (const box of boxes) {
    for (const { path, text, value } of box.leaves) {
      const name = path.text;
      const isWanted = !follow || isFollowed(path, follow);
      const linked = attempt(
        () => (value && isWanted ? link(box, name, value) : null),
        () => null,
      );
      box.slots.push(linked ?? { name, text });
    }
  }
  markRepeats(boxes);
  return boxes;
}
