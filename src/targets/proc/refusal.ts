import fs from "node:fs";

const SCOPE_FILE = "/proc/sys/kernel/yama/ptrace_scope";
const SCOPES: Record<string, string> = {
  0: "which allows your own processes",
  1: "which allows only processes that this one started; sudo sysctl kernel.yama.ptrace_scope=0 lifts that",
  2: "which allows only those who have CAP_SYS_PTRACE",
  3: "which allows nobody, not even root, until the machine restarts",
};

/** What decides whether one process may read another. Null stands for what could not be found out. */
interface Access {
  readonly user: number | null;
  readonly owner: number | null;
  /** Yama's `ptrace_scope`. */
  readonly scope: string | null;
}

function readIfPresent(file: string): string | null {
  try {
    return fs.readFileSync(file, "utf8").trim();
  } catch {
    return null;
  }
}

function accessTo(pid: number): Access {
  const owner = /^Uid:\s+\d+\s+(\d+)/m.exec(readIfPresent(`/proc/${pid}/status`) ?? "");
  return { user: process.geteuid?.() ?? null, owner: owner && Number(owner[1]), scope: readIfPresent(SCOPE_FILE) };
}

/** Says why reading a process was refused, and what to try. */
export function refusal(pid: number, { user, owner, scope }: Access = accessTo(pid)): string {
  const ownership =
    owner === null
      ? "Only its owner or root may read it."
      : owner === user
        ? "You own it, but a process that is setuid, has changed user or has made itself undumpable needs CAP_SYS_PTRACE."
        : `It is owned by user ${owner} and you are user ${user}; run as its owner, or as root with CAP_SYS_PTRACE.`;
  const yama =
    scope === null
      ? "This system has no kernel.yama.ptrace_scope, so that is not the cause."
      : `kernel.yama.ptrace_scope is ${scope}, ${SCOPES[scope] ?? "which may forbid it"}.`;
  return `Permission to read process ${pid} was refused. ${ownership} ${yama}`;
}
