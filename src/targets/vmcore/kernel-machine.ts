import { BoundedMap } from "../../support/bounded-map.js";
import { cached } from "../../support/lazy.js";
import type { Hardware } from "./hardware.js";
import { locateKernel, physicalAddress, type LinkAddress } from "./locate-kernel.js";
import { HALVES, VirtualMemory } from "./virtual-memory.js";

/** A `KernelMachine` whose address spaces can list their mappings. */
export interface PagedMachine extends Pick<Hardware, "architecture" | "abi" | "vmcoreinfo" | "cpus"> {
  readonly release: string | null;
  readonly buildId: string | null;
  readonly kaslrOffset: bigint;
  readonly memory: VirtualMemory;
  memoryUnder(pgd: bigint): VirtualMemory;
}

/** The kernel on `hardware`, as the kernel model wants it. A task's memory is the user half under its top table. */
export function kernelMachine(hardware: Hardware, linkAddress?: LinkAddress): PagedMachine {
  const { memory, kaslrOffset, vmcoreinfo } = locateKernel(hardware, linkAddress);
  const userMemories = new BoundedMap<bigint, VirtualMemory>(64);
  const buildId = vmcoreinfo.get("BUILD-ID") ?? "";
  return {
    architecture: hardware.architecture,
    abi: hardware.abi,
    memory,
    release: vmcoreinfo.get("OSRELEASE") ?? null,
    // A kernel that was linked with no build ID reports zeros.
    buildId: /^[\da-f]+$/.test(buildId) && /[^0]/.test(buildId) ? buildId : null,
    kaslrOffset,
    vmcoreinfo,
    cpus: () => hardware.cpus(),
    memoryUnder(pgd) {
      const root = physicalAddress(memory, pgd);
      return cached(userMemories, root, () => new VirtualMemory(hardware, { ...memory.paging, root }, HALVES.user));
    },
  };
}
