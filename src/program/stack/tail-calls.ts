import { calleeOf, callSiteAt, instructionOf, returnAddressOf, tailCallsIn } from "../../dwarf/call-sites.js";
import { AT } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { entryAddress } from "../../dwarf/ranges.js";
import { attempt } from "../../support/errors.js";
import { cached } from "../../support/lazy.js";
import { PcInfo, linkageNameOf } from "./pc-info.js";
import type { Module } from "../modules/module.js";

const MOST_SITES_VISITED = 1000;

/** A function or call site, and the module it is in. */
interface Described {
  readonly module: Module;
  readonly entry: Entry;
}

/** A tail call: an address inside its instruction, and the address that its frame shows. */
interface Jump {
  readonly instruction: bigint;
  readonly pc: bigint;
}

/** The function that a call site names. `likely` is checked first, by name, which saves opening other modules. */
export function targetOf(
  { module, entry: site }: Described,
  modules: readonly Module[],
  likely: Described,
): Described | null {
  const callee = calleeOf(site);
  if (!callee) return null;
  if (entryAddress(callee) !== null) return { module, entry: callee };
  const name = linkageNameOf(callee);
  if (name === null) return null;
  // Nearly every call is direct, and comparing names saves indexing the symbol table.
  if (name === linkageNameOf(likely.entry) && likely.entry.holderOf(AT.external).flag(AT.external)) return likely;
  const isLikely = likely.module.namespace?.elfSymbols
    .findSymbols(name)
    .find({ address: entryAddress(likely.entry)! + likely.module.bias });
  if (isLikely) return likely;
  for (const candidate of [module, ...modules]) {
    const address = candidate.namespace?.elfSymbols.findSymbols(name).at(0)?.address;
    if (address === undefined || address === null) continue;
    const entry = PcInfo.at(candidate, address).subprogram();
    return entry && { module: candidate, entry };
  }
  return null;
}

/** Whether two descriptions are of one function. */
export function isSameFunction(a: Described | null, b: Described): boolean {
  return a?.module === b.module && entryAddress(a.entry) === entryAddress(b.entry);
}

/** Every sequence of tail calls that leads from `first` to `callee`; null if some call on the way cannot be followed. */
function routes(first: Described, callee: Described, modules: readonly Module[]): Jump[][] | null {
  const found: Jump[][] = [];
  let visits = 0;
  function follow(site: Described, route: Jump[]): boolean {
    const target = ++visits > MOST_SITES_VISITED ? null : targetOf(site, modules, callee);
    if (!target) return false;
    if (isSameFunction(target, callee)) return found.push(route) > 0;
    return tailCallsIn(target.entry).every((entry) => {
      const { module } = target;
      const instruction = instructionOf(entry)! + module.bias;
      const pc = returnAddressOf(entry) === null ? instruction : instruction + 1n;
      return (
        route.some((jump) => jump.instruction === instruction) ||
        follow({ module, entry }, [...route, { instruction, pc }])
      );
    });
  }
  return follow(first, []) ? found : null;
}

function findTailCalls(caller: PcInfo, callee: PcInfo, modules: readonly Module[]): Jump[] {
  const [callerEntry, calleeEntry] = [caller.subprogram(), callee.subprogram()];
  if (!callerEntry || !calleeEntry) return [];
  const found = attempt(
    () => {
      const site = callSiteAt(callerEntry, caller.unbiased);
      return (
        site && routes({ module: caller.module, entry: site }, { module: callee.module, entry: calleeEntry }, modules)
      );
    },
    () => null,
  );
  if (!found?.length) return [];
  const [first] = found;
  const sharedRun = (at: (index: number) => number): number => {
    const length = first.findIndex((_, index) =>
      found.some((route) => route.at(at(index))?.instruction !== first.at(at(index))!.instruction),
    );
    return length < 0 ? first.length : length;
  };
  const [leading, trailing] = [sharedRun((index) => index), sharedRun((index) => -1 - index)];
  return first.filter((_, index) => index < leading || index >= first.length - trailing);
}

const jumpsByCaller = new WeakMap<PcInfo, WeakMap<PcInfo, readonly Jump[]>>();

/**
 * The tail calls between the call at `caller` and the function that is now running, outermost first. They left nothing
 * on the stack, so only those that every possible route shares are given.
 */
export function tailCallsBetween(caller: PcInfo, callee: PcInfo, modules: readonly Module[]): readonly Jump[] {
  const byCallee = cached(jumpsByCaller, caller, () => new WeakMap<PcInfo, readonly Jump[]>());
  return cached(byCallee, callee, () => findTailCalls(caller, callee, modules));
}
