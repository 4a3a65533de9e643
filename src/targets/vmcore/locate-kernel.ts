// Finds a kernel in physical memory: by its VMCOREINFO if that came with it, and otherwise through a CPU's page tables.
import type { PagingRoot } from "../../arch/paging.js";
import { dataViewOf, decodeUnsigned } from "../../bytes/integers.js";
import { readablePieces } from "../../memory/pieces.js";
import { endOf } from "../../memory/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { attempt, MemoryFault, SeicentoError } from "../../support/errors.js";
import { latin1, visible } from "../../support/text.js";
import type { Hardware } from "./hardware.js";
import { HALVES, VirtualMemory, type Translation } from "./virtual-memory.js";
import { addressIn, FIRST_KEY, numberIn, readVmcoreinfo } from "./vmcoreinfo.js";

const WRITABLE = 2;
/** More than the image of any kernel, which bounds a search through damaged page tables. */
const LONGEST_SEARCH = 2n ** 28n;

/** The address that a symbol has in vmlinux, before KASLR. */
export type LinkAddress = (name: string) => bigint | undefined;

/** Where a kernel is. */
export interface LocatedKernel {
  /** The kernel's half of the addresses. */
  readonly memory: VirtualMemory;
  /** What KASLR added to the addresses in vmlinux. */
  readonly kaslrOffset: bigint;
  /** The physical address that the start of the image's area would have. It may be negative. */
  readonly physBase: bigint;
  /** Empty for a kernel that keeps none. */
  readonly vmcoreinfo: ReadonlyMap<string, string>;
}

/** The physical address of `address`. Throws `MemoryFault`. */
export function physicalAddress(memory: VirtualMemory, address: bigint): bigint {
  const { start, physical } = memory.translate(address);
  return physical + address - start;
}

/** The kernel whose top table has the virtual address `table`. That table must map itself there. */
function kernelUnder(
  hardware: Hardware,
  table: bigint,
  physBase: bigint,
  mode: Omit<PagingRoot, "root">,
): VirtualMemory {
  const root = BigInt.asUintN(64, table - hardware.architecture.paging!.imageArea.start + physBase);
  const memory = new VirtualMemory(hardware, { ...mode, root }, HALVES.kernel);
  if (physicalAddress(memory, table) !== root) throw new MemoryFault(table, "it maps other memory than it should");
  return memory;
}

/** Null if `vmcoreinfo` says too little. Throws `MemoryFault` if memory does not bear it out. */
function fromVmcoreinfo(
  hardware: Hardware,
  vmcoreinfo: ReadonlyMap<string, string>,
  knownBase: bigint | undefined,
  linkAddress?: LinkAddress,
): LocatedKernel | null {
  const { rootSymbols, modeFrom } = hardware.architecture.paging!;
  const table = rootSymbols.map((name) => addressIn(vmcoreinfo, `SYMBOL(${name})`)).find(Boolean);
  const physBase = numberIn(vmcoreinfo, "phys_base") ?? knownBase;
  if (table === undefined || physBase === undefined) return null;
  const mode = modeFrom((name) => numberIn(vmcoreinfo, name));
  const memory = kernelUnder(hardware, table, BigInt.asIntN(64, physBase), mode);
  const [text, linked] = [addressIn(vmcoreinfo, "SYMBOL(_stext)"), linkAddress?.("_stext")];
  const kaslrOffset = addressIn(vmcoreinfo, "KERNELOFFSET") ?? (text && linked ? text - linked : 0n);
  return { memory, kaslrOffset, physBase: BigInt.asIntN(64, physBase), vmcoreinfo };
}

/** The VMCOREINFO in the page at `address`, if that holds one. */
function vmcoreinfoAt(memory: VirtualMemory, address: bigint, pageSize: number): Map<string, string> | null {
  const start = `${FIRST_KEY}=`;
  if (latin1(readPrefix(memory, address, start.length)) !== start) return null;
  return readVmcoreinfo(readPrefix(memory, address, pageSize));
}

