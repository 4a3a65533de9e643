// What the architectures share in reading and writing the registers in the notes of a Linux core.
import { concatBytes, encodeInteger } from "../bytes/integers.js";
import { registerRun, type NoteReader, type RegisterRun } from "./registers.js";

/** The note that holds floating-point registers on most machines. */
export const NT_FPREGSET = 2;

/** Bytes of a note that hold no register. */
export function padding(size: number): RegisterRun {
  return registerRun(size, "_");
}

/** The bytes of runs of registers, with zeros for any that are not known. */
export function writeRuns(
  runs: readonly RegisterRun[],
  registers: Readonly<Record<string, bigint>>,
  littleEndian: boolean,
): Uint8Array {
  return concatBytes(
    runs.flatMap(({ names, size }) => names.map((name) => encodeInteger(registers[name] ?? 0n, size, littleEndian))),
  );
}

/** Reads runs of registers, as far as the note goes. It is written only if every register is known. */
export function noteOf(...runs: RegisterRun[]): Required<NoteReader> & NoteReader {
  const read: NoteReader = (cursor, registers) => {
    for (const { names, size } of runs) {
      for (const name of names) {
        if (cursor.remaining < size) return;
        if (name.startsWith("_")) cursor.skip(size);
        else registers[name] = cursor.word(size);
      }
    }
  };
  const write: NoteReader["write"] = (registers, littleEndian) => {
    const isKnown = runs.every(({ names }) => names.every((name) => name.startsWith("_") || name in registers));
    return isKnown ? writeRuns(runs, registers, littleEndian) : null;
  };
  return Object.assign(read, { write });
}
