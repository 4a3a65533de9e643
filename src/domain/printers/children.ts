// What is under a value when it is unfolded, a page at a time.
import { isText } from "../../ctypes/classify.js";
import { discriminantOf, isEmptyBase, type Field } from "../../ctypes/members.js";
import { isStruct } from "../../ctypes/types.js";
import { attempt, type SeicentoError } from "../../support/errors.js";
import { checkNesting } from "../../support/limits.js";
import { isWideText } from "../characters.js";
import { summarise } from "../summary.js";
import type { Value } from "../value.js";
import { isNullPointer } from "../view.js";
import { Collection, type Item } from "./collection.js";
import { wholeIfKnown } from "./dynamic.js";
import { keyOf } from "./keys.js";
import { current, isHolder, type MapReading, type SequenceReading } from "./printer.js";
import { readingOf } from "./registry.js";
import { textIn } from "./text.js";
import { probed } from "./words.js";

const KEY_WIDTH = 40;
const LONGEST_KEY_IN_CODE = 1000;

/** A member, element or target. */
export interface Child {
  /** As in `count`, `[3]`, `["/pay"]` or `*`. */
  readonly name: string;
  /** Whether `name` is ours, as "(base)" is, and not one that the program uses. */
  readonly isLabel?: boolean;
  readonly value: Value;
  readonly field?: Field;
  /**
   * The code that gives this `Value` when put after its parent's, as in `.field("next")`; null if there is none, as for
   * a key that is a struct. That of a base or anonymous member gives the object that its own members are reached from.
   */
  readonly step: string | null;
}

/** Some consecutive children. */
export interface ChildPage {
  readonly children: readonly Child[];
  /** How many there are in all; null if there are more, and only a walk could count them. */
  readonly total: number | null;
  /** Why the children stop short, or why a library's value shows its members instead. */
  readonly problem: SeicentoError | null;
}

/** Which children are wanted. With `raw`, no printer is used. */
export interface PageRequest {
  readonly start: number;
  readonly count: number;
  readonly raw?: boolean;
}

const NO_CHILDREN: ChildPage = { children: [], total: 0, problem: null };

/** What to call the row of a member. */
export function memberName(field: Field, isTag: boolean): Pick<Child, "name" | "isLabel"> {
  if (field.base) return { name: field.base === "virtual" ? "(virtual base)" : "(base)", isLabel: true };
  if (field.name === null) return { name: isTag ? "(tag)" : "(anonymous)", isLabel: true };
  return { name: field.name };
}

/** The members of a struct that are worth a row. */
export function shownFields(whole: Value): Field[] {
  return attempt(
    () => whole.liveFields().filter((field) => !isEmptyBase(field)),
    () => whole.type.fields.filter((field) => !field.variant),
  );
}

/** What to call an item of a collection, as in `[3]` or `["/pay"]`. */
export function itemName([key]: Item, index: number): string {
  return `[${key ? summarise(key, KEY_WIDTH) : index}]`;
}

function keyStep(reading: MapReading, key: Value): string | null {
  const plain = attempt(
    () => (reading.isMulti ? null : keyOf(key)),
    () => null,
  );
  if (typeof plain === "string") return plain.length > LONGEST_KEY_IN_CODE ? null : `.index(${JSON.stringify(plain)})`;
  const suffix = typeof plain === "bigint" && !Number.isSafeInteger(Number(plain)) ? "n" : "";
  return plain === null ? null : `.index(${plain}${suffix})`;
}

/** A page of a collection's items, with whatever stopped it short. `lead` goes before each step. */
export function itemPage(reading: SequenceReading | MapReading, { start, count }: PageRequest, lead = ""): ChildPage {
  const collection = new Collection(reading);
  const children: Child[] = [];
  return attempt(
    (): ChildPage => {
      for (const item of collection.items(start)) {
        if (children.length >= count) return { children, total: collection.statedLength, problem: null };
        const index = start + children.length;
        const step = reading.kind === "map" ? keyStep(reading, item[0]!) : `.index(${index})`;
        children.push({ name: itemName(item, index), value: item[1], step: step && lead + step });
      }
      return { children, total: children.length ? start + children.length : collection.length, problem: null };
    },
    (problem) => ({ children, total: start + children.length, problem }),
  );
}

function memberPage(whole: Value, { start, count }: PageRequest, lead: string): ChildPage {
  const fields = shownFields(whole);
  const tag = discriminantOf(whole.type);
  const children = fields.slice(start, start + count).map((field) => ({
    ...memberName(field, field === tag),
    value: attempt(
      () => whole.member(field),
      (error) => whole.domain.unavailable(field.type, error.message),
    ),
    field,
    step: field.name === null ? lead : `${lead}.field(${JSON.stringify(field.name)})`,
  }));
  return { children, total: fields.length, problem: null };
}

/** The members of a struct that is pointed to, or else one row for the target. */
function targetPage(declared: Value, request: PageRequest, lead: string, depth: number): ChildPage {
  const target = probed(request.raw ? declared : wholeIfKnown(declared));
  const step = `${lead}.deref()${target === declared ? "" : ".dynamic()"}`;
  if (!target.type.knownSize) return NO_CHILDREN;
  const isOpened = isStruct(target.type.resolved) && (request.raw || !readingOf(target));
  if (isOpened) return pageOf(target, request, step, depth + 1);
  return { children: [{ name: "*", value: target, step }].slice(request.start), total: 1, problem: null };
}

function plainPage(value: Value, request: PageRequest, lead: string, depth: number): ChildPage {
  const type = value.type.resolved;
  if (isText(type) || (isWideText(type) && !request.raw)) return NO_CHILDREN;
  if (isStruct(type)) return memberPage(value, request, lead);
  if (type.kind === "pointer")
    return isNullPointer(value) ? NO_CHILDREN : targetPage(value.deref(), request, lead, depth);
  if (type.kind !== "array") return NO_CHILDREN;
  const total = type.length ?? 0;
  const children = Array.from({ length: Math.max(0, Math.min(request.count, total - request.start)) }, (_, at) => {
    const index = request.start + at;
    return { name: `[${index}]`, value: value.index(index), step: `${lead}.index(${index})` };
  });
  return { children, total, problem: null };
}

function pageOf(value: Value, request: PageRequest, lead: string, depth: number): ChildPage {
  checkNesting(depth, "A value");
  if (value.place.kind === "missing") return NO_CHILDREN;
  const reading = request.raw ? null : readingOf(value);
  if (!reading) return plainPage(value, request, lead, depth);
  const page = attempt(
    (): ChildPage => {
      if (reading.kind === "text") {
        textIn(reading, 1);
        return NO_CHILDREN;
      }
      if (!isHolder(reading)) return itemPage(reading, request, lead);
      const held = current(reading.held);
      if (!held) return NO_CHILDREN;
      if (reading.kind === "pointer") return targetPage(held, request, lead, depth);
      return pageOf(held, request, `${lead}.deref()`, depth + 1);
    },
    (problem) => ({ ...NO_CHILDREN, problem }),
  );
  const showsNothing = page.problem && page.total === 0 && isStruct(value.type.resolved);
  return showsNothing ? { ...memberPage(value, request, lead), problem: page.problem } : page;
}

/** A page of what unfolds under `value`: its members or elements, or those of what it points to or holds. */
export function childrenOf(value: Value, request: PageRequest): ChildPage {
  return attempt(
    () => pageOf(value, request, "", 0),
    (problem) => ({ ...NO_CHILDREN, problem }),
  );
}
