// A stub's program is often on this machine, where it can be signalled and read without the stub.
import fs from "node:fs";
import { orNull } from "../proc/own-files.js";
import { Descriptor } from "../proc/proc-folder.js";
import type { Stub } from "./stub.js";

const BOOT_ID = "/proc/sys/kernel/random/boot_id";

/** A process's parent and the moment at which it started, which no other process since the boot shares with it. */
function birthIn(stat: string): string {
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return `${fields[1]} ${fields[19]}`;
}

/** A traced process on this machine. */
export class LocalProcess {
  readonly #memory: Descriptor | null;

  private constructor(readonly pid: number) {
    this.#memory = orNull(() => new Descriptor(`/proc/${pid}/mem`));
  }

  /** The process that a stub calls `pid`, if the stub sees the same one under that number as we do. */
  static behind(stub: Stub, pid: number): LocalProcess | null {
    const ours = (file: string): string | null => orNull(() => fs.readFileSync(file, "latin1"));
    const theirs = (file: string): string => Buffer.from(stub.readFile(file) ?? []).toString("latin1");
    const [boot, stat] = [ours(BOOT_ID), ours(`/proc/${pid}/stat`)];
    if (!boot || !stat || !/^TracerPid:\s+[1-9]/m.test(ours(`/proc/${pid}/status`) ?? "")) return null;
    const isSame = boot === theirs(BOOT_ID) && birthIn(stat) === birthIn(theirs(`/proc/${pid}/stat`));
    return isSame ? new LocalProcess(pid) : null;
  }

  /** One of its files in `/proc`; null if we may not read it. */
  file(name: string): Uint8Array | null {
    return orNull(() => fs.readFileSync(`/proc/${this.pid}/${name}`));
  }

  /** Its memory, traps and all; null unless every byte could be read. */
  read(address: bigint, length: number): Uint8Array | null {
    const memory = this.#memory;
    if (!memory || address >> 63n) return null;
    const bytes = new Uint8Array(length);
    return orNull(() => fs.readSync(memory.number, bytes, 0, length, address)) === length ? bytes : null;
  }

  /** False if the signal could not be sent. */
  send(signal: number): boolean {
    return orNull(() => process.kill(this.pid, signal)) ?? false;
  }

  close(): void {
    this.#memory?.close();
  }
}
