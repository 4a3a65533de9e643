// The function, inlined calls, source line and unwind row at a program counter.
import type { SourceLocation } from "../../ctypes/namespace.js";
import type { FrameRow } from "../../dwarf/cfi.js";
import { AT } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import { qualifiedName } from "../../dwarf/qualified-names.js";
import { callsAt, type Call } from "../../dwarf/scopes.js";
import { demangle } from "../../elf/demangle.js";
import { askGoTable } from "../../elf/go-table.js";
import { cached, lazy } from "../../support/lazy.js";
import type { Module } from "../modules/module.js";
import { frameRowAt } from "./unwind/tables.js";

const MOST_CACHED = 10_000;

/** One level of inlining at some address. */
export interface Level {
  readonly function: string | null;
  readonly source: SourceLocation | null;
  readonly call: Call | null;
}

/** The name that the linker knows a function by. */
export function linkageNameOf(entry: Entry): string | null {
  const [standard, older] = [AT.linkage_name, AT.MIPS_linkage_name].map((name) => entry.holderOf(name).string(name));
  return standard ?? older ?? entry.name;
}

/** A lambda's class has no name in DWARF, but its method's symbol says where it was written. */
function lambdaName(entry: Entry): string | null {
  const { name, origin } = entry;
  if (!name?.startsWith("operator()") || origin.parent?.name !== null) return null;
  const full = demangle(linkageNameOf(entry)!) ?? "";
  const end = full.lastIndexOf("::operator()");
  return end < 0 ? null : `${full.slice(0, end).replace(/^auto /, "")}::${name}`;
}

/** As in gdb, a C function goes by its assembler name if it has one. */
function functionName(entry: Entry): string | null {
  const name = entry.origin.unit.language === "c" ? null : (lambdaName(entry) ?? qualifiedName(entry));
  const linkage = name ?? linkageNameOf(entry);
  return name ?? (linkage && (demangle(linkage) ?? linkage));
}

function callerSource([inlined]: Call): SourceLocation | null {
  const [file, line] = [inlined.file(AT.call_file), inlined.number(AT.call_line)];
  return file === null || !line ? null : { file, line, column: inlined.number(AT.call_column) ?? 0 };
}

const infoByModule = new WeakMap<Module, Map<bigint, PcInfo>>();

/** What a module's files say of one address. Recursion and threads repeat addresses, so each is worked out once. */
export class PcInfo {
  readonly row: () => FrameRow | null = lazy(() => frameRowAt(this.module, this.address));
  /** The entry of the function that holds the address, leaving inlined ones aside. */
  readonly subprogram: () => Entry | null = lazy(
    () => this.module.namespace?.debugInfo?.functionAt(this.unbiased) ?? null,
  );
  /** Innermost first; there is always one. */
  readonly levels: () => readonly Level[] = lazy(() => this.#findLevels());

  private constructor(
    readonly module: Module,
    readonly address: bigint,
  ) {}

  static at(module: Module, address: bigint): PcInfo {
    const known = cached(infoByModule, module, () => new Map<bigint, PcInfo>());
    if (known.size > MOST_CACHED) known.clear();
    return cached(known, address, () => new PcInfo(module, address));
  }

  get unbiased(): bigint {
    return this.address - this.module.bias;
  }

  #findLevels(): Level[] {
    const { namespace } = this.module;
    const subprogram = this.subprogram();
    const source = namespace?.sourceAt(this.address) ?? null;
    const described = subprogram?.unit.file.debugInfo.salvage(null, () =>
      callsAt(subprogram, this.unbiased).map((call, depth, calls) => ({
        function: functionName(call[0]),
        source: depth === 0 ? source : callerSource(calls[depth - 1]),
        call,
      })),
    );
    if (described) return described;
    const inGo = askGoTable(this.module.elf, (table) => table.callsAt(this.unbiased));
    const calls = inGo ?? [{ function: namespace?.symbolCovering(this.address)?.name ?? null, source }];
    return calls.map((call) => ({ ...call, call: null }));
  }
}