/** Each pointer to a whole page outside the image, from the image's variables. The last come first, since .bss is last. */
function* pagePointers(hardware: Hardware, memory: VirtualMemory, image: readonly Translation[]): Generator<bigint> {
  const { imageArea, pageShift } = hardware.architecture.paging!;
  const { littleEndian } = hardware.abi;
  const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
  const seen = new Set<bigint>();
  let budget = LONGEST_SEARCH;
  for (const part of image.filter(({ permissions }) => permissions & WRITABLE).reverse()) {
    if ((budget -= part.length) < 0n) return;
    for (const { bytes } of readablePieces(memory, part)) {
      const view = dataViewOf(bytes);
      for (let at = 0; at + 8 <= bytes.length; at += 8) {
        if (view.getInt32(at + highAt, littleEndian) >= 0) continue;
        if (view.getUint32(at + lowAt, littleEndian) % 2 ** pageShift !== 0) continue;
        const pointer = view.getBigUint64(at, littleEndian);
        if (pointer < imageArea.start && !seen.has(pointer)) yield pointer;
        seen.add(pointer);
      }
    }
  }
}

/** What the page tables of one CPU lead to. The kernel unmaps all of the image's area below `_text`. */
function fromCpu(hardware: Hardware, paging: PagingRoot, linkAddress?: LinkAddress): LocatedKernel | null {
  const { imageArea, pageShift, rootSymbols } = hardware.architecture.paging!;
  const memory = new VirtualMemory(hardware, paging, HALVES.kernel);
  const image = memory.translations({ start: imageArea.start, length: imageArea.end - imageArea.start });
  if (image.length === 0) return null;
  const physBase = image[0].physical - (image[0].start - imageArea.start);
  const firstOf = (pointers: Iterable<bigint>): LocatedKernel | null => {
    for (const pointer of pointers) {
      const info = vmcoreinfoAt(memory, pointer, 2 ** pageShift);
      const kernel = info && unlessFaulty(() => fromVmcoreinfo(hardware, info, physBase, linkAddress));
      if (kernel?.physBase === physBase) return kernel;
    }
    return null;
  };
  const fromSymbols = (): LocatedKernel | null => {
    const [text, table] = [linkAddress?.("_text"), rootSymbols.map((name) => linkAddress?.(name)).find(Boolean)];
    if (text === undefined || table === undefined) return null;
    const kaslrOffset = image[0].start - text;
    const own = kernelUnder(hardware, table + kaslrOffset, physBase, paging);
    const variable = linkAddress!("vmcoreinfo_data");
    const bytes = variable ? readPrefix(own, variable + kaslrOffset, hardware.abi.pointerSize) : new Uint8Array(0);
    const described = firstOf([decodeUnsigned(bytes, hardware.abi.littleEndian)]);
    return described ?? { memory: own, kaslrOffset, physBase, vmcoreinfo: new Map() };
  };
  // The symbols fail if vmlinux is another kernel's. VMCOREINFO then has the build ID that shows it.
  const known = unlessFaulty(fromSymbols);
  return (
    known ??
    firstOf(
      pagePointers(
        hardware,
        memory,
        image.filter((part) => endOf(part) <= imageArea.end),
      ),
    )
  );
}

function unlessFaulty<T>(find: () => T | null, note?: (fault: MemoryFault) => void): T | null {
  try {
    return find();
  } catch (error) {
    if (!(error instanceof MemoryFault)) throw error;
    note?.(error);
    return null;
  }
}

/** Finds the kernel that runs on `hardware`, or throws. `linkAddress` is needed only for one that keeps no VMCOREINFO. */
export function locateKernel(hardware: Hardware, linkAddress?: LinkAddress): LocatedKernel {
  let fault: MemoryFault | undefined;
  const described = unlessFaulty(
    () => fromVmcoreinfo(hardware, hardware.vmcoreinfo, hardware.physBase, linkAddress),
    (error) => (fault = error),
  );
  if (described) return described;

  const tried = new Set<bigint>();
  for (const cpu of hardware.cpus()) {
    const registers = attempt(
      () => cpu.registers(),
      () => ({}),
    );
    for (const paging of hardware.architecture.paging!.rootsFrom(registers)) {
      const kernel = tried.has(paging.root) ? null : fromCpu(hardware, paging, linkAddress);
      if (kernel) return kernel;
      tried.add(paging.root);
    }
  }
  const name = visible(hardware.name);
  if (fault)
    throw new SeicentoError(`The kernel in ${name} cannot be read where its VMCOREINFO says it is: ${fault.reason}`, {
      cause: fault,
    });
  const why =
    tried.size === 0
      ? "it has no VMCOREINFO, and no CPU is known to have paging on"
      : linkAddress
        ? "it has no VMCOREINFO, and its page tables do not fit that vmlinux"
        : "it has no VMCOREINFO. If it is Linux, give its vmlinux as the executable";
  throw new SeicentoError(`No Linux kernel was found in ${name}: ${why}`);
}
