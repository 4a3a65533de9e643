import { RED_ZONE } from "../../arch/registers.js";
import type { Process } from "../../program/process.js";
import type { PhysicalFrame } from "../../program/stack/physical-frame.js";
import type { Thread } from "../../program/thread.js";
import { attempt } from "../../support/errors.js";
import { callerOf, Position } from "./position.js";

/** No frame is looked for further than this above a stack pointer. */
const LARGEST_STACK = 2n ** 30n;
/** The size of a task's stack in a kernel with KASAN, which is twice the usual. */
const LARGEST_TASK_STACK = 32n * 1024n;

/** One running call, whose variables last until it returns. */
export interface WatchScope {
  readonly thread: Thread;
  readonly frameAddress: bigint;
  readonly returnAddress: bigint;
  /** The stack pointer once it has returned. */
  readonly stackAfter: bigint;
}

/** The calls of a thread from the innermost outwards, as far as the first whose frame ends above `address`. */
function callAbove(thread: Thread, address: bigint): WatchScope | null {
  const host = thread.process.stackHost;
  for (let frame: PhysicalFrame | null = new Position(thread).frame; frame;) {
    const frameAddress = frame.step?.frameAddress;
    const caller: PhysicalFrame | null = callerOf(frame);
    if (!caller || frameAddress === undefined) return null;
    if (frameAddress > address)
      return { thread, frameAddress, returnAddress: caller.pc, stackAfter: caller.registers[host.facts.sp] };
    frame = caller;
  }
  return null;
}

/** The call that has `address` in its frame; null if it is on no stack, or its caller is not known. */
export function scopeHolding(process: Process, address: bigint): WatchScope | null {
  const { target } = process;
  if (!target.kernel && target.mappings().length > 0 && process.moduleAt(address)) return null;
  const scopeIn = (thread: Thread): WatchScope | null => {
    const { task } = thread;
    if (task && (address < task.stack || address >= task.stack + LARGEST_TASK_STACK)) return null;
    const top = thread.registers[process.stackHost.facts.sp];
    return top !== undefined && address >= top - RED_ZONE && address < top + LARGEST_STACK
      ? callAbove(thread, address)
      : null;
  };
  for (const thread of process.threads) {
    const scope = attempt(
      () => scopeIn(thread),
      () => null,
    );
    if (scope) return scope;
  }
  return null;
}

/** Whether a call has gone without returning, as through an exception, a `longjmp` or the end of its thread. */
export function hasGone({ thread, frameAddress, returnAddress }: WatchScope): boolean {
  if (!thread.process.target.threads().some(({ id }) => id === thread.id)) return true;
  const now = attempt(
    () => callAbove(thread, frameAddress - 1n),
    () => null,
  );
  // A stack that cannot be unwound that far says nothing either way.
  return now !== null && (now.frameAddress !== frameAddress || now.returnAddress !== returnAddress);
}
