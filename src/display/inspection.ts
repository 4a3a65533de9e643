import { inspect } from "node:util";
import { summarise } from "../domain/summary.js";
import { asValue, type Value } from "../domain/value.js";
import { visible } from "../support/text.js";

const LEVELS_SEARCHED = 3;
const ITEMS_SEARCHED = 100;

/** Makes `console.log` and `util.inspect` print instances of a class as `describe` does. */
export function inspectAs<Subject>(
  prototype: Subject,
  describe: (subject: Subject, isNested: boolean) => string,
): void {
  function hook(this: Subject, depthLeft: number | null, options: { depth?: number | null }): string {
    // A prototype inherits its own hook, but has none of an instance's state.
    if (Object.hasOwn(this as object, "constructor")) return inspect(this, { customInspect: false });
    return describe(this, depthLeft !== options.depth);
  }
  Object.defineProperty(prototype, inspect.custom, { value: hook, configurable: true, writable: true });
}

/** A value on one line, with its type. */
export function valueLine(value: Value): string {
  return `(${visible(value.type.name)}) ${summarise(value)}`;
}

/** `subject` with the views in its plain arrays and objects replaced by their values; itself if it holds none. */
function withValues(subject: unknown, level: number): unknown {
  if (typeof subject !== "object" || subject === null) return subject;
  const value = asValue(subject);
  if (value) return value;
  const isArray = Array.isArray(subject);
  if (level === LEVELS_SEARCHED || !(isArray || Object.getPrototypeOf(subject) === Object.prototype)) return subject;
  const keys = isArray ? Object.keys(subject.slice(0, ITEMS_SEARCHED)) : Object.keys(subject).slice(0, ITEMS_SEARCHED);
  const changes = keys.flatMap((key) => {
    const item = Object.getOwnPropertyDescriptor(subject, key)?.value;
    const changed = withValues(item, level + 1);
    return Object.is(changed, item) ? [] : [[key, changed]];
  });
  return changes.length
    ? Object.assign(isArray ? subject.slice() : { ...subject }, Object.fromEntries(changes))
    : subject;
}

/** Any JavaScript value as Node prints it, except that a view shows its members. */
export function inspectText(subject: unknown): string {
  return inspect(withValues(subject, 0));
}
