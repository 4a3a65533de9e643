// Follows pointers from a value to find the boxes and arrows of a pointer graph.
import { isText } from "../../ctypes/classify.js";
import { isEmptyBase } from "../../ctypes/members.js";
import { isStruct } from "../../ctypes/types.js";
import { sliceOf } from "../../domain/slices.js";
import { failureMark, summarise } from "../../domain/summary.js";
import type { Value } from "../../domain/value.js";
import { attempt } from "../../support/errors.js";
import { hex } from "../../support/numbers.js";
import { memberPathText, refineForDisplay } from "./tree-model.js";

const MOST = { slots: 256, levels: 8, characters: 32 };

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

type Leaf = Slot & { readonly value?: Value };

function keyOf({ address, type }: Value): string {
  return `${address} ${type.resolved.name}`;
}

function isLink({ type: { resolved: type } }: Value): boolean {
  return type.kind === "pointer" && !isText(type) && type.target.resolved.kind !== "function";
}

/** The members of `whole`, with nested structs and arrays of links spread out. `visit` sees each nested struct. */
function leavesOf(whole: Value, visit: (part: Value, path: string) => void): Leaf[] {
  const leaves: Leaf[] = [];
  function spread(value: Value, name: string, level: number): void {
    const type = value.type.resolved;
    const element = type.kind === "array" ? type.target.resolved : null;
    if (level < MOST.levels && isStruct(type) && !sliceOf(value)) {
      visit(value, name);
      for (const field of value.liveFields())
        if (!isEmptyBase(field)) add(() => value.member(field), field.base ? name : memberPathText(name, field), level);
    } else if (
      level < MOST.levels &&
      type.kind === "array" &&
      element &&
      (element.kind === "pointer" || isStruct(element))
    ) {
      for (let index = 0; index < Math.min(type.length ?? 0, MOST.slots + 1); index++)
        add(() => value.index(index), `${name}[${index}]`, level);
    } else leaves.push({ name, value, text: summarise(value, MOST.characters) });
  }
  let steps = MOST.slots * MOST.levels;
  function add(part: () => Value, name: string, level: number): void {
    if (leaves.length > MOST.slots || steps-- <= 0) return;
    attempt(
      () => spread(part(), name, level + 1),
      (error) => leaves.push({ name, text: failureMark(error) }),
    );
  }
  add(() => whole, "", -1);
  if (leaves.length > MOST.slots) leaves[MOST.slots] = { name: "", text: "… later members are not read" };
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

/** The objects that `root` reaches, nearest first. */
export function reachBoxes(root: Value, { depth, nodes, follow }: Reach): Box[] {
  const boxes: (Box & { readonly leaves: readonly Leaf[] })[] = [];
  const places = new Map<string, { to: number; into: string }>();

  function addBox(value: Value, depth: number): void {
    const remember = (part: Value, into: string): void => {
      if (part.address !== null && !places.has(keyOf(part))) places.set(keyOf(part), { to: boxes.length, into });
    };
    remember(value, "");
    const leaves = leavesOf(value, remember);
    boxes.push({ value, depth, leaves, slots: [] });
  }

  function link(from: Box, name: string, pointer: Value): Slot | null {
    const address = pointer.scalar() as bigint;
    if (address === 0n) return null;
    const slot = { name, text: hex(address) };
    const isReadable = attempt(
      () => Boolean(pointer.domain.memory.read(address, 1)),
      () => false,
    );
    if (!isReadable) return { ...slot, mark: "dangling" };
    const target = refineForDisplay(pointer.deref());
    if (!target.type.resolved.knownSize) return null;
    if (!places.has(keyOf(target))) {
      if (from.depth >= depth || boxes.length >= nodes) return { ...slot, mark: "not followed" };
      addBox(target, from.depth + 1);
    }
    return { ...slot, ...places.get(keyOf(target)) };
  }

  addBox(root, 0);
  for (const box of boxes) {
    for (const { name, text, value } of box.leaves) {
      const path = name.replace(/\[\d+\]/g, "");
      const isWanted = !follow || !path || follow.some((member) => `.${path}`.endsWith(`.${member}`));
      const linked = attempt(
        () => (value && isWanted && isLink(value) ? link(box, name, value) : null),
        () => null,
      );
      box.slots.push(linked ?? { name, text });
    }
  }
  markRepeats(boxes);
  return boxes;
}
