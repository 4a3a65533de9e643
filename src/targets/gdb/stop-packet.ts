// Both the worker and the main thread read stop replies, so this imports nothing.

/** The signal that a trap or a step raises, in gdb's numbering and in Linux's. */
export const TRAP = 5;

/** Why a stub says that its target stopped. `code` is a signal as the stub numbers it, or an exit status. */
export interface StopReply {
  readonly kind: "stopped" | "exited" | "killed";
  readonly code: number;
  /** As the stub writes it, perhaps `pPID.TID`. */
  readonly thread: string | null;
  readonly watchedAddress: bigint | null;
  /** Whether the stub said that it was a breakpoint, and so has put the program counter on it. */
  readonly isBreakpoint: boolean;
  /** What the program did, if the stop is for that and not for a signal. */
  readonly event: "fork" | "vfork" | "vforkdone" | "exec" | "system call" | null;
  /** The thread of the process that a `fork` or `vfork` made. */
  readonly child: string | null;
}

function eventIn(pairs: ReadonlyMap<string, string>): StopReply["event"] {
  if (pairs.has("syscall_entry") || pairs.has("syscall_return")) return "system call";
  const events = ["fork", "vfork", "vforkdone", "exec"] as const;
  return events.find((event) => pairs.has(event) || pairs.get("reason") === event) ?? null;
}

function watchedAddressIn(pairs: ReadonlyMap<string, string>): bigint | null {
  const digits = pairs.get("watch") ?? pairs.get("rwatch") ?? pairs.get("awatch") ?? "";
  if (/^[\da-f]+$/i.test(digits)) return BigInt(`0x${digits}`);
  if (pairs.get("reason") !== "watchpoint") return null;
  // lldb-server gives the address in decimal, at the start of a description.
  const decimal = /^\d+/.exec(Buffer.from(pairs.get("description") ?? "", "hex").toString());
  return decimal && BigInt(decimal[0]);
}

/** Reads an `S`, `T`, `W` or `X` packet; null for any other. */
export function readStopPacket(packet: string): StopReply | null {
  const [, letter, digits, rest] = /^([ST](?=[\da-fA-F]{2})|[WX])([\da-fA-F]{1,2})(.*)$/s.exec(packet) ?? [];
  if (!letter) return null;
  const pairs = new Map(rest.split(";").map((pair) => pair.split(":", 2) as [string, string]));
  return {
    kind: letter === "W" ? "exited" : letter === "X" ? "killed" : "stopped",
    code: parseInt(digits, 16),
    thread: pairs.get("thread") ?? null,
    watchedAddress: watchedAddressIn(pairs),
    isBreakpoint: pairs.has("swbreak") || pairs.has("hwbreak") || pairs.get("reason") === "breakpoint",
    event: eventIn(pairs),
    child: pairs.get("fork") ?? pairs.get("vfork") ?? null,
  };
}

/** Whether a stop is for a signal, which includes the traps of the debugger's own making. */
export function isForSignal(reply: StopReply | null): reply is StopReply & { readonly event: null } {
  return reply?.kind === "stopped" && reply.event === null;
}

/** The process number in a thread ID of the form `pPID.TID`. */
export function processOf(thread: string | null): number | null {
  const pid = /^p([\da-f]+)\./i.exec(thread ?? "")?.[1];
  return pid ? parseInt(pid, 16) : null;
}
