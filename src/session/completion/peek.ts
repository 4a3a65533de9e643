// Looks at live objects without running any of the user's code.
import { types } from "node:util";
import type { Value } from "../../domain/value.js";
import { TO_VALUE } from "../../domain/view-class.js";
import { valueOfArrayView } from "../../domain/view.js";
import * as library from "../../index.js";

/** An object and its prototypes, short of any proxy, whose traps are user code. */
export function* prototypeChain(value: unknown): Generator<object> {
  for (let link = value; Object(link) === link && !types.isProxy(link); link = Object.getPrototypeOf(link)) {
    if (link === Object.prototype) return;
    yield link as object;
  }
}

function descriptorOf(value: unknown, key: PropertyKey): PropertyDescriptor | undefined {
  const owner = [...prototypeChain(value)].find((link) => Object.hasOwn(link, key));
  return owner && Object.getOwnPropertyDescriptor(owner, key);
}

const TOWARDS_A_DOMAIN = ["scope", "domain", "memory", "namespace", "structure", "header", "crashedThread", "thread"];
const OF_A_FILE = ["sections", "segments", "symbols", "relocations", "dynamic", "notes", "versions"];
const OF_A_PROCESS = ["process", "threads", "modules", "mappings", "auxv", "registers"];

/** The getters of the library's own classes that lead to a domain or a table, noted before any cell can replace them. */
const ownGetters = new Set(
  Object.values(library).flatMap((exported) =>
    [...TOWARDS_A_DOMAIN, ...OF_A_FILE, ...OF_A_PROCESS].map(
      (name) => descriptorOf((exported as { prototype?: object }).prototype, name)?.get,
    ),
  ),
);

/** A property that is plain data or has one of the library's own getters; otherwise undefined. */
export function peekProperty(value: unknown, key: PropertyKey): unknown {
  const descriptor = descriptorOf(value, key);
  return descriptor?.get && ownGetters.has(descriptor.get) ? descriptor.get.call(value) : descriptor?.value;
}

/** `instanceof`, without asking a proxy. */
export function isInstance<T extends object>(value: unknown, kind: { prototype: T }): value is T {
  return [...prototypeChain(value)].includes(kind.prototype, 1);
}

/** The value behind a view, without asking a proxy; null for anything else. */
export function peekView(subject: unknown): Value | null {
  const toValue = peekProperty(subject, TO_VALUE);
  return typeof toValue === "function" ? toValue.call(subject) : valueOfArrayView(subject);
}
