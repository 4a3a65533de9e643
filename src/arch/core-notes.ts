// What the architectures share in reading registers from the notes of a Linux core.
import { registerRun, type NoteReader, type RegisterRun } from "./registers.js";

/** The note that holds floating-point registers on most machines. */
export const NT_FPREGSET = 2;

/** Bytes of a note that hold no register. */
export function padding(size: number): RegisterRun {
  return registerRun(size, "_");
}

/** Reads runs of registers, as far as the note goes. */
export function noteOf(...runs: RegisterRun[]): NoteReader {
  return (cursor, registers) => {
    for (const { names, size } of runs) {
      for (const name of names) {
        if (cursor.remaining < size) return;
        if (name.startsWith("_")) cursor.skip(size);
        else registers[name] = cursor.word(size);
      }
    }
  };
}
