import type { KernelMachine } from "../../program/kernel/machine.js";
import { BoundedMap } from "../../support/bounded-map.js";
import { cached } from "../../support/lazy.js";
import type { Hardware } from "./hardware.js";
import { locateKernel, physicalAddress, type LinkAddress, type LocatedKernel } from "./locate-kernel.js";
import { HALVES, VirtualMemory } from "./virtual-memory.js";

/** A `KernelMachine` whose address spaces can list their mappings. */
export interface PagedMachine extends Omit<KernelMachine, "nearby"> {
  readonly memory: VirtualMemory;
  memoryUnder(pgd: bigint): VirtualMemory;
}

/** Finds the kernel on `hardware`, or throws. */
export function kernelMachine(hardware: Hardware, linkAddress?: LinkAddress): PagedMachine {
  return pagedMachine(hardware, locateKernel(hardware, linkAddress));
}

/** A kernel that has been found, as a `Kernel` is made from it. A task's memory is the user half under its top table. */
export function pagedMachine(hardware: Hardware, { memory, kaslrOffset, vmcoreinfo }: LocatedKernel): PagedMachine {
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
