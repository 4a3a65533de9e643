// Where musl keeps each thread's own data. It has no symbols that tell debuggers, as glibc has.
import { UnavailableValue } from "../../domain/place.js";
import { visible } from "../../support/text.js";
import type { Module } from "../modules/module.js";
import { readWord, type Machine } from "../stack/unwind/step.js";

/** No version of `struct pthread` has more words than this. */
const THREAD_WORDS = 64;

/** Whether a process's C library is musl. In a static program, only musl has these functions. */
export function usesMusl(modules: readonly Module[]): boolean {
  const executable = modules.find(({ isExecutable }) => isExecutable);
  const interpreter = executable?.elf?.interpreter;
  if (interpreter) return interpreter.includes("ld-musl");
  if (modules.some(({ name }) => /^(ld-musl|libc\.musl)/.test(name))) return true;
  return ["__copy_tls", "__init_tp"].some((name) => executable?.namespace?.elfSymbols.findSymbols(name).length);
}

/** Where the block in `slot` of a thread's vector starts. The vector has a word for each, after their count. */
export function muslBlock(machine: Machine, pointer: bigint, slot: bigint, module: Module): bigint {
  const { threadLocal, wordSize } = machine.facts;
  const { blocksFrom, muslBias = 0 } = threadLocal;
  // The vector is the second member of the thread's struct, or the last where the blocks lie above that.
  const vector = readWord(machine, pointer + BigInt(blocksFrom === null ? wordSize : blocksFrom - wordSize));
  const block = slot > readWord(machine, vector) ? 0n : readWord(machine, vector + slot * BigInt(wordSize));
  if (block === 0n) throw new UnavailableValue(`this thread has no thread-local variables for ${visible(module.name)}`);
  return block - BigInt(muslBias);
}

/** The address of a thread's `errno`, which follows its ID in its struct; null if the ID is not there. */
export function muslErrnoAddress(machine: Machine, pointer: bigint, id: number): bigint | null {
  const { threadLocal, wordSize } = machine.facts;
  const isBelow = threadLocal.blocksFrom !== null;
  const edge = pointer + BigInt(threadLocal.blocksFrom ?? 0);
  for (let offset = 4; offset < THREAD_WORDS * wordSize; offset += 4) {
    const address = edge + BigInt(isBelow ? -offset : offset);
    if (readWord(machine, address, 4) === BigInt(id)) return address + 4n;
  }
  return null;
}
