import { afterAll, onTestFinished } from "vitest";
import { connectGdb } from "../../../src/targets/gdb/connect.js";
import type { GdbTarget } from "../../../src/targets/gdb/gdb-target.js";
import type { GdbOptions } from "../../../src/targets/gdb/remote.js";
import { ScriptedStub, type StubOptions } from "../../support/gdb-stub.js";

/** One stub for all the tests in a file. */
export const stub = new ScriptedStub();
afterAll(() => stub.close());

/** A stub that offers nothing, and so keeps acknowledging. */
export const PLAIN: StubOptions = { features: "" };

/** Words of a 64-bit little-endian machine, as the text of a `qXfer` object. */
export function words(...values: number[]): string {
  return Buffer.from(BigUint64Array.from(values, BigInt).buffer).toString("latin1");
}

/** A target on a fresh stub, which lasts for the current test. */
export function connect(script: StubOptions = {}, options: GdbOptions = {}): GdbTarget {
  const target = connectGdb(stub.listen(script), { architecture: "i386:x86-64", ...options });
  onTestFinished(() => target.close());
  return target;
}

/** What the stub's data starts as. */
export function pattern(address: number, length: number): number[] {
  return Array.from({ length }, (_, index) => (address + index) & 0xff);
}

export function read(target: GdbTarget, address: number, length: number): number[] {
  return [...target.memory.read(address, length)];
}

export function registers(target: GdbTarget): Readonly<Record<string, bigint>> {
  return target.crashedThread!.registers;
}
