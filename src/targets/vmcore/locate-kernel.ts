// Finds a kernel in physical memory: by its VMCOREINFO if that came with it, and otherwise through a CPU's page tables.
import type { PagingRoot } from "../../arch/paging.js";
import { dataViewOf, decodeUnsigned } from "../../bytes/integers.js";
import type { MemoryWindow } from "../../memory/address-space.js";
import { readablePieces } from "../../memory/pieces.js";
import { endOf } from "../../memory/ranges.js";
import { readPrefix } from "../../memory/reading.js";
import { attempt, MemoryFault, SeicentoError } from "../../support/errors.js";
import { latin1, visible } from "../../support/text.js";
import type { Hardware } from "./hardware.js";
import { HALVES, VirtualMemory, type Translation } from "./virtual-memory.js";
import { addressIn, FIRST_KEY, numberIn, readVmcoreinfo } from "./vmcoreinfo.js";

const WRITABLE = 2;
const BANNER = "Linux version ";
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
  // Looking a symbol up opens vmlinux, so that is left for kernels too old to state the offset.
  const offsetOfText = (): bigint => {
    const [text, linked] = [addressIn(vmcoreinfo, "SYMBOL(_stext)"), linkAddress?.("_stext")];
    return text && linked ? text - linked : 0n;
  };
  const kaslrOffset = addressIn(vmcoreinfo, "KERNELOFFSET") ?? offsetOfText();
  return { memory, kaslrOffset, physBase: BigInt.asIntN(64, physBase), vmcoreinfo };
}

/** The VMCOREINFO in the page at `address`, if that holds one. */
function vmcoreinfoAt(memory: VirtualMemory, address: bigint, pageSize: number): Map<string, string> | null {
  const start = `${FIRST_KEY}=`;
  if (latin1(readPrefix(memory, address, start.length)) !== start) return null;
  return readVmcoreinfo(readPrefix(memory, address, pageSize));
}

/** The bytes of some parts of an image. */
function* piecesOf(memory: VirtualMemory, parts: readonly Translation[]): Generator<MemoryWindow> {
  let budget = LONGEST_SEARCH;
  for (const part of parts) if ((budget -= part.length) >= 0n) yield* readablePieces(memory, part);
}

