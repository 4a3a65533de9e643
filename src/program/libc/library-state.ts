// Reads the environment and `errno`, which the C library keeps.
import { dataViewOf } from "../../bytes/integers.js";
import { arrayRows } from "../../collections/rows.js";
import { Table } from "../../collections/table.js";
import { STT } from "../../elf/constants.js";
import type { SymbolEntry } from "../../elf/symbol-index.js";
import { SeicentoError } from "../../support/errors.js";
import { checkOptions } from "../../support/options.js";
import * as is from "../journal/answers.js";
import { keys } from "../journal/keys.js";
import { threadLocalAddress } from "./dynamic-symbols.js";
import { errnoNamed } from "../linux/errno-names.js";
import { checkProcess, rawProcessOf } from "./loader-scopes.js";
import { muslErrnoAddress, usesMusl } from "./musl.js";
import { threadPointer } from "./thread-local.js";
import type { Module } from "../modules/module.js";
import type { Process } from "../process.js";
import { startEnvironment, textList } from "../linux/start-arguments.js";
import { Thread } from "../thread.js";

/** One variable of a process's environment. */
export interface EnvironmentVariable {
  readonly name: string;
  /** Null for an entry with no `=`. */
  readonly value: string | null;
}

/** A variable of the C library. The executable comes first, as it may hold a copy, or the whole library. */
function libraryVariable(process: Process, name: string, type: number): (SymbolEntry & { module: Module }) | null {
  for (const module of process.target.modules()) {
    if (!module.isExecutable && !/^(libc[-.]|ld-musl)/.test(module.name)) continue;
    const entry = module.elf?.symbolIndex.named(name).find(({ table, index }) => table.type(index) === type);
    if (entry) return { ...entry, module };
  }
  return null;
}

/** Null if `environ` cannot be found or followed. */
function currentEnvironment(process: Process): string[] | null {
  const found = libraryVariable(process, "__environ", STT.OBJECT);
  const raw = rawProcessOf(process);
  const list = found && raw.word(found.table.value(found.index) + found.module.bias);
  if (list === null) return null;
  if (list !== 0n) return textList(raw, list);
  // It is null after clearenv(), but also until the library starts, which is when it learns the program's name.
  const name = libraryVariable(process, "__progname_full", STT.OBJECT);
  return name && raw.text(raw.word(name.table.value(name.index) + name.module.bias)) ? [] : null;
}

/** A process's environment as `getenv` sees it now, or with `initial`, as it was at the start. */
export function environmentOf(process: Process, options: { initial?: boolean } = {}): Table<EnvironmentVariable> {
  checkProcess("environmentOf", process);
  checkOptions("environmentOf", options, ["initial"]);
  const { journal } = process;
  const current = options.initial
    ? null
    : journal.answer(keys.environment(), is.nullable(is.listOf(is.text)), () => currentEnvironment(process));
  const entries =
    current ??
    journal.answer(keys.initialEnvironment(), is.nullable(is.listOf(is.text)), () =>
      startEnvironment(rawProcessOf(process)),
    );
  if (!entries) throw new SeicentoError("The environment cannot be read: the top of the stack is missing or damaged");
  const rows = entries.map((entry): EnvironmentVariable => {
    const at = entry.indexOf("=");
    return at < 0 ? { name: entry, value: null } : { name: entry.slice(0, at), value: entry.slice(at + 1) };
  });
  const notes = (): string[] =>
    current || options.initial ? [] : ["This is the environment at the start; the C library's could not be read."];
  return new Table(arrayRows(rows), { columns: [{ name: "name" }, { name: "value" }], noun: "variable", notes });
}

function errnoAddress(thread: Thread): bigint {
  const { process } = thread;
  const found = libraryVariable(process, "errno", STT.TLS);
  if (found) return threadLocalAddress(thread, found.module, found.table.value(found.index));
  const pointer = usesMusl(process.target.modules()) && threadPointer(process.stackHost, thread.registers);
  const address = pointer && muslErrnoAddress(process.stackHost, pointer, thread.id);
  if (address) return address;
  throw new SeicentoError("No module defines errno; it needs glibc's file, or a static program's symbols");
}

/** A thread's own `errno`, with its name. For a process, it is that of the thread that stopped. */
export function errnoOf(subject: Thread | Process): { number: number; name: string | null } {
  checkProcess("errnoOf", subject instanceof Thread ? subject.process : subject);
  const process = subject instanceof Thread ? subject.process : subject;
  if (process.target.withoutRegisters) throw new SeicentoError("errno is thread-local, which needs connectGdb()");
  const thread = subject instanceof Thread ? subject : subject.crashedThread;
  if (!thread) throw new SeicentoError("No thread has stopped; give errnoOf() one of the process's threads");
  const number = process.journal.answer(keys.errno(thread.id), is.integer, () => {
    const bytes = process.memory.read(errnoAddress(thread), 4);
    return dataViewOf(bytes).getInt32(0, process.abi.littleEndian);
  });
  return { number, name: errnoNamed(number, process.target.architecture.machine) };
}
