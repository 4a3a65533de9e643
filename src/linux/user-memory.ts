import { Buffer } from "node:buffer";
import type { Namespace } from "../ctypes/namespace.js";
import { rootNamespace } from "../ctypes/roots.js";
import { Domain } from "../domain/domain.js";
import { asValue, type Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import { PF } from "../elf/constants.js";
import type { ElfReader } from "../elf/reader.js";
import type { AddressSpace } from "../memory/address-space.js";
import { kernelOf } from "../program/kernel/kernel-of.js";
import { numberIn } from "../program/kernel/structs.js";
import { TASK, taskName } from "../program/kernel/tasks.js";
import { ModuleNamespace } from "../program/modules/module-namespace.js";
import type { Process } from "../program/process.js";
import { Thread } from "../program/thread.js";
import { wrongArgument } from "../support/arguments.js";
import { attempt, closeOnError, SeicentoError } from "../support/errors.js";
import { max, min } from "../support/numbers.js";
import { checkOptions } from "../support/options.js";
import { visible } from "../support/text.js";
import { openElf, type ElfFile } from "../targets/elf-file.js";
import { JournalledMemory } from "./journalled-memory.js";
import { tasks, type KernelTask } from "./tasks.js";
import { structIn } from "./walk.js";

/** A kernel thread may borrow a process's memory, but has none of its own. */
const PF_KTHREAD = 0x200000n;

/** What a task's memory is read with. */
export interface UserMemoryOptions {
  /** The program that the task is running, whose types and symbols the domain then has. */
  readonly executable?: string;
}

class UserDomain extends Domain {
  readonly #title: string;
  readonly #close: () => void;

  constructor(namespace: Namespace, memory: AddressSpace, title: string, close: () => void = () => {}) {
    super(namespace, memory);
    this.#title = title;
    this.#close = close;
  }

  override get title(): string {
    return this.#title;
  }

  override close(): void {
    this.#close();
  }
}

function taskStruct(kernel: Process, task: unknown): Value {
  if (typeof task === "number" || typeof task === "bigint") {
    const found = tasks(kernel).find(({ pid }) => pid === Number(task));
    if (!found) throw new SeicentoError(`The kernel has no task with pid ${task}`);
    return kernel.at(found.address, TASK);
  }
  if (asValue(task)) return structIn("userMemory", task, `a ${TASK}`, ["active_mm"]);
  const address = task instanceof Thread ? task.task?.address : (task as KernelTask | null)?.address;
  if (typeof address === "bigint") return kernel.at(address, TASK);
  throw wrongArgument("userMemory", "a pid, a thread, a row of tasks() or a struct task_struct", task);
}

/** Whether the file's code is as long as the task's, and its notes, which hold its build ID, are the task's too. */
function isRunning(elf: ElfReader, bias: bigint, mm: Value, memory: AddressSpace): boolean {
  const ends = elf.loadSegments.filter(({ flags }) => flags & PF.X).map(({ address, size }) => address + size);
  if (ends.reduce(max) + bias !== numberIn(mm, "end_code")) return false;
  return elf.notes.every(({ offset, data }) => {
    const segment = elf.loadSegments.find((load) => load.offset <= offset && offset < load.offset + load.size);
    const found = attempt(
      () => segment && memory.read(bias + segment.address + offset - segment.offset, data.length),
      () => null,
    );
    return !found || Buffer.compare(found, data) === 0;
  });
}

/** The program's namespace, at the addresses that it has in the task. */
function programNamespace(file: ElfFile, mm: Value, memory: AddressSpace, title: string): ModuleNamespace {
  const elf = file.reader;
  const starts = elf.loadSegments.filter(({ flags }) => flags & PF.X).map(({ address }) => address);
  const bias = starts.length > 0 ? numberIn(mm, "start_code") - starts.reduce(min) : null;
  if (bias === null || !isRunning(elf, bias, mm, memory))
    throw new SeicentoError(`${visible(file.path)} is not the program that ${visible(title)} is running`);
  return new ModuleNamespace(elf, { name: file.module.module, bias });
}

/**
 * The user half of a task's memory. `task` is a pid, a thread, a row of `tasks` or a `struct task_struct`. Without an
 * `executable`, the domain has only C's own types.
 */
export function userMemory(
  kernel: Process,
  task: number | Thread | KernelTask | Value | View,
  options: UserMemoryOptions = {},
): Domain {
  const facts = kernelOf("userMemory", kernel);
  checkOptions("userMemory", options, ["executable"]);
  const struct = taskStruct(kernel, task);
  const title = `task ${numberIn(struct, "pid")} (${taskName(struct)})`;
  const isKernelThread = (numberIn(struct, "flags") & PF_KTHREAD) !== 0n;
  if (isKernelThread || numberIn(struct, "mm") === 0n) {
    const why = isKernelThread ? "is a kernel thread" : "has exited";
    throw new SeicentoError(`There is no user memory, as ${visible(title)} ${why}`);
  }
  const mm = struct.field("mm").deref();
  const pgd = numberIn(mm, "pgd");
  const under = (): AddressSpace => facts.memoryUnder(pgd);
  const { journal } = kernel;
  const memory = journal.backend ? new JournalledMemory(journal, pgd, under, numberIn(mm, "env_start")) : under();
  if (options.executable === undefined) return new UserDomain(rootNamespace(kernel.abi), memory, title);
  const file = openElf(options.executable);
  const namespace = closeOnError(file, () => programNamespace(file, mm, memory, title));
  return new UserDomain(namespace, memory, title, () => {
    namespace.files.close();
    file.close();
  });
}
