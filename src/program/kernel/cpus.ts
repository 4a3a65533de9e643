// The kernel's CPUs: their per-CPU areas, the task that each is running, and its registers.
import type { KernelAbi } from "../../arch/kernel.js";
import { Cursor } from "../../bytes/cursor.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { latin1 } from "../../support/text.js";
import type { Cpu } from "./facts.js";
import type { KernelGlobals } from "./globals.js";
import type { CpuState, KernelMachine } from "./machine.js";

const MOST_CPUS = 65536;
/** A note's three words, and then its owner, padded. */
const NOTE_OWNER = { start: 12, text: "CORE\0", end: 20 };

/** A CPU that the machine has. */
export interface PresentCpu extends Cpu {
  /** The addresses of the task that it is running, and of the one that it runs when there is no other. */
  readonly current: bigint;
  readonly idle: bigint;
  /** Null if its registers are not known. */
  readonly state: CpuState | null;
}

function cpusInMask(globals: KernelGlobals, mask: string): Cpu[] {
  const offsets = globals.find("__per_cpu_offset");
  if (offsets === null) return [{ number: 0, perCpuOffset: 0n }];
  const count = Number(globals.read("nr_cpu_ids", 4) ?? 1n);
  if (count > MOST_CPUS) throw new SeicentoError(`The kernel's memory is damaged: it says that it has ${count} CPUs`);
  const wordSize = globals.domain.abi.pointerSize;
  const bits = globals.word(globals.address(mask), Math.ceil(count / 8 / wordSize) * wordSize);
  return Array.from({ length: count }, (_, number) => number)
    .filter((number) => (bits >> BigInt(number)) & 1n)
    .map((number) => ({ number, perCpuOffset: globals.word(offsets + BigInt(number * wordSize)) }));
}

/** Every CPU that has a copy of the per-CPU variables. */
export function possibleCpus(globals: KernelGlobals): Cpu[] {
  return cpusInMask(globals, "__cpu_possible_mask");
}

/** What a CPU saved as it stopped for kdump; null if it saved nothing. */
function crashNote(globals: KernelGlobals, machine: KernelMachine, abi: KernelAbi, cpu: Cpu): CpuState | null {
  const notes = globals.read("crash_notes");
  if (!notes) return null;
  const [{ names, size }] = machine.architecture.registers!.coreLayout;
  const start = NOTE_OWNER.end + abi.statusRegistersAt;
  const bytes = machine.memory.read(BigInt.asUintN(64, notes + cpu.perCpuOffset), start + names.length * size);
  if (!latin1(bytes.subarray(NOTE_OWNER.start, NOTE_OWNER.end)).startsWith(NOTE_OWNER.text)) return null;
  const cursor = new Cursor(bytes, machine.abi.littleEndian, "A CPU's crash note", start);
  const registers = Object.fromEntries(names.map((name) => [name, cursor.word(size)]));
  return { registers: () => registers };
}

/**
 * The state of each of `cpus`. A dump's notes do not say which CPU they are from, and kdump leaves out those of CPUs
 * that did not stop, so their order is the last resort.
 */
function statesOf(globals: KernelGlobals, machine: KernelMachine, abi: KernelAbi, cpus: Cpu[]): (CpuState | null)[] {
  const orNull = <T>(read: () => T): T | null => attempt(read, () => null);
  const isDump = machine.moment === undefined;
  const saved = isDump ? cpus.map((cpu) => orNull(() => crashNote(globals, machine, abi, cpu))) : [];
  if (saved.some(Boolean)) return saved;
  const states = machine.cpus();
  const byOffset = new Map(states.map((state) => [orNull(() => state.registers()[abi.perCpuRegister]), state]));
  const matched = cpus.map(({ perCpuOffset }) => (perCpuOffset ? byOffset.get(perCpuOffset) : undefined));
  const isInOrder = states.length === cpus.length && matched.every((state, at) => !state || state === states[at]);
  return matched.map((state, at) => state ?? (isInOrder ? states[at] : null));
}

/** The CPUs that the machine has. A panic marks those that it stops as offline, so that mask would leave them out. */
export function presentCpus(globals: KernelGlobals, machine: KernelMachine, abi: KernelAbi): PresentCpu[] {
  const cpus = cpusInMask(globals, "__cpu_present_mask");
  const states = statesOf(globals, machine, abi, cpus);
  const current = globals.address(...abi.currentTask);
  const idleThreads = globals.find("idle_threads");
  return cpus.map((cpu, index) => ({
    ...cpu,
    current: globals.word(current + cpu.perCpuOffset),
    idle:
      cpu.number === 0 || idleThreads === null
        ? globals.address("init_task")
        : globals.word(idleThreads + cpu.perCpuOffset),
    state: states[index],
  }));
}

/** The number of the CPU that panicked, or null. */
export function panickedCpu(globals: KernelGlobals): number | null {
  const numbers = ["panic_cpu", "crashing_cpu"].map((name) => Number(BigInt.asIntN(32, globals.read(name, 4) ?? -1n)));
  return numbers.find((number) => number >= 0) ?? null;
}
