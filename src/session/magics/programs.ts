// Runs other programs for magics, without blocking the thread that an interrupt must reach.
import { type ChildProcess, spawn } from "node:child_process";
import { SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";

/** How long output may go on arriving after a program has ended, from something that it left in the background. */
const LINGER_MS = 200;
/** How long a program has to end by itself after an interrupt. */
const GRACE_MS = 1000;

const hasGroups = process.platform !== "win32";

/** Takes a program's output as it comes. */
export type Listener = (stream: "stdout" | "stderr", text: string) => void;

/** Splits flags as a shell would, minding quotes but expanding nothing. */
export function shellWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\\.|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'|\\(.)/g, "$1$2$3"));
}

function signal(child: ChildProcess, name: NodeJS.Signals): void {
  try {
    if (hasGroups) process.kill(-child.pid!, name);
    else child.kill(name);
  } catch {
    // It has ended already.
  }
}

/** The programs that a session is waiting for. */
export class Programs {
  private readonly running = new Set<ChildProcess>();
  /** In groups of their own, they would outlive a kernel that is shut down. */
  private readonly killAll = (): void => this.running.forEach((child) => signal(child, "SIGKILL"));

  constructor() {
    process.on("exit", this.killAll);
  }

  /** Runs a program with no input. Gives null if it succeeds, and otherwise how it ended, as in "with status 2". */
  run(program: string, args: string[], listener: Listener): Promise<string | null> {
    return new Promise((resolve, reject) => {
      // In a group of its own, a whole pipeline can be interrupted.
      const child = spawn(program, args, { stdio: ["ignore", "pipe", "pipe"], detached: hasGroups });
      this.running.add(child);
      for (const stream of ["stdout", "stderr"] as const) {
        child[stream].setEncoding("utf8").on("data", (text: string) => listener(stream, text));
      }
      child.on("error", (error: NodeJS.ErrnoException) => {
        this.running.delete(child);
        const cause = error.code === "ENOENT" ? "it is not installed, or not on the PATH" : error.message;
        reject(new SeicentoError(`Cannot run ${visible(program)}: ${cause}`));
      });
      child.on("exit", (status, killer) => {
        const finish = (): void => {
          clearTimeout(timer);
          this.running.delete(child);
          resolve(killer ? `on ${killer}` : status ? `with status ${status}` : null);
        };
        const timer = setTimeout(finish, LINGER_MS);
        child.on("close", finish);
      });
    });
  }

  close(): void {
    process.off("exit", this.killAll);
    this.killAll();
  }

  /** Stops them all, as Ctrl+C would and then by force. */
  interrupt(): void {
    for (const child of this.running) {
      child.stdout!.removeAllListeners("data");
      child.stderr!.removeAllListeners("data");
      signal(child, "SIGINT");
      setTimeout(() => this.running.has(child) && signal(child, "SIGKILL"), GRACE_MS).unref();
    }
  }
}
