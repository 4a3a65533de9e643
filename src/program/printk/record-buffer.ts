// The log of Linux 3.11 to 5.9: one ring of records, each a `struct printk_log` followed by its text.
import { Cursor } from "../../bytes/cursor.js";
import { MemoryFault, UnrecordedFault } from "../../support/errors.js";
import { decodeText } from "../../support/text.js";
import type { LogLayout } from "./layout.js";
import { readLogHeader, type Log, type LogRecord } from "./record.js";

/** Reads the records up to the first that is damaged. */
export function readRecordBuffer(layout: LogLayout): Log {
  const { memory, abi, namespace } = layout.kernel;
  const buffer = layout.global("log_buf", abi.pointerSize);
  const [size, first, end] = ["log_buf_len", "log_first_idx", "log_next_idx"].map((name) =>
    Number(layout.global(name, 4)),
  );
  const headerSize = layout.size("printk_log");
  const [time, lengthAt, textAt, dictAt] = layout.offsets("printk_log", "ts_nsec", "len", "text_len", "dict_len");
  const offsets = { time, facility: dictAt + 2, caller: layout.findOffset("printk_log", "caller_id") };
  // VMCOREINFO does not have this one.
  const sequenceAt = namespace.findSymbol("log_first_seq")?.address ?? null;
  const firstSequence = sequenceAt === null ? null : Number(layout.integer(sequenceAt, 8));

  const records: LogRecord[] = [];
  const stopped = (why: string): Log => ({ records, problems: [`The rest of the log is left out. ${why}.`] });
  try {
    for (let at = first, hasWrapped = false; at !== end;) {
      if (at + headerSize > size || (hasWrapped && at > end)) return stopped("A record is out of place");
      const header = new Cursor(memory.read(buffer + BigInt(at), headerSize), abi.littleEndian, "A record of the log");
      const [length, textLength] = [header.at(lengthAt).u16(), header.at(textAt).u16()];
      // An empty header says that the next record is at the start.
      if (length === 0 && !hasWrapped && at > end) {
        [at, hasWrapped] = [0, true];
        continue;
      }
      if (length < headerSize + textLength || at + length > size) return stopped("A record has an impossible length");
      const text = decodeText(memory.read(buffer + BigInt(at + headerSize), textLength));
      const sequence = firstSequence === null ? null : firstSequence + records.length;
      records.push({ sequence, ...readLogHeader(header, offsets), text });
      at += length;
      if (first < end && at > end) return stopped("A record is out of place");
    }
  } catch (error) {
    if (!(error instanceof MemoryFault) || error instanceof UnrecordedFault) throw error;
    return stopped(error.message);
  }
  return { records, problems: [] };
}
