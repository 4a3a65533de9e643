import type { Architecture } from "../../arch/architecture.js";
import { noteOf } from "../../arch/core-notes.js";
import { joinRegisters } from "../../arch/whole-registers.js";
import { Cursor } from "../../bytes/cursor.js";
import type { Header } from "../../elf/header.js";
import { SeicentoError } from "../../support/errors.js";

/** The types of the notes that hold a thread's state on every machine. */
export const THREAD_NOTE = { PRSTATUS: 1, SIGINFO: 0x53494749 } as const;

/** One thread's registers by name, from its notes by type. */
export function readRegisters(
  notes: ReadonlyMap<number, Uint8Array>,
  { wordSize, littleEndian }: Pick<Header, "wordSize" | "littleEndian">,
  { name, registers: facts }: Architecture,
): Record<string, bigint> {
  if (facts?.wordSize !== wordSize)
    throw new SeicentoError(`The registers of ${wordSize * 8}-bit ${name} cannot be read, though its memory can`);
  const registers: Record<string, bigint> = {};
  const general = new Cursor(notes.get(THREAD_NOTE.PRSTATUS)!, littleEndian, "NT_PRSTATUS", wordSize === 8 ? 112 : 72);
  noteOf(...facts.coreLayout)(general, registers);
  if (!(facts.pc in registers && facts.sp in registers))
    throw new SeicentoError("The thread's NT_PRSTATUS note is damaged: it is too short to hold the registers");
  for (const [type, data] of notes) facts.coreNotes[type]?.(new Cursor(data, littleEndian, "A note"), registers);
  joinRegisters(facts.wholes, registers);
  return registers;
}
