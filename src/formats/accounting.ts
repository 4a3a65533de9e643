import type { Value } from "../domain/value.js";
import { countTrue, isUsualTime, openLog, type LogLayout, type LogOptions, type RecordLog } from "./record-log.js";

const TICKS_PER_SECOND = 100;
const LINUX_VERSION = 3;
const LINUX_BIG_ENDIAN = 0x80;
const LINUX_FLAGS = { AFORK: 1, ASU: 2, ACOMPAT: 4, ACORE: 8, AXSIG: 0x10, AGROUP: 0x20 };
const SOLARIS_FLAGS = { AFORK: 1, ASU: 2, AEXPND: 0x20 };

/** A process that has ended. Times are in seconds, and what a layout lacks is null. */
export interface AccountingRecord {
  readonly command: string;
  readonly pid: number | null;
  readonly ppid: number | null;
  readonly uid: number;
  readonly gid: number;
  /** The device number of its terminal, or null if it had none. */
  readonly tty: number | null;
  readonly started: Date;
  readonly elapsed: number;
  readonly userTime: number;
  readonly systemTime: number;
  /** On Linux, KiB; on Solaris, pages summed over each clock tick. */
  readonly memory: number;
  /** Characters transferred. */
  readonly io: number;
  /** Blocks read or written. */
  readonly blocks: number;
  readonly minorFaults: number | null;
  readonly majorFaults: number | null;
  readonly swaps: number | null;
  /** The wait status, of which Solaris keeps one byte. */
  readonly status: number;
  /** Names such as "AFORK". */
  readonly flags: readonly string[];
  /** The record as it is stored. */
  readonly value: Value;
}

/** A comp_t is a 13-bit fraction under a 3-bit exponent of 8. */
function expand(packed: number): number {
  return (packed & 0x1fff) * 8 ** (packed >> 13);
}

function declareShared(flags: Record<string, number>): string {
  const constants = Object.entries(flags).map(([name, bit]) => `${name} = ${bit}`);
  return `typedef uint16 comp_t; enum acct_flags : uint8 { ${constants.join(", ")} };`;
}

function decodeShared(
  { view }: Value,
  flags: Record<string, number>,
): Omit<
  AccountingRecord,
  "pid" | "ppid" | "tty" | "elapsed" | "minorFaults" | "majorFaults" | "swaps" | "status" | "value"
> {
  return {
    command: view.ac_comm,
    uid: view.ac_uid,
    gid: view.ac_gid,
    started: new Date(view.ac_btime * 1000),
    userTime: expand(view.ac_utime) / TICKS_PER_SECOND,
    systemTime: expand(view.ac_stime) / TICKS_PER_SECOND,
    memory: expand(view.ac_mem),
    io: expand(view.ac_io),
    blocks: expand(view.ac_rw),
    flags: Object.keys(flags).filter((name) => view.ac_flag & flags[name]),
  };
}

const LINUX: LogLayout<AccountingRecord> = {
  name: "linux",
  title: "Linux v3 accounting",
  type: "struct acct_v3",
  size: 64,
  declarations: `${declareShared(LINUX_FLAGS)}
    struct acct_v3 {
      enum acct_flags ac_flag; uint8 ac_version; @["format": "hex"] uint16 ac_tty;
      uint32 ac_exitcode, ac_uid, ac_gid, ac_pid, ac_ppid, ac_btime;
      float ac_etime;
      comp_t ac_utime, ac_stime, ac_mem, ac_io, ac_rw, ac_minflt, ac_majflt, ac_swaps;
      char ac_comm[16];
    };`,
  likeness: ({ view }, littleEndian) =>
    view.ac_version === (LINUX_VERSION | (littleEndian ? 0 : LINUX_BIG_ENDIAN)) && view.ac_exitcode <= 0xffff
      ? 1 + countTrue(view.ac_pid <= 2 ** 22, view.ac_ppid <= 2 ** 22, isUsualTime(view.ac_btime), !!view.ac_comm)
      : 0,
  decode(record) {
    const { view } = record;
    return {
      ...decodeShared(record, LINUX_FLAGS),
      pid: view.ac_pid,
      ppid: view.ac_ppid,
      tty: view.ac_tty || null,
      elapsed: view.ac_etime / TICKS_PER_SECOND,
      minorFaults: expand(view.ac_minflt),
      majorFaults: expand(view.ac_majflt),
      swaps: expand(view.ac_swaps),
      status: view.ac_exitcode,
    };
  },
};

const SOLARIS: LogLayout<AccountingRecord> = {
  name: "solaris",
  title: "Solaris accounting",
  type: "struct acct",
  size: 40,
  declarations: `${declareShared(SOLARIS_FLAGS)}
    struct acct {
      enum acct_flags ac_flag; uint8 ac_stat; uint32 ac_uid, ac_gid; @["format": "hex"] uint32 ac_tty;
      int32 ac_btime;
      comp_t ac_utime, ac_stime, ac_etime, ac_mem, ac_io, ac_rw;
      char ac_comm[8];
    };`,
  likeness: ({ view }) =>
    (view.ac_flag & 0x1c) === 0 && /^\P{Cc}+$/u.test(view.ac_comm) && view.ac_uid < 2 ** 31
      ? 1 + countTrue(view.ac_uid < 2 ** 20 && view.ac_gid < 2 ** 20, isUsualTime(view.ac_btime), view.ac_etime < 8192)
      : 0,
  decode(record) {
    const { view } = record;
    return {
      ...decodeShared(record, SOLARIS_FLAGS),
      pid: null,
      ppid: null,
      tty: view.ac_tty === 0xffffffff ? null : view.ac_tty,
      elapsed: expand(view.ac_etime) / TICKS_PER_SECOND,
      minorFaults: null,
      majorFaults: null,
      swaps: null,
      status: view.ac_stat,
    };
  },
};

/** Opens a process accounting file, such as `pacct`, from Linux (version 3) or Solaris. */
export function openAccounting(
  path: string,
  options: LogOptions<"linux" | "solaris"> = {},
): RecordLog<AccountingRecord> {
  const shown = ["command", "pid", "uid", "started", "elapsed", "userTime", "systemTime", "memory", "status", "flags"];
  const hidden = ["ppid", "gid", "tty", "io", "blocks", "minorFaults", "majorFaults", "swaps"];
  const columns = [...shown.map((name) => ({ name })), ...hidden.map((name) => ({ name, hidden: true }))];
  const format = { caller: "openAccounting", noun: "accounting record", columns, layouts: [LINUX, SOLARIS] };
  return openLog(format, path, options);
}
