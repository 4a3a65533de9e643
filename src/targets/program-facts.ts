// Small facts that the C library and the linker would give: the names of errors and signals, and where a program ends.
import { linuxFactsOf } from "../arch/index.js";
import { asValue, type Value } from "../domain/value.js";
import { PF, SHF, STT } from "../elf/constants.js";
import type { ElfReader } from "../elf/reader.js";
import * as is from "../program/journal/answers.js";
import { keys } from "../program/journal/keys.js";
import { errnoNamed } from "../program/linux/errno-names.js";
import { moduleMeant, requireFile } from "../program/libc/loader-scopes.js";
import type { Module } from "../program/modules/module.js";
import { Process } from "../program/process.js";
import { signalNumbered } from "../program/linux/signals.js";
import { toBigInt } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import { max, type Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";
import { ElfFile } from "./elf-file.js";

/** The first address past a program's code, its initialised data, and all of its data. */
export interface ProgramEnds {
  readonly etext: bigint;
  readonly edata: bigint;
  readonly end: bigint;
}

function checkSubject(caller: string, subject: unknown): void {
  if (!(subject instanceof Process || subject instanceof ElfFile))
    throw new SeicentoError(`${caller}() needs a process or an ELF file first, as from openCore() or openElf()`);
}

/** The linker's own symbols where they are left, and otherwise where it would have put them. */
function endsOf(elf: ElfReader, bias: bigint): ProgramEnds {
  const loads = elf.loadSegments;
  if (loads.length === 0) throw new SeicentoError(`${visible(elf.source.name)} has no segments; link it first`);
  const placed = (name: string, ends: bigint[]): bigint => {
    const own = [`_${name}`, name]
      .flatMap((spelling) => elf.symbolIndex.named(spelling))
      .find(({ table, index }) => table.type(index) === STT.NOTYPE);
    return BigInt.asUintN(8 * elf.header.wordSize, (own ? own.table.value(own.index) : ends.reduce(max, 0n)) + bias);
  };
  // A segment of code may go on to hold constants.
  const sections = elf.sections.filter(({ flags }) => flags & SHF.EXECINSTR && flags & SHF.ALLOC);
  const code = sections.length > 0 ? sections : loads.filter(({ flags }) => flags & PF.X);
  const stored = ({ address, size }: { address: bigint; size: bigint }): bigint => address + size;
  const loaded = loads.map(({ address, memorySize }) => address + memorySize);
  return {
    etext: placed("etext", code.map(stored)),
    edata: placed("edata", loads.map(stored)),
    end: placed("end", loaded),
  };
}

/** The addresses of `etext`, `edata` and `end` in an ELF file, or in a process's executable or another module. */
export function programEnds(subject: Process | ElfFile, module?: Module | string): ProgramEnds {
  checkSubject("programEnds", subject);
  if (subject instanceof ElfFile) return endsOf(subject.reader, 0n);
  const meant = moduleMeant(subject, module);
  const key = keys.programEnds(meant);
  return subject.journal.answer(key, is.ends, () => endsOf(requireFile(meant), meant.bias));
}

function machineOf(caller: string, subject: Process | ElfFile): number {
  checkSubject(caller, subject);
  const machine = subject instanceof ElfFile ? subject.reader.header.machine : subject.target.architecture.machine;
  if (linuxFactsOf(machine).isUnlisted)
    throw new SeicentoError(`${caller}() does not know the numbers of ${subject.machine}; see its kernel's headers`);
  return machine;
}

function numberFrom(given: Integer | Value): number {
  return Number(toBigInt((asValue(given)?.scalar() ?? given) as Integer, "number"));
}

/** The name of an error number on a target's architecture, as in `ENOENT`, or null. A system call's -2 is taken as 2. */
export function errnoName(subject: Process | ElfFile, number: Integer | Value): string | null {
  return errnoNamed(Math.abs(numberFrom(number)), machineOf("errnoName", subject));
}

/** The name of a signal on a target's architecture, as in `SIGBUS`; null if it has none, as real-time signals do not. */
export function signalName(subject: Process | ElfFile, number: Integer | Value): string | null {
  const { name } = signalNumbered(numberFrom(number), machineOf("signalName", subject));
  return /^SIG[A-Z]/.test(name) ? name : null;
}
