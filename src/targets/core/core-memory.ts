import fs from "node:fs";
import { FileSource } from "../../bytes/file-source.js";
import { PF } from "../../elf/constants.js";
import type { ElfReader } from "../../elf/reader.js";
import type { MemoryWindow, Range } from "../../memory/address-space.js";
import { endOf, mergeRanges, rangeAt, spanAt } from "../../memory/ranges.js";
import { SegmentedMemory, type Segment } from "../../memory/segmented-memory.js";
import { clipWindow, WindowedMemory } from "../../memory/windowed-memory.js";
import { PAGE } from "../../program/modules/loaded-image.js";
import { insideRoot, isDeleted } from "../../program/modules/module-files.js";
import type { Module } from "../../program/modules/module.js";
import type { Mapping } from "../../program/target.js";
import { attempt, MemoryFault } from "../../support/errors.js";
import { withFileErrors } from "../../support/files.js";
import { cached, lazy } from "../../support/lazy.js";
import { compare, max, min, partitionPoint } from "../../support/numbers.js";
import { visible } from "../../support/text.js";

const LEFT_OUT = "it was left out of the dump";
const END_OF_MEMORY = 1n << 64n;

/** Only the bytes that are in the core itself. */
export function dumpedMemory(core: ElfReader): SegmentedMemory {
  return new SegmentedMemory(
    core.loadSegments.map(({ address, offset, size, memorySize }) => ({
      start: address,
      length: min(min(size, memorySize), END_OF_MEMORY - address),
      source: core.source,
      offset: Number(offset),
    })),
  );
}

/** The read-only segments of a module's file, with the rest of their last pages. */
function constantSegments({ elf, bias }: Module): Segment[] {
  const loads = elf?.loadSegments ?? [];
  return loads.flatMap(({ address, offset, size, memorySize, flags }, index) => {
    if (flags & PF.W) return [];
    const pageEnd = (address + size + PAGE - 1n) & -PAGE;
    const canExtend = size === memorySize && pageEnd <= (loads[index + 1]?.address ?? pageEnd);
    const start = BigInt.asUintN(elf!.header.wordSize * 8, address + bias);
    return [{ start, length: canExtend ? pageEnd - address : size, source: elf!.source, offset: Number(offset) }];
  });
}

/** What a core's memory is made from. */
interface CoreParts {
  readonly core: ElfReader;
  readonly dump: SegmentedMemory;
  readonly mappings: readonly Mapping[];
  readonly sysroot: string | undefined;
  /** When the core was last written, in milliseconds. */
  readonly written: number;
  readonly modules: readonly Module[];
}

/** The dump, and where that has nothing, the files that were mapped read-only. */
export class CoreMemory extends WindowedMemory {
  readonly #parts: CoreParts;
  readonly #dumped: readonly Range[];
  readonly #modules = lazy(() => this.#parts.modules.toSorted((a, b) => compare(a.start, b.start)));
  /** What stands in for a module or mapping, or why nothing can. */
  readonly #standIns = new Map<Module | Mapping, SegmentedMemory | string>();
  readonly #dataFiles = new Map<string, FileSource | string>();
  readonly #promised = lazy(() =>
    mergeRanges(this.#parts.core.loadSegments.map(({ address, size }) => ({ start: address, length: size }))),
  );
  readonly #ranges = lazy(() => {
    const { mappings } = this.#parts;
    const partial = mappings.filter(({ dumped, size, start }) => dumped! < size && !spanAt(this.#modules(), start));
    const standIns = [...this.#modules(), ...partial].map((owner) => this.#standIn(owner));
    return mergeRanges([...this.#dumped, ...standIns.flatMap((one) => (typeof one === "string" ? [] : one.ranges()))]);
  });

  constructor(parts: CoreParts) {
    super();
    this.#parts = parts;
    this.#dumped = parts.dump.ranges();
  }

  window(address: bigint): MemoryWindow {
    const dumped = this.#dumped;
    const next = partitionPoint(dumped.length, (index) => dumped[index].start <= address);
    const gapStart = next > 0 ? endOf(dumped[next - 1]) : 0n;
    if (address < gapStart) return this.#parts.dump.window(address);

    const module = spanAt(this.#modules(), address);
    const mapping = spanAt(this.#parts.mappings, address);
    const owner = module ?? mapping;
    if (!owner) throw new MemoryFault(address, this.#parts.mappings.length ? undefined : "the core lists no memory");
    const standIn = this.#standIn(owner);
    if (typeof standIn !== "string" && rangeAt(standIn.ranges(), address))
      return clipWindow(standIn.window(address), gapStart, dumped[next]?.start ?? END_OF_MEMORY);
    if (rangeAt(this.#promised(), address)) throw new MemoryFault(address, "the core is truncated before it");
    if (!mapping && module?.elf) throw new MemoryFault(address);
    if (mapping?.permissions === "---") throw new MemoryFault(address, "the process had no access to it either");
    throw new MemoryFault(address, typeof standIn === "string" ? standIn : LEFT_OUT);
  }

  override readInto(target: Uint8Array, address: bigint): void {
    const dumped = rangeAt(this.#dumped, address);
    if (dumped && address + BigInt(target.length) <= endOf(dumped)) this.#parts.dump.readInto(target, address);
    else super.readInto(target, address);
  }

  ranges(): readonly Range[] {
    return this.#ranges();
  }

  close(): void {
    for (const file of this.#dataFiles.values()) if (typeof file !== "string") file.close();
  }

  #standIn(owner: Module | Mapping): SegmentedMemory | string {
    return cached(this.#standIns, owner, () => {
      if ("bias" in owner) {
        if (owner.elf) return new SegmentedMemory(constantSegments(owner));
        return `${LEFT_OUT}, and there is no file for ${visible(owner.name)} (${owner.status})`;
      }
      const { path, permissions, start, size, offset } = owner;
      if (path === null || permissions?.includes("w") || permissions === "---") return LEFT_OUT;
      const source = cached(this.#dataFiles, path, () => this.#openDataFile(path));
      if (typeof source === "string") return `${LEFT_OUT}, and ${visible(path)} is not used: ${source}`;
      // The rest of a file's last page really is zeros.
      const stored = min(size, max(0n, BigInt(source.size) - offset));
      const padding = min(size - stored, -stored & (PAGE - 1n));
      return new SegmentedMemory([
        { start, length: stored, source, offset: Number(offset) },
        { start: start + stored, length: padding, source: null, offset: 0 },
      ]);
    });
  }

  /** A data file has no build ID, so it is used only where there is no sign that it differs. */
  #openDataFile(path: string): FileSource | string {
    const { sysroot, written } = this.#parts;
    const [program] = this.#parts.modules;
    if (isDeleted(path)) return "it was deleted";
    if (!path.startsWith("/") || /^\/(dev|proc|sys)\//.test(path)) return "it is not an ordinary file";
    if (!sysroot && !(program && program.file === program.path))
      return "the core may be from another machine, so give a sysroot";
    const file = sysroot ? insideRoot(sysroot, path) : path;
    return attempt(
      () => {
        const status = withFileErrors("open", file, () => fs.statSync(file));
        if (!status.isFile()) return "it is not an ordinary file";
        return status.mtimeMs > written ? "it has changed since the dump" : new FileSource(file);
      },
      (error) => error.message,
    );
  }
}
