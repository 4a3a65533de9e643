import { RED_ZONE, stackPointerName } from "../../arch/registers.js";
import type { CSymbol } from "../../ctypes/namespace.js";
import { symbolHolding } from "../../ctypes/symbol-extent.js";
import type { Domain } from "../../domain/domain.js";
import { domainIn, type DomainOrFile } from "../../domain/subject.js";
import { asValue, type Value } from "../../domain/value.js";
import { spanAt, spansAround } from "../../memory/ranges.js";
import { toAddress } from "../../support/arguments.js";
import { attempt, SeicentoError } from "../../support/errors.js";
import { lazy } from "../../support/lazy.js";
import { compare, hex, type Integer } from "../../support/numbers.js";
import { plural, visible } from "../../support/text.js";
import * as is from "../journal/answers.js";
import { keys } from "../journal/keys.js";
import { shape } from "../journal/schema.js";
import { placeInHeap } from "../libc/malloc/block-note.js";
import type { Module } from "../modules/module.js";
import { Process } from "../process.js";
import type { Mapping } from "../target.js";
import type { Thread } from "../thread.js";

/** Linux maps nothing this low, so such an address is a small number or an offset from a null pointer. */
const LOWEST_MAPPABLE = 0x10000n;
/** How far below its stack a thread that has overflowed it is taken to reach. */
const STACK_REACH = 0x100000n;
/** Linux starts the program break at a random place up to this far past the executable. */
const BREAK_REACH = 0x40000000n;

/** What `whatIs` found out about an address. */
export class AddressInfo {
  readonly address!: bigint;
  /** The most exact thing that is known of it. */
  readonly kind!: "symbol" | "stack" | "heap" | "module" | "mapping" | "unmapped";
  /** In words, as in `heap + 0x120`. */
  readonly description!: string;
  /** From the start of the symbol, module or mapping; null if it is unmapped. */
  readonly offset: bigint | null = null;
  readonly symbol: CSymbol | null = null;
  readonly module: Module | null = null;
  /** The thread whose stack it is in, or just below. */
  readonly thread: Thread | null = null;
  /** The mapping that it is in, or if there is none, the nearest. */
  readonly mapping: Mapping | null = null;

  /** @internal */
  constructor(facts: Facts & { address: bigint }) {
    Object.assign(this, facts);
  }

  /** The address and its description. */
  toString(): string {
    return `${hex(this.address)}: ${visible(this.description)}`;
  }
}

type Facts = Pick<AddressInfo, "kind" | "description"> & Partial<Omit<AddressInfo, "toString">>;

/** @internal The address that a number, pointer or integer holds, or at which any other value lies. */
export function addressOf(caller: string, subject: Integer | Value): bigint {
  const value = asValue(subject);
  if (!value) return toAddress(subject as Integer);
  const { kind } = value.type.resolved;
  if (kind === "pointer" || kind === "int") return BigInt.asUintN(value.type.size * 8, value.scalar() as bigint);
  if (value.address !== null) return value.address;
  throw new SeicentoError(`${caller}() needs an address, and this ${visible(value.type.name)} is not in memory`);
}

function plus(name: string, offset: bigint): string {
  return offset ? `${name} + ${hex(offset)}` : name;
}

function symbolFacts(domain: Domain, address: bigint): Facts | null {
  const found = attempt(
    () => symbolHolding(domain, address),
    () => null,
  );
  if (!found) return null;
  const { symbol, offset } = found;
  const description = plus(symbol.name, offset) + (symbol.module ? ` in ${symbol.module}` : "");
  return { kind: "symbol", description, symbol, offset };
}

const perCpuVariable = is.nullable(shape({ name: is.text, offset: is.address, cpu: is.integer }));

/** One CPU's copy of a kernel's per-CPU variable. */
function perCpuFacts({ target, journal }: Process, mapping: Mapping, address: bigint): Facts | null {
  const { kernel } = target;
  if (!kernel || mapping.path === "[stack]") return null;
  const found = attempt(
    () => journal.answer(keys.perCpuVariableAt(address), perCpuVariable, () => kernel.perCpuVariableAt!(address)),
    () => null,
  );
  if (!found) return null;
  return { kind: "symbol", description: `${plus(found.name, found.offset)} of CPU ${found.cpu}`, offset: found.offset };
}

function rangesAsMappings({ memory }: Domain): Mapping[] {
  const blank = { permissions: null, path: null, offset: 0n, dumped: null };
  return (memory.ranges?.() ?? [])
    .map(({ start, length }) => ({
      ...blank,
      start: BigInt(start),
      end: BigInt(start) + BigInt(length),
      size: BigInt(length),
    }))
    .sort((a, b) => compare(a.start, b.start));
}

/** The memory of the program break. A core does not label it, so with no C library to ask, it is known by its place. */
function breakMapping(process: Process, mappings: readonly Mapping[]): Mapping | undefined {
  const labelled = mappings.find(({ path }) => path === "[heap]");
  const executable = process.target.modules().find(({ isExecutable }) => isExecutable);
  if (labelled || !executable) return labelled;
  const next = mappings.find(({ start }) => start >= executable.end);
  const isHeap = next?.path === null && next.permissions === "rw-" && next.start - executable.end <= BREAK_REACH;
  return isHeap ? next : undefined;
}

