import { UnavailableValue } from "../../domain/place.js";
import { PT } from "../../elf/constants.js";
import { visible } from "../../support/text.js";
import type { StackHost } from "../stack/physical-frame.js";
import { imageAt } from "../modules/loaded-image.js";
import type { Module } from "../modules/module.js";
import { readWord, type Registers } from "../stack/unwind/step.js";
import { muslBlock, usesMusl } from "./musl.js";

const MOST_THREADS = 1_000_000;

/** The address of a symbol in glibc or its loader, which are the only modules worth opening for it. */
function glibcSymbol(host: StackHost, name: string): bigint | null {
  const modules = host
    .modules()
    .filter((module) => module.isExecutable || /^(libc|libpthread|ld)[-.0-9]/.test(module.name));
  for (const module of modules) {
    const address = module.namespace?.elfSymbols.findSymbols(name).at(0)?.address;
    if (address) return address;
  }
  return null;
}

/** glibc tells debuggers where a member is with a symbol such as `_thread_db_pthread_tid`: its bits, count and offset. */
function memberOffset(host: StackHost, member: string): bigint | null {
  const descriptor = glibcSymbol(host, `_thread_db_${member}`);
  return descriptor === null ? null : readWord(host, descriptor + 8n, 4);
}

/** Some dumps leave the thread pointer out, but glibc's own lists lead from a thread's ID to its vector of blocks. */
function vectorFromThreadLists(host: StackHost, id: number): bigint | null {
  const [link, tid, vector] = ["pthread_list", "pthread_tid", "pthread_dtvp"].map((member) =>
    memberOffset(host, member),
  );
  if (link === null || tid === null || vector === null) return null;
  const globals = glibcSymbol(host, "_rtld_global");
  for (const list of ["_dl_stack_user", "_dl_stack_used"]) {
    const offset = memberOffset(host, `rtld_global_${list}`);
    const head = globals !== null && offset !== null ? globals + offset : glibcSymbol(host, list);
    if (head === null) continue;
    for (
      let [node, count] = [readWord(host, head), 0];
      node !== head && count < MOST_THREADS;
      node = readWord(host, node), count++
    ) {
      if (readWord(host, node - link + tid, 4) === BigInt(id)) return readWord(host, node - link + vector);
    }
  }
  return null;
}

function linkMapMember(host: StackHost, module: Module, member: string): bigint | null {
  const offset = module.linkMap === null ? null : memberOffset(host, `link_map_${member}`);
  return offset === null ? null : readWord(host, module.linkMap! + offset);
}

/** A module's slot in the vector. Without glibc's word for it, slots are taken to have been given out in load order. */
function slotOf(host: StackHost, module: Module): bigint {
  if (module.isExecutable) return 1n;
  const stated = linkMapMember(host, module, "l_tls_modid");
  if (stated !== null) return stated;
  const before = host.modules().slice(0, host.modules().indexOf(module));
  const hasBlock = (other: Module): boolean => {
    const segments = other.elf?.segments ?? imageAt(module.loader!.raw, other.start)?.segments;
    if (!segments && other.path !== "[vdso]")
      throw new UnavailableValue(`it is thread-local, and finding it needs the file of ${visible(other.name)}`);
    return segments?.some(({ type, memorySize }) => type === PT.TLS && memorySize > 0n) ?? false;
  };
  return BigInt(before.filter(hasBlock).length + 1);
}

/** A thread's thread pointer; 0 if it is not known. */
export function threadPointer({ facts }: StackHost, registers: Registers): bigint {
  const parts = facts.threadLocal.pointer.map((name) => registers[name]);
  return parts.includes(undefined!) ? 0n : parts.reduce((high, low) => (high << 32n) | low);
}

/** For RISC-V and s390x, some versions of clang give a variable's address in the file instead of its offset. */
export function offsetInBlock({ elf }: Module, given: bigint): bigint {
  const image = elf?.segments.find(({ type }) => type === PT.TLS);
  return image && given > image.memorySize && given >= image.address ? given - image.address : given;
}

/** Where one thread's copy of a module's thread-local variables starts, under glibc or musl. */
export function threadLocalBlock(host: StackHost, id: number, registers: Registers, module: Module): bigint {
  const { threadLocal, wordSize } = host.facts;
  const pointer = threadPointer(host, registers);
  if (pointer && usesMusl(host.modules())) return muslBlock(host, pointer, slotOf(host, module), module);

  // A block that is part of the thread's own allocation is there whether or not the vector has caught up.
  const fixed =
    pointer && !module.isExecutable
      ? BigInt.asIntN(8 * wordSize, linkMapMember(host, module, "l_tls_offset") ?? 0n)
      : 0n;
  if (fixed > 0n)
    return threadLocal.blocksFrom === null ? pointer - fixed : pointer + BigInt(threadLocal.blocksFrom) + fixed;

  const vector = pointer ? readWord(host, pointer + BigInt(threadLocal.vectorAt)) : vectorFromThreadLists(host, id);
  if (vector === null) throw new UnavailableValue("it is thread-local, and the thread pointer is not known");
  const slotSize = BigInt(2 * wordSize);
  const slot = slotOf(host, module);
  const block =
    slot > readWord(host, vector - slotSize)
      ? 0n
      : BigInt.asIntN(8 * wordSize, readWord(host, vector + slot * slotSize));
  if (block === 0n || block === -1n)
    throw new UnavailableValue(`this thread has not yet used the thread-local variables of ${visible(module.name)}`);
  return BigInt.asUintN(8 * wordSize, block);
}
