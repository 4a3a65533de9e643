import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import type { CType } from "../ctypes/types.js";
import type { Domain } from "../domain/domain.js";
import { asValue, Value } from "../domain/value.js";
import type { View } from "../domain/view.js";
import type { Cpu } from "../program/kernel/facts.js";
import { kernelOf } from "../program/kernel/kernel-of.js";
import type { Process } from "../program/process.js";
import { describeArgument, wrongArgument } from "../support/arguments.js";
import { SeicentoError } from "../support/errors.js";
import type { Integer } from "../support/numbers.js";
import { visible } from "../support/text.js";

/** One CPU's copy of a per-CPU variable. */
export interface PerCpuCopy {
  readonly cpu: number;
  readonly address: bigint;
  readonly value: Value;
}

/**
 * Whether a CPU's offset must be added to an address. Such addresses are outside the kernel's half of memory, but from
 * Linux 6.15 the first of them are in its image: static ones in the part that is freed after boot, and allocated ones
 * from there on, where ordinary variables are too.
 */
function isPerCpuAddress(kernel: Domain, address: bigint | null): boolean | "perhaps" {
  if (address === null) return false;
  if (address >> 63n === 0n) return true;
  const addressOf = (name: string): bigint => kernel.namespace.findSymbol(name)?.address ?? 0n;
  const start = addressOf("__per_cpu_start");
  if (start === 0n || address < start) return false;
  if (address < addressOf("__init_end")) return true;
  const unitSize = kernel.at(addressOf("pcpu_unit_size"), "int").read();
  return address < start + BigInt(unitSize) && "perhaps";
}

/** Whether an object of the type `outer` is, or has as a member or an element, one of the type `inner` at `offset`. */
function hasPart(outer: CType, offset: number, inner: CType): boolean {
  const type = outer.resolved;
  if (offset < 0 || offset >= (type.knownSize ?? 0)) return false;
  if (offset === 0 && type.name === inner.resolved.name) return true;
  if (type.kind === "array") return hasPart(type.target, offset % type.target.size, inner);
  if (type.kind !== "struct" && type.kind !== "union") return false;
  return type.fields.some((field) => field.offset !== null && hasPart(field.type, offset - field.offset, inner));
}

/** Whether `value` is the whole of an ordinary variable. */
function isVariable(kernel: Domain, { address, type }: Value): boolean {
  const symbol = kernel.symbolAt(address!);
  return symbol?.address === address && symbol.type.name === type.name;
}

/** Whether `value` could as well be a part of an ordinary variable. */
function mayBeInVariable(kernel: Domain, { address, type }: Value): boolean {
  const symbol = kernel.symbolAt(address!);
  return symbol !== null && hasPart(symbol.type, Number(address! - symbol.address!), type);
}

/** @internal The per-CPU variable that `given` is, or points to. */
export function perCpuObject(kernel: Domain, given: Value, shown: string): Value {
  const isPerCpu = (value: Value, verdict = isPerCpuAddress(kernel, value.address)): boolean =>
    verdict === "perhaps" ? !isVariable(kernel, value) : verdict;
  const ownVerdict = isPerCpuAddress(kernel, given.address);
  if (ownVerdict === true) return given;
  const target = given.type.resolved.kind === "pointer" ? given.deref() : null;
  if (target?.address && isPerCpu(target)) return target;
  if (isPerCpu(given, ownVerdict)) {
    if (!mayBeInVariable(kernel, given)) return given;
    throw new SeicentoError(
      `${shown} has the address and type of a part of an ordinary variable. If it is per-CPU, give a pointer to it`,
    );
  }
  // The first per-CPU variable may be at 0, but only `&` gives that address.
  if (target?.address === 0n && given.address === null) return target;
  const what = target?.address === 0n ? "a null pointer" : "neither a per-CPU variable nor a per-CPU pointer";
  throw new SeicentoError(`${shown} is ${what}`);
}

/** Each CPU's copy of a per-CPU variable, or of what a per-CPU pointer points to. A string is a C expression. */
export function perCpu(kernel: Process, variable: string | Value | View): Table<PerCpuCopy>;
/** One CPU's copy of a per-CPU variable, or of what a per-CPU pointer points to. A string is a C expression. */
export function perCpu(kernel: Process, variable: string | Value | View, cpu: Integer): Value;
export function perCpu(kernel: Process, variable: string | Value | View, cpu?: Integer): Table<PerCpuCopy> | Value {
  const cpus = kernelOf("perCpu", kernel).cpus();
  const given = typeof variable === "string" ? kernel.eval(variable) : asValue(variable);
  if (!given) throw wrongArgument("perCpu", 'a variable, as in perCpu(kernel, "runqueues")', variable);
  const object = perCpuObject(kernel, given, typeof variable === "string" ? visible(variable) : "The value");
  const copyOn = ({ number, perCpuOffset }: Cpu): PerCpuCopy => {
    const address = BigInt.asUintN(64, object.address! + perCpuOffset);
    return { cpu: number, address, value: new Value(kernel, object.type, { kind: "memory", address }, object.bits) };
  };
  if (cpu === undefined) {
    const columns = [{ name: "cpu" }, { name: "address" }, { name: "value" }];
    return new Table(arrayRows(cpus.map(copyOn)), { noun: "CPU", columns });
  }
  const chosen = cpus.find(({ number }) => number === cpu || BigInt(number) === cpu);
  if (chosen) return copyOn(chosen).value;
  const range = cpus.length === 1 ? `only ${cpus[0].number}` : `${cpus[0]?.number} to ${cpus.at(-1)?.number}`;
  throw new SeicentoError(`The kernel has no CPU ${describeArgument(cpu)}; it has ${range}`);
}
