import type { Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { kernelOf } from "../program/kernel/kernel-of.js";
import { moduleRanges, moduleStructs } from "../program/kernel/loaded-modules.js";
import { hasMember, numberIn, structsOn, type Report } from "../program/kernel/structs.js";
import type { Process } from "../program/process.js";
import { hex } from "../support/numbers.js";
import { listedTable, orReport, type Walk } from "./walk.js";

/** `enum module_state`. */
const STATES = ["live", "coming", "going", "unformed"];
/** The letter for each bit of a module's `taints`. */
const TAINT_LETTERS = "PFSRMBUDAWCIOELKXTNJ";

/** A loadable module, with what `/proc/modules` says of it. */
export interface KernelModule {
  readonly name: string;
  /** The bytes of memory that it has. */
  readonly size: number;
  /** How many references keep it loaded; null in a kernel that cannot unload modules. */
  readonly references: number | null;
  /** The modules that use its symbols. */
  readonly usedBy: readonly string[];
  /** "live", or "coming", "going" or "unformed" while it is loaded or unloaded. */
  readonly state: string;
  /** The kernel's letters for how it taints it, such as "OE" for one that is out of tree and unsigned. */
  readonly taints: string;
  /** Where its code starts; null if it has no memory yet. */
  readonly start: bigint | null;
  /** A view of its `struct module`. */
  readonly module: View;
}

function usersOf(module: Value, report: Report): string[] {
  if (!hasMember(module, "source_list")) return [];
  const uses = structsOn(module.field("source_list"), "struct module_use", "source_list", report);
  return uses.map((use) => use.field("source").field("name").string());
}

function rowOf(module: Value, problems: string[]): KernelModule {
  const name = module.field("name").string();
  const ranges = moduleRanges(module);
  const [state, taints] = [Number(numberIn(module, "state")), numberIn(module, "taints")];
  const report: Report = (problem) => problems.push(`The list of the users of ${name} is damaged. ${problem}`);
  return {
    name,
    size: ranges.reduce((total, { start, end }) => total + Number(end - start), 0),
    // A loaded module holds one reference to itself.
    references: hasMember(module, "refcnt") ? Number(numberIn(module, "refcnt", "counter")) - 1 : null,
    usedBy: orReport(problems, `A user of ${name}`, () => usersOf(module, report)) ?? [],
    state: STATES[state] ?? `state ${state}`,
    taints: [...TAINT_LETTERS].filter((_, bit) => (taints >> BigInt(bit)) & 1n).join(""),
    start: ranges[0]?.start ?? null,
    module: module.view,
  };
}

/** The loadable modules as they are now, the latest first. */
export function kernelModules(kernel: Process): Walk<KernelModule> {
  kernelOf("kernelModules", kernel);
  const problems: string[] = [];
  // A kernel that was built without CONFIG_MODULES has no such list.
  const hasModules = kernel.namespace.findSymbol("modules") ?? !kernel.namespace.findSymbol("init_task");
  const structs = hasModules ? moduleStructs(kernel, undefined, (problem) => problems.push(problem)) : [];
  const rows = structs.flatMap(
    (module) => orReport(problems, `The module at ${hex(module.address!)}`, () => rowOf(module, problems)) ?? [],
  );
  const columns = ["name", "size", "references", "usedBy", "state", "taints", "start"].map((name) => ({ name }));
  return listedTable(rows, problems, { noun: "module", columns });
}
