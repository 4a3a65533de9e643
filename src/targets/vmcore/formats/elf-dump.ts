// Kernel dumps in ELF: /proc/vmcore, makedumpfile -E and QEMU's dump-guest-memory. Segments have physical addresses.
import type { ElfReader } from "../../../elf/reader.js";
import type { ProgramSegment } from "../../../elf/segments.js";
import type { Range } from "../../../memory/address-space.js";
import { CopyOnWrite } from "../../../memory/copy-on-write.js";
import { mergeRanges, rangeAt } from "../../../memory/ranges.js";
import { SegmentedMemory } from "../../../memory/segmented-memory.js";
import { attempt, SeicentoError } from "../../../support/errors.js";
import { lazy } from "../../../support/lazy.js";
import { max, min } from "../../../support/numbers.js";
import { plural, visible } from "../../../support/text.js";
import { otherMachine, type Cpu, type Dump } from "../hardware.js";
import { runsLinux } from "../locate-kernel.js";
import { cpusAmong, ERASED, vmcoreinfoAmong } from "./dump-notes.js";

const NT_TASKSTRUCT = 4;
/** What makedumpfile sets in `e_flags` when the disk fills up. */
const INCOMPLETE = 1;
/** QEMU gives a segment that is not RAM the offset -1. */
const NO_OFFSET = 2n ** 64n - 1n;

function physicalMemory(core: ElfReader, loads: readonly ProgramSegment[]): SegmentedMemory {
  const rangesOf = (key: "size" | "memorySize"): (() => Range[]) =>
    lazy(() => mergeRanges(loads.map((load) => ({ start: load.physicalAddress, length: load[key] }))));
  const [promised, described] = [rangesOf("size"), rangesOf("memorySize")];
  return new SegmentedMemory(
    loads.map(({ physicalAddress, offset, size, memorySize }) => ({
      start: physicalAddress,
      length: min(size, memorySize),
      source: core.source,
      offset: Number(offset),
    })),
    (address) => {
      if (rangeAt(promised(), address)) return "the dump is truncated before it";
      if (rangeAt(described(), address)) return "its page was filtered out of the dump";
      return core.header.flags & INCOMPLETE ? "the dump is incomplete, and lacks it" : "the dump has no memory there";
    },
  );
}

function damageOf(core: ElfReader, loads: readonly ProgramSegment[]): string[] {
  const expected = loads.map(({ offset, size }) => (size ? offset + size : 0n)).reduce(max, 0n);
  const missing = expected - BigInt(core.source.size);
  if (missing > 0n)
    return [`The dump is truncated: the last ${plural(missing, "byte")} of ${plural(expected, "byte")} are missing`];
  return core.header.flags & INCOMPLETE ? ["The dump is incomplete: makedumpfile ran out of room"] : [];
}

/** Reads the core of a whole machine. */
export function readElfDump(core: ElfReader): Dump {
  const { source, architecture, notes } = core;
  if (!architecture.paging || core.header.wordSize !== 8) throw otherMachine(source.name, architecture.name);
  if (notes.some(({ owner, type }) => owner === "CORE" && type === NT_TASKSTRUCT))
    throw new SeicentoError(`${visible(source.name)} is the running kernel's /proc/kcore, and only dumps can be read`);
  const loads = core.loadSegments.filter(({ offset }) => offset !== NO_OFFSET);
  const { imageArea } = architecture.paging;
  const image = loads.find(({ address }) => address >= imageArea.start && address < imageArea.end);
  const cpus = cpusAmong(notes, architecture, core.abi);
  // What the reader says of a truncated file only repeats that it is.
  const damage = damageOf(core, loads);
  const erased = notes.some(({ owner }) => owner === "ERASEINFO") ? [ERASED] : [];
  const warnings = [...(damage.length ? damage : core.warnings), ...erased];
  return {
    name: source.name,
    architecture,
    abi: core.abi,
    physical: new CopyOnWrite(physicalMemory(core, loads)),
    vmcoreinfo: vmcoreinfoAmong(notes),
    physBase: image && image.physicalAddress - (image.address - imageArea.start),
    cpus: () => cpus,
    warnings: () => warnings,
    close: () => source.close(),
  };
}

/** Whether a core is that of a Linux kernel. QEMU's dump of anything else is read as a plain core. */
export function isElfDump(core: ElfReader): boolean {
  const hasNote = (wanted: string): boolean => core.notes.some(({ owner }) => owner === wanted);
  if (hasNote("VMCOREINFO")) return true;
  const { paging, registers } = core.architecture;
  if (!hasNote("QEMU") || !paging || core.header.wordSize !== 8) return false;
  const dump = readElfDump(core);
  // A truncated dump may have lost the image, or the tables that lead to it.
  const isInImage = (cpu: Cpu): boolean =>
    attempt(
      () => cpu.registers()[registers!.pc],
      () => 0n,
    ) >= paging.imageArea.start;
  return runsLinux(dump) || (dump.warnings().length > 0 && dump.cpus().some(isInImage));
}