/** The threads on each mapping, by ascending stack pointer. One that has overflowed counts as on the stack it left. */
function stacksOf(process: Process, mappings: readonly Mapping[]): Map<Mapping, { thread: Thread; sp: bigint }[]> {
  const name = stackPointerName(process.target.architecture);
  const stacks = new Map<Mapping, { thread: Thread; sp: bigint }[]>();
  for (const thread of process.threads) {
    // A task that is running may be on an interrupt stack, or in user space.
    const sp = attempt(
      () => thread.task?.stack ?? thread.registers[name],
      () => undefined,
    );
    if (sp === undefined) continue;
    const inside = spanAt(mappings, sp);
    const [, above] = spansAround(mappings, sp);
    const isJustAbove = above && above.start - sp <= STACK_REACH && above.permissions?.[1] !== "-";
    const stack = inside && inside.permissions !== "---" ? inside : isJustAbove && above;
    if (stack)
      stacks.set(
        stack,
        [...(stacks.get(stack) ?? []), { thread, sp }].sort((a, b) => compare(a.sp, b.sp)),
      );
  }
  return stacks;
}

/** @internal `whatIs` for many addresses in one domain. */
export function describer(domain: Domain): (address: bigint) => AddressInfo {
  const process = domain instanceof Process ? domain : null;
  const mappings = lazy(() => process?.target.mappings() ?? rangesAsMappings(domain));
  const heap = lazy(() => process && breakMapping(process, mappings()));
  const stacks = lazy(() => (process ? stacksOf(process, mappings()) : null));

  function threadAt(mapping: Mapping, address: bigint): Thread | null {
    const users = stacks()?.get(mapping) ?? [];
    return (users.findLast(({ sp }) => sp - RED_ZONE <= address) ?? users[0])?.thread ?? null;
  }

  function labelOf(mapping: Mapping): string {
    const kind = process ? ["anonymous", mapping.permissions, "memory"].filter(Boolean).join(" ") : "memory";
    return mapping.path ?? `${kind} at ${hex(mapping.start)}`;
  }

  function nameOf(mapping: Mapping, thread: Thread | null): string {
    if (thread) return `the stack of ${thread}`;
    if (mapping === heap()) return "the heap";
    return process ? labelOf(mapping) : `the ${labelOf(mapping)}`;
  }

  function mapped(mapping: Mapping, address: bigint): Facts {
    const offset = address - mapping.start;
    const module = process?.moduleAt(address) ?? null;
    const symbol = symbolFacts(domain, address) ?? (process && perCpuFacts(process, mapping, address));
    if (symbol) return { ...symbol, mapping, module };
    const thread = threadAt(mapping, address);
    if (thread) return { kind: "stack", description: `stack of ${thread}`, offset, mapping, thread };
    const place = process && placeInHeap(process, address);
    if (mapping === heap() || place) {
      const where = plus(mapping === heap() ? "heap" : labelOf(mapping), offset);
      return { kind: "heap", description: place ? `${where}, ${place}` : where, offset, mapping };
    }
    if (module) {
      const inModule = address - module.start;
      return { kind: "module", description: plus(module.name, inModule), offset: inModule, mapping, module };
    }
    const above = mapping.permissions === "---" ? spansAround(mappings(), address)[1] : undefined;
    const guarded = above?.start === mapping.end ? threadAt(above, address) : null;
    const description = guarded
      ? `guard page below the stack of thread ${guarded.id}`
      : plus(labelOf(mapping), mapping.path ? mapping.offset + offset : offset);
    return { kind: "mapping", description, offset, mapping, thread: guarded };
  }

  function unmapped(address: bigint, below?: Mapping, above?: Mapping): Facts {
    const isBefore = above && (!below || above.start - address <= address - below.end);
    const mapping = isBefore ? above : below;
    if (process && address < LOWEST_MAPPABLE) {
      const guess = address ? "a small number, or an offset from a null pointer" : "a null pointer";
      return { kind: "unmapped", description: `not mapped: ${guess}`, mapping: mapping ?? null };
    }
    if (process?.target.kernel && !below)
      return { kind: "unmapped", description: "not mapped in the kernel: it may be a user or a per-CPU address" };
    if (!mapping) return { kind: "unmapped", description: "not mapped" };
    const distance = isBefore ? mapping.start - address : address - mapping.end;
    const amount = distance < LOWEST_MAPPABLE ? plural(distance, "byte") : `${hex(distance)} bytes`;
    const thread = threadAt(mapping, address);
    const side = isBefore ? "below" : "past the end of";
    return {
      kind: "unmapped",
      description: `not mapped: ${distance ? amount : "just"} ${side} ${nameOf(mapping, thread)}`,
      mapping,
      thread: isBefore && distance <= STACK_REACH ? thread : null,
    };
  }

  return (address) => {
    const mapping = spanAt(mappings(), address);
    const facts = mapping
      ? mapped(mapping, address)
      : (symbolFacts(domain, address) ?? unmapped(address, ...spansAround(mappings(), address)));
    return new AddressInfo({ ...facts, address });
  };
}

/** Says what an address is: a symbol, a thread's stack, the heap, a module or a mapping, or else what it is near. */
export function whatIs(domain: DomainOrFile, address: Integer | Value): AddressInfo {
  return describer(domainIn("whatIs", domain))(addressOf("whatIs", address));
}
