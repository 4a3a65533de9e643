// The types that contain one value: `Option`, the cells, the locks and their guards, and atomics.
import { checkRule, type Reading } from "../../domain/printers/printer.js";
import { BOOL, word } from "../../domain/printers/words.js";
import type { Value } from "../../domain/value.js";
import { findField, findPart, part, tagOf, targetOf, wrapperOf } from "../layout.js";
import { unwrapped } from "./newtypes.js";

/** The low bits of a `RwLock`'s state count its readers, and are all set for a writer. */
const READERS_MASK = 2n ** 30n - 1n;

/** `Option` and `Cow`. A struct that is named after one, but has no variants, is one of its variants. */
export function readEnumHolder(value: Value): Reading | null {
  if (!value.type.fields.some(({ variant }) => variant)) return null;
  const held = (): Value | null => {
    const live = value.liveFields().find(({ variant }) => variant);
    checkRule(live !== undefined, "its tag is that of no variant");
    return findPart(value.member(live), "__0");
  };
  return { kind: "wrapper", elementType: findField(value.type, "Some.__0")?.type, held, empty: "None" };
}

/** `RefCell`. */
export function readRefCell(value: Value): Reading {
  const borrows = unwrapped(part(value, "borrow"));
  return wrapperOf(part(value, "value.value"), () => {
    const count = borrows.scalar();
    return count < 0n ? "mutably borrowed" : count > 0n ? "borrowed" : "";
  });
}

/** `Mutex` and `RwLock`. Whether one is held is known only where it is a futex. */
export function readLock(value: Value): Reading {
  const [futex, state, poison] = ["inner.futex", "inner.state", "poison.failed"].map((path) => findPart(value, path));
  const numberIn = (atomic: Value | null): bigint => (atomic ? word(unwrapped(atomic)) : 0n);
  return wrapperOf(part(value, "data.value"), () => {
    const readers = numberIn(state) & READERS_MASK;
    const lock = numberIn(futex) || readers === READERS_MASK ? "locked" : readers ? "locked for reading" : "";
    return [lock, numberIn(poison) ? "poisoned" : ""].filter(Boolean).join(", ");
  });
}

/** `Ref`, `RefMut` and the guards of locks, which point to the value or to its lock. */
export function readGuard(value: Value): Reading | null {
  const lock = findPart(value, "lock");
  const pointer = unwrapped(lock ?? part(value, "value|data"));
  const target = targetOf(pointer.type);
  const stored = lock && findField(target, "data.value");
  if (lock && !stored) return null;
  const held = (): Value => (stored ? pointer.deref().member(stored) : pointer.deref());
  return { kind: "pointer", elementType: stored?.type ?? target, held };
}

/** The atomic integers, `AtomicBool` and `AtomicPtr`. */
export function readAtomic(value: Value): Reading {
  const number = unwrapped(value);
  return wrapperOf(/(AtomicBool|<bool>)$/.test(tagOf(value.type)) ? number.moved(0n, BOOL) : number);
}
