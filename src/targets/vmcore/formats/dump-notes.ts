// The notes of a kernel dump, which are the same in each of its formats.
import type { Architecture } from "../../../arch/architecture.js";
import { noteOf } from "../../../arch/core-notes.js";
import { Cursor } from "../../../bytes/cursor.js";
import type { Abi } from "../../../ctypes/abi.js";
import type { Note } from "../../../elf/notes.js";
import { lazy } from "../../../support/lazy.js";
import { readRegisters, THREAD_NOTE } from "../../core/register-notes.js";
import type { Cpu } from "../hardware.js";
import { readVmcoreinfo } from "../vmcoreinfo.js";

/** The warning for a dump that makedumpfile's --config or --eppic has been through. */
export const ERASED = "makedumpfile was told to erase some of the kernel's data, so values may be made of filler bytes";

type DumpNote = Pick<Note, "owner" | "type" | "data">;

/** The VMCOREINFO among `notes`, which is empty if there is none. */
export function vmcoreinfoAmong(notes: readonly DumpNote[]): Map<string, string> {
  return readVmcoreinfo(notes.find(({ owner }) => owner === "VMCOREINFO")?.data ?? new Uint8Array(0));
}

/** The CPUs that saved their registers, in order. QEMU's notes add the control registers. */
export function cpusAmong(notes: readonly DumpNote[], architecture: Architecture, abi: Abi): Cpu[] {
  const statuses = notes.filter(({ owner, type }) => owner === "CORE" && type === THREAD_NOTE.PRSTATUS);
  const extras = notes.filter(({ owner, type }) => owner === "QEMU" && type === 0);
  const { littleEndian } = abi;
  return statuses.map(({ type, data }, index) => ({
    registers: lazy(() => {
      const registers = readRegisters(new Map([[type, data]]), { wordSize: 8, littleEndian }, architecture);
      if (extras.length === statuses.length)
        noteOf(...architecture.paging!.qemuNote)(new Cursor(extras[index].data, littleEndian, "A note"), registers);
      return registers;
    }),
  }));
}
