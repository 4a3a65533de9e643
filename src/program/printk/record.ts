import type { Cursor } from "../../bytes/cursor.js";

const CPU_CALLER = 0x80000000;

/** One message in the kernel's log. */
export interface LogRecord {
  /** Its number since the kernel started; null where an old kernel's symbols do not say. */
  readonly sequence: number | null;
  /** Seconds since the kernel started, cut to microseconds as the kernel prints them. */
  readonly time: number;
  /** The same, exactly. */
  readonly nanoseconds: bigint;
  /** From 0 for an emergency to 7 for debugging. */
  readonly level: number;
  /** 0 for the kernel itself; others were written to `/dev/kmsg`. */
  readonly facility: number;
  /** The task or CPU that wrote it, as in "T1" or "C0"; null if the kernel does not keep that. */
  readonly caller: string | null;
  /** It may have several lines. */
  readonly text: string;
}

/** The records, oldest first, and what could not be read. */
export interface Log {
  readonly records: LogRecord[];
  readonly problems: string[];
}

/** Where the facts are in a record's header. The facility is followed by a byte of five flags and the level. */
export interface HeaderOffsets {
  readonly time: number;
  readonly facility: number;
  readonly caller: number | null;
}

/** What both kinds of log keep in a record's header. */
export function readLogHeader(header: Cursor, offsets: HeaderOffsets): Omit<LogRecord, "sequence" | "text"> {
  const nanoseconds = header.at(offsets.time).u64();
  const flags = header.at(offsets.facility + 1).u8();
  const id = offsets.caller === null ? null : header.at(offsets.caller).u32();
  return {
    time: Number(nanoseconds / 1000n) / 1e6,
    nanoseconds,
    level: header.littleEndian ? flags >> 5 : flags & 7,
    facility: header.at(offsets.facility).u8(),
    caller: id === null ? null : id >= CPU_CALLER ? `C${id - CPU_CALLER}` : `T${id}`,
  };
}

/** A record as the console shows it, with its time before each line. */
export function logLine(record: Pick<LogRecord, "time" | "text">): string {
  const prefix = `[${record.time.toFixed(6).padStart(12)}] `;
  return prefix + record.text.replaceAll("\n", `\n${prefix}`);
}
