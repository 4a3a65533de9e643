import { builtin } from "../support/builtins.js";
import type { Value } from "../domain/value.js";
import {
  countTrue,
  isPaddedText,
  isUsualTime,
  openLog,
  type LogLayout,
  type LogOptions,
  type RecordLog,
} from "./record-log.js";

const FIRST_TYPES = ["EMPTY", "RUN_LVL", "BOOT_TIME"];
const LAST_TYPES = ["INIT_PROCESS", "LOGIN_PROCESS", "USER_PROCESS", "DEAD_PROCESS", "ACCOUNTING"];
// The two systems number the clock changes the opposite way round.
const LINUX_TYPES = [...FIRST_TYPES, "NEW_TIME", "OLD_TIME", ...LAST_TYPES];
const SOLARIS_TYPES = [...FIRST_TYPES, "OLD_TIME", "NEW_TIME", ...LAST_TYPES, "DOWN_TIME"];

/** A login, logout, boot or change of the clock. */
export interface LoginRecord {
  /** As in "USER_PROCESS"; the number, if it has no name. */
  readonly type: string;
  readonly user: string;
  /** The terminal, without "/dev/". */
  readonly line: string;
  readonly id: string;
  readonly pid: number;
  readonly host: string;
  /** The IPv4 or IPv6 address, which only Linux keeps; or null. */
  readonly address: string | null;
  readonly time: Date;
  readonly session: number;
  /** The signal that ended a DEAD_PROCESS, and its exit status. */
  readonly termination: number;
  readonly exit: number;
  /** The record as it is stored. */
  readonly value: Value;
}

function addressText(bytes: Uint8Array): string | null {
  if (!bytes.some(Boolean)) return null;
  if (!bytes.subarray(4).some(Boolean)) return bytes.subarray(0, 4).join(".");
  const groups = Array.from({ length: 8 }, (_, at) => (bytes[2 * at] * 256 + bytes[2 * at + 1]).toString(16));
  return new (builtin("net").SocketAddress)({ address: groups.join(":"), family: "ipv6" }).address;
}

function layoutOf(name: string, size: number, timeMembers: string, members: string): LogLayout<LoginRecord> {
  const isSolaris = name === "solaris";
  const types = isSolaris ? SOLARIS_TYPES : LINUX_TYPES;
  const type = isSolaris ? "struct utmpx" : "struct utmp";
  return {
    name,
    size,
    type,
    title: isSolaris ? "Solaris login records" : "Linux login records",
    declarations: `
      enum ut_type : int16 { ${types.join(", ")} };
      struct exit_status { int16 e_termination, e_exit; };
      struct timeval { ${timeMembers} };
      ${type} { ${members} };`,
    likeness(record) {
      const { ut_type, ut_pid, ut_tv, ut_user, ut_line } = record.view;
      if (!types[ut_type] || ut_pid < 0 || /\p{Cc}/u.test(ut_user + ut_line)) return 0;
      const isPadded = isPaddedText(record, "ut_user") && isPaddedText(record, "ut_line");
      const isTimed = isUsualTime(Number(ut_tv.tv_sec));
      return 1 + countTrue(ut_type > 0, isPadded, isTimed, ut_tv.tv_usec >= 0 && ut_tv.tv_usec < 1e6);
    },
    decode(record) {
      const { view } = record;
      return {
        type: types[view.ut_type] ?? String(view.ut_type),
        user: view.ut_user,
        line: view.ut_line,
        id: view.ut_id,
        pid: view.ut_pid,
        host: view.ut_host,
        address: isSolaris ? null : addressText(record.field("ut_addr_v6").bytes()),
        time: new Date(Number(view.ut_tv.tv_sec) * 1000 + Math.floor(Number(view.ut_tv.tv_usec) / 1000)),
        session: Number(view.ut_session),
        termination: view.ut_exit.e_termination,
        exit: view.ut_exit.e_exit,
      };
    },
  };
}

function linuxMembers(word: string): string {
  return `enum ut_type ut_type; int32 ut_pid; char ut_line[32], ut_id[4], ut_user[32], ut_host[256];
    struct exit_status ut_exit; ${word} ut_session; struct timeval ut_tv; uint8 ut_addr_v6[16]; char reserved[20];`;
}

const SOLARIS_MEMBERS = `char ut_user[32], ut_id[4], ut_line[32]; int32 ut_pid; enum ut_type ut_type;
  struct exit_status ut_exit; struct timeval ut_tv; int32 ut_session, pad[5]; int16 ut_syslen; char ut_host[257];`;

/** Opens login records: `utmp`, `wtmp` or `btmp` from Linux, or `utmpx` or `wtmpx` from Solaris. */
export function openLogins(
  path: string,
  options: LogOptions<"linux" | "linux-time64" | "solaris"> = {},
): RecordLog<LoginRecord> {
  const layouts = [
    layoutOf("linux", 384, "uint32 tv_sec; int32 tv_usec;", linuxMembers("int32")),
    layoutOf("linux-time64", 400, "int64 tv_sec, tv_usec;", linuxMembers("int64")),
    layoutOf("solaris", 372, "int32 tv_sec, tv_usec;", SOLARIS_MEMBERS),
  ];
  const columns = [
    ...["type", "user", "line", "pid", "host", "address", "time"].map((name) => ({ name })),
    ...["id", "session", "termination", "exit"].map((name) => ({ name, hidden: true })),
  ];
  return openLog({ caller: "openLogins", noun: "login record", columns, layouts }, path, options);
}
