import type { AddressSpace } from "../memory/address-space.js";
import { mergeRanges } from "../memory/ranges.js";
import { SeicentoError } from "../support/errors.js";
import { openCoreFile } from "../targets/core/core-file.js";
import { dumpedMemory } from "../targets/core/core-memory.js";
import { CoreNotes } from "../targets/core/core-notes.js";

/** The bytes in a core, with a `getXXX` for each register of its first thread, such as `getrip`. */
export interface CoreSpace extends AddressSpace {
  readonly [getter: `get${string}`]: () => bigint;
  /** Releases the file. */
  close(): void;
}

/** Opens a core dump as a read-only address space of the bytes that it holds itself. */
export function mkcoreas(fname: string): CoreSpace {
  if (typeof fname !== "string") throw new SeicentoError('mkcoreas() needs a path, as in mkcoreas("core")');
  const { elf } = openCoreFile(fname);
  const memory = dumpedMemory(elf);
  const ranges = mergeRanges(memory.ranges());
  // The memory is worth having even if the registers are damaged, or of a machine that is not known.
  const registers = elf.salvage({}, () => new CoreNotes(elf).threads[0]?.registers() ?? {});
  const getters: Record<`get${string}`, () => bigint> = {};
  for (const [name, value] of Object.entries<bigint>(registers)) getters[`get${name}`] = () => value;
  return Object.assign(memory, getters, {
    ranges: () => [...ranges],
    close: () => elf.source.close(),
  }) as unknown as CoreSpace;
}
