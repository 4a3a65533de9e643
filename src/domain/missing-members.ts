// A misspelt member of a view reads as undefined, as on any object. This makes it say so.
import { memberPaths } from "../ctypes/members.js";
import type { CType } from "../ctypes/types.js";
import { didYouMean } from "../support/suggest.js";
import { visible } from "../support/text.js";
import { warn } from "../support/warn.js";

/** What `await`, `JSON.stringify` and test frameworks ask of any object that they are given. */
const PROBES = /^(then|toJSON|asymmetricMatch|nodeType|\$\$typeof|@@.*)$/;

let reported: ReadonlySet<string> = new Set();

/** The sentences that say that `type` has no member `name`, with any that is spelt nearly so. */
export function noSuchMember(type: CType, name: string): string {
  return `${visible(type.name)} has no member ${visible(name)}.${didYouMean(name, memberPaths(type).keys())}`;
}

/** Names the members that the checker has already warned of for the running cell, so that none is reported twice. */
export function setReportedMembers(names: Iterable<string>): void {
  reported = new Set(names);
}

/** Makes the views that inherit from `prototype` warn of missing members. A member that exists is found before the trap. */
export function warnOfMissingMembers(prototype: object, type: CType): void {
  const seen = new Set<string>();

  function notice(key: string | symbol): void {
    if (typeof key === "symbol" || seen.has(key) || key in Object.prototype || reported.has(key)) return;
    seen.add(key);
    if (!PROBES.test(key)) warn(noSuchMember(type, key));
  }

  const traps: ProxyHandler<object> = {
    get(target, key, receiver) {
      notice(key);
      return Reflect.get(target, key, receiver);
    },
    set(target, key, content, receiver) {
      notice(key);
      return Reflect.set(target, key, content, receiver);
    },
  };
  Object.setPrototypeOf(prototype, new Proxy({}, traps));
}
