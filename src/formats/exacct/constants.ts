// The values are those of illumos's <sys/exacct_catalog.h> and <exacct.h>.
import fs from "node:fs";

/** Constants named `prefix` + each name, counting up from `first`. */
function run<Prefix extends string, Name extends string>(
  prefix: Prefix,
  first: number,
  names: readonly Name[],
): Readonly<Record<`${Prefix}${Name}`, number>> {
  const entries = names.map((name, index) => [prefix + name, first + index]);
  return Object.fromEntries(entries) as Record<`${Prefix}${Name}`, number>;
}

// prettier-ignore
const TIMES = [
  "START_SEC", "START_NSEC", "FINISH_SEC", "FINISH_NSEC", "CPU_USER_SEC", "CPU_USER_NSEC", "CPU_SYS_SEC", "CPU_SYS_NSEC",
] as const;

// prettier-ignore
const COUNTERS = [
  "FAULTS_MAJOR", "FAULTS_MINOR", "MESSAGES_RCV", "MESSAGES_SND", "BLOCKS_IN", "BLOCKS_OUT", "CHARS_RDWR",
  "CONTEXT_VOL", "CONTEXT_INV", "SIGNALS", "SWAPS", "SYSCALLS",
] as const;

const ENDPOINTS = ["V4SADDR", "V4DADDR", "V6SADDR", "V6DADDR", "SPORT", "DPORT", "PROTOCOL", "DSFIELD"] as const;

/** The values of a tag's type field. */
export const TYPES = {
  EXT_NONE: 0,
  EXT_UINT8: 0x10000000,
  EXT_UINT16: 0x20000000,
  EXT_UINT32: 0x30000000,
  EXT_UINT64: 0x40000000,
  EXT_DOUBLE: 0x50000000,
  EXT_STRING: 0x60000000,
  EXT_EXACCT_OBJECT: 0x70000000,
  EXT_RAW: 0x80000000,
  EXT_GROUP: 0xf0000000,
} as const;

/** The values of a tag's catalog field. */
export const CATALOGS = { EXC_DEFAULT: 0, EXC_NONE: 0, EXC_LOCAL: 0x01000000 } as const;

/** The ids of the default catalog. */
// prettier-ignore
export const IDS = {
  ...run("EXD_", 0, ["NONE", "VERSION", "FILETYPE", "CREATOR", "HOSTNAME"]),
  ...run("EXD_GROUP_", 0xff, [
    "HEADER", "PROC", "TASK", "LWP", "PROC_TAG", "TASK_TAG", "LWP_TAG", "PROC_PARTIAL", "TASK_PARTIAL", "TASK_INTERVAL",
    "FLOW", "RFMA", "FMA", "NET_LINK_DESC", "NET_FLOW_DESC", "NET_LINK_STATS", "NET_FLOW_STATS",
  ]),
  ...run("EXD_PROC_", 0x1000, [
    "PID", "UID", "GID", "TASKID", "PROJID", "HOSTNAME", "COMMAND", ...TIMES, "TTY_MAJOR", "TTY_MINOR", ...COUNTERS,
    "ACCT_FLAGS", "TAG", "ANCPID", "WAIT_STATUS", "ZONENAME", "MEM_RSS_AVG_K", "MEM_RSS_MAX_K",
  ]),
  ...run("EXD_TASK_", 0x2000, ["TASKID", "PROJID", "HOSTNAME", ...TIMES, ...COUNTERS, "TAG", "ANCTASKID", "ZONENAME"]),
  ...run("EXD_FLOW_", 0x3000, [...ENDPOINTS, "NBYTES", "NPKTS", "CTIME", "LSEEN", "PROJID", "UID", "ANAME"]),
  ...run("EXD_FMA_", 0x4000, [
    "LABEL", "VERSION", "OSREL", "OSVER", "PLAT", "TODSEC", "TODNSEC", "NVLIST", "MAJOR", "MINOR", "INODE", "OFFSET",
    "UUID",
  ]),
  ...run("EXD_NET_DESC_", 0x5001, [
    "NAME", "EHOST", "EDEST", "VLAN_TPID", "VLAN_TCI", "SAP", "PRIORITY", "BWLIMIT", "DEVNAME", ...ENDPOINTS,
  ]),
  ...run("EXD_NET_STATS_", 0x6000, ["NAME", "CURTIME", "IBYTES", "OBYTES", "IPKTS", "OPKTS", "IERRPKTS", "OERRPKTS"]),
};

/** The bits that each field of a tag takes. */
export const MASKS = { EXT_TYPE_MASK: 0xf0000000, EXC_CATALOG_MASK: 0x0f000000, EXD_DATA_MASK: 0x00ffffff } as const;

/** The kinds of object. */
export const KINDS = { EO_ERROR: -1, EO_NONE: 0, EO_GROUP: 1, EO_ITEM: 2 } as const;

/** The ways to open a file. */
export const OPENING = {
  O_RDONLY: fs.constants.O_RDONLY,
  O_WRONLY: fs.constants.O_WRONLY,
  O_RDWR: fs.constants.O_RDWR,
  O_CREAT: fs.constants.O_CREAT,
  EO_HEAD: 0,
  EO_TAIL: 1,
  EO_POSN_MSK: 1,
  EO_VALID_HDR: 0,
  EO_NO_VALID_HDR: 2,
  EO_VALIDATE_MSK: 2,
} as const;

/** The object that becomes `exacct`, to which `Catalog.register` exports. */
export const EXPORTED = { ...TYPES, ...CATALOGS, ...IDS, ...MASKS, ...KINDS, ...OPENING };
