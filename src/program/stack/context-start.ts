// makecontext() and fibre libraries start a stack with a return address that no call left. Nothing lies beyond it, and
// the registers there are those of whoever made the context, so unwinding on would lead into stale frames.
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import type { Module } from "../modules/module.js";
import { PcInfo } from "./pc-info.js";
import { trampolineAt } from "./unwind/by-convention.js";
import { callBefore } from "./unwind/by-tracing.js";
import type { Machine } from "./unwind/step.js";

const CONTEXT_FUNCTIONS = /^_*(start_?context|makecontext(_ret)?)$/;

const known = new WeakMap<PcInfo, boolean>();

type Host = Machine & { isCode(address: bigint): boolean };

function isPlanted(host: Host, module: Module, pc: bigint): boolean {
  if (host.facts.traceableCode && (!module.elf || callBefore(host, pc))) return false;
  // A signal handler also returns to where no call was, but there is more beyond that.
  if (trampolineAt(host, pc) || PcInfo.at(module, pc).row()?.isSignal) return false;
  const symbol = module.namespace?.elfSymbols.symbolCovering(pc);
  if (CONTEXT_FUNCTIONS.test(symbol?.name ?? ""))
    return symbol!.address === pc || host.facts.traceableCode !== undefined;
  // Where calls cannot be told from their bytes, one that never returns may end the function before.
  if (!host.facts.traceableCode) return false;
  return symbol?.address === pc || (PcInfo.at(module, pc).row() !== null && PcInfo.at(module, pc - 1n).row() === null);
}

/** Whether the return address `pc` is the start of a context. */
export function isContextStart(host: Host, module: Module | null, pc: bigint): boolean {
  if (!module) return false;
  return cached(known, PcInfo.at(module, pc), () =>
    attempt(
      () => isPlanted(host, module, pc),
      () => false,
    ),
  );
}
