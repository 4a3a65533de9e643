// Where a stopped thread is, in the terms that stepping through source needs.
import { hexDigits } from "../../bytes/integers.js";
import { AT, TAG } from "../../dwarf/constants.js";
import type { Entry } from "../../dwarf/entry.js";
import type { LineRow } from "../../dwarf/line.js";
import { extentsOf, type Extent } from "../../dwarf/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { inLinkageTable } from "../../program/modules/code-locations.js";
import type { Module } from "../../program/modules/module.js";
import { AUX } from "../../program/raw-process.js";
import { PcInfo, type Level } from "../../program/stack/pc-info.js";
import { PhysicalFrame } from "../../program/stack/physical-frame.js";
import type { Thread } from "../../program/thread.js";
import { lazy } from "../../support/lazy.js";

const OP_FBREG = 0x91;
const LONGEST_SETUP = 8;

/** The frame that a call will return to. Tail calls have left nothing on the stack. */
export function callerOf(frame: PhysicalFrame): PhysicalFrame | null {
  let { caller } = frame;
  while (caller?.state.how === "tail call") caller = caller.caller;
  return caller;
}

/** Equal for two looks at one running call of one function. */
export function identityOf(frame: PhysicalFrame): string {
  const { code } = frame;
  const entry = code?.subprogram();
  const start = entry ? extentsOf(entry)[0]?.start : code?.module.namespace?.symbolCovering(code.address)?.address;
  return `${frame.step?.frameAddress} ${start}`;
}

/** The row of the line table that holds an address, with the module's bias added. */
export function rowAt(module: Module, address: bigint): LineRow | null {
  const { bias } = module;
  const unit = PcInfo.at(module, address).subprogram()?.unit;
  const row = (unit?.skeleton ?? unit)?.lines?.rowAt(address - bias);
  return row ? { ...row, start: row.start + bias, end: row.end + bias } : null;
}

/** Whether an inlined call, or a part of its code, begins at an address that has no bias. */
function beginsAt(call: Entry, address: bigint): boolean {
  const extents = extentsOf(call);
  return extents[0]?.start === address || !extents.some(({ start, end }) => start < address && address <= end);
}

/** Whether a function's arguments are said to be in its frame, where they are not until its prologue has run. */
function storesArguments(entry: Entry): boolean {
  return [...entry.children()].some(
    (child) => child.tag === TAG.formal_parameter && child.block(AT.location)?.[0] === OP_FBREG,
  );
}

/** One thread at one stop. */
export class Position {
  readonly pc: bigint;
  readonly sp: bigint;
  readonly module: Module | null;
  readonly frame: PhysicalFrame;
  readonly row = lazy((): LineRow | null => this.module && rowAt(this.module, this.pc));
  /** The function and the calls that are inlined into it here, innermost first. */
  readonly levels = lazy((): readonly Level[] => (this.module ? PcInfo.at(this.module, this.pc).levels() : []));
  readonly identity = lazy((): string => identityOf(this.frame));

  constructor(readonly thread: Thread) {
    const host = thread.process.stackHost;
    this.frame = PhysicalFrame.innermost(host, thread.registers, thread.task?.cpu === null);
    this.pc = this.frame.pc;
    this.sp = thread.registers[host.facts.sp];
    this.module = this.frame.module;
  }

  /** How many inlined calls begin here. They have not been entered yet, so the thread is shown at the outermost's line. */
  get unenteredCalls(): number {
    const isUnentered = ({ call }: Level): boolean =>
      call?.[0].tag === TAG.inlined_subroutine && beginsAt(call[0], this.pc - this.module!.bias);
    return Math.max(
      0,
      this.levels().findIndex((level) => !isUnentered(level)),
    );
  }

  /** The code of the function, by its symbol. */
  get functionExtent(): Extent | null {
    const symbol = this.module?.namespace?.symbolCovering(this.pc);
    return symbol?.address && symbol.size ? { start: symbol.address, end: symbol.address + BigInt(symbol.size) } : null;
  }

  /** Whether it is in a stub that leads to a function of another module. */
  get isInLinkageStub(): boolean {
    return this.module !== null && inLinkageTable(this.module, this.pc);
  }

  /** Whether a module is the dynamic loader, and is not also the C library, as it is with musl. */
  isLoader(module: Module | null): boolean {
    const { process } = this.thread;
    const base = process.target.auxv().get(AUX.BASE);
    return Boolean(base && module && module === process.moduleAt(base) && !module.name.includes("musl"));
  }

  /** Where a step into the function ends; null if it has no lines. */
  get bodyStart(): bigint | null {
    const { module } = this;
    const entry = module && PcInfo.at(module, this.pc).subprogram();
    const code = entry && extentsOf(entry)[0];
    const lines = entry && (entry.unit.skeleton ?? entry.unit).lines;
    if (!code || !lines?.rowAt(code.start)) return null;
    if (entry.unit.root.string(AT.producer)?.startsWith("GNU AS")) return this.pc;
    const { facts, memory } = this.frame.host;
    if (!facts.frameSetup) return lines.afterPrologue(code) + module.bias;
    // As in gdb, only the setting up of a frame pointer is passed over, together with the rest of its line.
    const setup = facts.frameSetup.exec(hexDigits(readPrefix(memory, code.start + module.bias, LONGEST_SETUP)));
    if (!setup) return (storesArguments(entry) ? lines.afterPrologue(code) : code.start) + module.bias;
    const after = code.start + BigInt(setup[0].length / 2);
    const row = lines.rowAt(after);
    return (row && row.start !== after && row.end < code.end ? row.end : after) + module.bias;
  }
}
