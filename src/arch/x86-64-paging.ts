// Four- and five-level paging, as Linux uses it on x86-64.
import { padding } from "./core-notes.js";
import type { PageEntry, PagingFacts, PagingMode, PagingRoot } from "./paging.js";
import { registerRun } from "./registers.js";

const PRESENT = 0x1n;
const WRITABLE = 0x2n;
const HUGE = 0x80n;
/** Linux's mark on an entry that is not present, for a page that is in memory: PROT_NONE, or NUMA balancing. */
const PROT_NONE = 0x100n;
const NO_EXECUTE = 1n << 63n;
const ADDRESS = 0x000f_ffff_ffff_f000n;
/** Before five-level paging, Linux used only these bits. */
const OLD_ADDRESS = 0x0000_3fff_ffff_f000n;
const CR0_PAGING = 1n << 31n;
const CR4_PAE = 1n << 5n;
const CR4_LA57 = 1n << 12n;
/** With page-table isolation, user mode runs on the page after the table that maps the kernel. */
const USER_TABLE = 0x1000n;

/** Against L1TF, Linux inverts the address in an entry that is not present. No machine has memory that high. */
function hiddenAddress(entry: bigint): bigint {
  if (entry & (1n << 50n)) return ~entry & ADDRESS;
  return entry & (1n << 45n) ? ~entry & OLD_ADDRESS : entry & ADDRESS;
}

function decode(entry: bigint, level: number, { encryptionMask }: PagingMode): PageEntry {
  if (entry === 0n) return { kind: "empty" };
  const isPage = level === 1 || (level <= 3 && (entry & HUGE) !== 0n);
  const isPresent = (entry & PRESENT) !== 0n;
  if (!isPresent && !(isPage && entry & PROT_NONE)) return { kind: "absent" };
  const address = (isPresent ? entry & ADDRESS : hiddenAddress(entry)) & ~encryptionMask;
  const permissions = isPresent ? 4 | (entry & WRITABLE ? 2 : 0) | (entry & NO_EXECUTE ? 0 : 1) : 0;
  if (!isPage) return { kind: "table", address, permissions };
  // A huge page keeps a caching flag in the low bits of its address.
  return { kind: "page", address: address & -(1n << BigInt(3 + 9 * level)), permissions };
}

function rootsFrom({ cr0, cr3, cr4 }: Readonly<Record<string, bigint>>): PagingRoot[] {
  if (cr0 === undefined || cr3 === undefined || cr4 === undefined || !(cr0 & CR0_PAGING && cr4 & CR4_PAE)) return [];
  const roots = new Set([cr3 & ADDRESS & ~USER_TABLE, cr3 & ADDRESS]);
  return Array.from(roots, (root) => ({ root, levels: cr4 & CR4_LA57 ? 5 : 4, encryptionMask: 0n }));
}

/** Paging on x86-64. */
export const X86_64_PAGING: PagingFacts = {
  unameMachine: "x86_64",
  pageShift: 12,
  imageArea: { start: 0xffff_ffff_8000_0000n, end: 0xffff_ffff_c000_0000n },
  rootSymbols: ["init_top_pgt", "init_level4_pgt", "swapper_pg_dir"],
  decode,
  modeFrom: (number) => ({
    levels: number("pgtable_l5_enabled") ? 5 : 4,
    encryptionMask: BigInt.asUintN(64, number("sme_mask") ?? 0n),
  }),
  rootsFrom,
  // A version and a size, 18 registers, and 10 segments of 24 bytes come first.
  qemuNote: [padding(8 + 18 * 8 + 10 * 24), registerRun(8, "cr0 _ cr2 cr3 cr4 k_gs_base")],
};