/** Each pointer to a whole page outside the image, from the image's variables. The last come first, since .bss is last. */
function* pagePointers(hardware: Hardware, memory: VirtualMemory, image: readonly Translation[]): Generator<bigint> {
  const { imageArea, pageShift } = hardware.architecture.paging!;
  const { littleEndian } = hardware.abi;
  const [lowAt, highAt] = littleEndian ? [0, 4] : [4, 0];
  const seen = new Set<bigint>();
  for (const { bytes } of piecesOf(memory, image.filter(({ permissions }) => permissions & WRITABLE).reverse())) {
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

/** The parts of the kernel's image. The kernel unmaps all of the image's area below `_text`. */
function imageIn(hardware: Hardware, memory: VirtualMemory): Translation[] {
  const { start, end } = hardware.architecture.paging!.imageArea;
  return memory
    .translations({ start, length: end - start })
    .filter((part) => part.start >= start && endOf(part) <= end);
}

/** The kernel's half of each different address space that a CPU may be in. */
function* cpuViews(hardware: Hardware): Generator<VirtualMemory> {
  const seen = new Set<bigint>();
  for (const cpu of hardware.cpus()) {
    const registers = attempt(
      () => cpu.registers(),
      () => ({}),
    );
    for (const paging of hardware.architecture.paging!.rootsFrom(registers)) {
      if (!seen.has(paging.root)) yield new VirtualMemory(hardware, paging, HALVES.kernel);
      seen.add(paging.root);
    }
  }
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

/** What the page tables of one CPU lead to. */
function fromCpu(
  hardware: Hardware,
  memory: VirtualMemory,
  linkAddress: LinkAddress | undefined,
  maySearch: boolean,
): LocatedKernel | null {
  const { imageArea, pageShift, rootSymbols } = hardware.architecture.paging!;
  const image = imageIn(hardware, memory);
  if (image.length === 0) return null;
  const physBase = image[0].physical - (image[0].start - imageArea.start);
  const describedBy = (pointers: Iterable<bigint>): LocatedKernel | null => {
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
    const own = kernelUnder(hardware, table + kaslrOffset, physBase, memory.paging);
    const variable = linkAddress!("vmcoreinfo_data");
    const bytes = variable ? readPrefix(own, variable + kaslrOffset, hardware.abi.pointerSize) : new Uint8Array(0);
    const described = describedBy([decodeUnsigned(bytes, hardware.abi.littleEndian)]);
    return described ?? { memory: own, kaslrOffset, physBase, vmcoreinfo: new Map() };
  };
  const known = unlessFaulty(fromSymbols);
  if (known?.vmcoreinfo.size || !maySearch) return known;
  // The symbols miss VMCOREINFO if vmlinux is another kernel's, and its build ID is then what shows that.
  return describedBy(pagePointers(hardware, memory, image)) ?? known;
}

/** The kernel that the CPUs' page tables lead to, or null. `maySearch` allows reading all of its variables. */
export function kernelByCpus(hardware: Hardware, linkAddress?: LinkAddress, maySearch = true): LocatedKernel | null {
  for (const memory of cpuViews(hardware)) {
    const kernel = fromCpu(hardware, memory, linkAddress, maySearch);
    if (kernel) return kernel;
  }
  return null;
}

/** Whether a machine that has run on still has that kernel's top table where it was, as it does not after a reset. */
export function isStillRunning(hardware: Hardware, { memory, physBase }: LocatedKernel): boolean {
  const { root } = memory.paging;
  const table = root - physBase + hardware.architecture.paging!.imageArea.start;
  const mapsIt = (view: VirtualMemory): boolean => unlessFaulty(() => physicalAddress(view, table)) === root;
  for (const view of cpuViews(hardware)) if (mapsIt(view)) return mapsIt(memory);
  return false;
}

/** Whether a CPU has an image with Linux's banner mapped, and not some firmware or another system. */
export function runsLinux(hardware: Hardware): boolean {
  for (const memory of cpuViews(hardware)) {
    let before = Buffer.alloc(0);
    for (const { bytes } of piecesOf(memory, imageIn(hardware, memory))) {
      const text = Buffer.concat([before, bytes]);
      if (text.includes(BANNER)) return true;
      before = text.subarray(-BANNER.length);
    }
  }
  return false;
}

/** Finds the kernel that runs on `hardware`, or throws. `linkAddress` is needed only for one that keeps no VMCOREINFO. */
export function locateKernel(hardware: Hardware, linkAddress?: LinkAddress): LocatedKernel {
  let fault: MemoryFault | undefined;
  const described = unlessFaulty(
    () => fromVmcoreinfo(hardware, hardware.vmcoreinfo, hardware.physBase, linkAddress),
    (error) => (fault = error),
  );
  const kernel = described ?? kernelByCpus(hardware, linkAddress);
  if (kernel) return kernel;

  const name = visible(hardware.name);
  const damage = (hardware.warnings?.() ?? []).map((warning) => `. ${warning}`).join("");
  if (fault) {
    const message = `The kernel in ${name} cannot be read where its VMCOREINFO says it is: ${fault.reason}${damage}`;
    throw new SeicentoError(message, { cause: fault });
  }
  const lack = hardware.vmcoreinfo.size ? "its VMCOREINFO does not say where it is" : "it has no VMCOREINFO";
  const advice = linkAddress ? ", and its page tables do not fit that vmlinux" : ". If it is Linux, give its vmlinux";
  const rest = cpuViews(hardware).next().done ? ", and no CPU is known to have paging on" : advice;
  throw new SeicentoError(`No Linux kernel was found in ${name}: ${lack}${damage || rest}`);
}
