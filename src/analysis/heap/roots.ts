// The memory outside the heap in which a pointer keeps a block in use.
import { RED_ZONE } from "../../arch/registers.js";
import { ascending, type MallocHeap, without } from "../../program/libc/malloc/malloc-heap.js";
import type { Extent, Words } from "../../program/libc/malloc/words.js";
import type { Process } from "../../program/process.js";
import type { Mapping } from "../../program/target.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { alignDown } from "../../support/numbers.js";

/** A thread's descriptor is within this much of the top of its stack, and starts no further before its `stackblock`. */
const [DESCRIPTOR_REACH, BEFORE_STACKBLOCK] = [8192, 1792];

/** Where to look for pointers. */
export interface Roots {
  readonly areas: readonly Extent[];
  readonly registers: readonly { readonly thread: Thread; readonly name: string; readonly value: number }[];
}

/** glibc keeps the stacks of threads that have ended. Gives where the descriptor on one starts, or null for other memory. */
function descriptorOn(words: Words, stack: Extent, guard: Mapping | undefined): number | null {
  if (guard?.permissions !== "---" || Number(guard.end) !== stack.start) return null;
  const block = Number(guard.start);
  for (let at = Math.max(stack.start, stack.end - DESCRIPTOR_REACH); at < stack.end - words.size; at += words.size)
    if (words.peek(at) === block && words.peek(at + words.size) === stack.end - block) return at - BEFORE_STACKBLOCK;
  return null;
}

/** Every writable mapping and register, but not malloc's own memory nor the dead parts of stacks. */
export function findRoots(process: Process, { survey: { words }, owned }: MallocHeap): Roots {
  const spName = process.target.architecture.registers?.sp;
  const registers = process.threads.toArray().flatMap((thread) =>
    attempt(
      () => Object.entries(thread.registers).map(([name, value]) => ({ thread, name, value: Number(value) })),
      () => [],
    ),
  );
  const stackPointers = registers.filter(({ name }) => name === spName).map(({ value }) => value);
  const areas = process.target.mappings().flatMap((mapping, index, all) => {
    if (mapping.permissions?.[1] === "-" || mapping.end > 1n << 52n || mapping.path?.startsWith("/dev/")) return [];
    const area = { start: Number(mapping.start), end: Number(mapping.end) };
    const descriptor = descriptorOn(words, area, all[index - 1]);
    // A stack that the program made for itself may share a mapping with anything.
    if (descriptor === null && mapping.path !== "[stack]") return [area];
    const inside = stackPointers.filter((sp) => sp >= area.start && sp < area.end).map((sp) => sp - Number(RED_ZONE));
    // A thread whose stack pointer is elsewhere has overflowed this stack, or is on a signal stack or a coroutine's.
    const hasEnded = descriptor !== null && !registers.some(({ value }) => value >= area.start && value < area.end);
    const live = inside.length > 0 ? Math.min(...inside) : hasEnded ? descriptor : area.start;
    return [{ start: Math.max(area.start, alignDown(live, words.size)), end: area.end }];
  });
  return { areas: without(ascending(areas), owned), registers };
}
