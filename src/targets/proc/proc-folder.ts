import fs from "node:fs";
import { attempt, messageOf, SeicentoError } from "../../support/errors.js";
import { visible } from "../../support/text.js";
import { refusal } from "./refusal.js";

const PF_EXITING = 0x4;
const PF_KTHREAD = 0x200000;

const forgotten = new FinalizationRegistry<number>((descriptor) => fs.close(descriptor, () => undefined));

/** A descriptor that is opened only for reading, and is closed on collection if nobody closed it. */
export class Descriptor {
  readonly number: number;

  constructor(path: string) {
    this.number = fs.openSync(path, "r");
    forgotten.register(this, this.number, this);
  }

  close(): void {
    if (forgotten.unregister(this)) fs.closeSync(this.number);
  }
}

/** Thrown once a process has exited, or has been closed. */
export class ProcessGone extends SeicentoError {
  constructor(readonly reason: string) {
    super(reason[0].toUpperCase() + reason.slice(1));
  }
}

/** The code of a system error, as in `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

function unlessGone<T>(action: () => T): T | null {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ESRCH") return null;
    throw error;
  }
}

/** One thread that has not exited. */
interface Task {
  readonly id: number;
  readonly name: string;
  readonly isKernel: boolean;
}

/** Reads a thread's `stat` file; null if the thread has exited or is exiting. */
export function parseTask(stat: string): Task | null {
  // The name may itself hold spaces and brackets.
  const close = stat.lastIndexOf(")");
  const fields = stat.slice(close + 2).split(" ");
  const flags = Number(fields[6]);
  if (close < 0 || /[ZXx]/.test(fields[0]) || flags & PF_EXITING) return null;
  return { id: parseInt(stat), name: stat.slice(stat.indexOf("(") + 1, close), isKernel: (flags & PF_KTHREAD) !== 0 };
}

/** A process's folder in `/proc`. It is held open, so it never leads to a later process with the same pid. */
export class ProcFolder {
  readonly pid: number;
  #folder: Descriptor | null;
  /** The thread through which the process is seen, since the main thread may exit before the others. */
  #task: number;

  constructor(pid: number) {
    this.pid = this.#task = pid;
    this.#folder = this.#explained(() => unlessGone(() => new Descriptor(`/proc/${pid}`)));
    if (!this.#folder) {
      throw new SeicentoError(
        fs.existsSync("/proc/self")
          ? `There is no process ${pid}; ps or pgrep lists those that are running`
          : "attach() needs /proc, which is not mounted",
      );
    }
  }

  /** Where a thread that is running has its own folder, under a name that means something to the user. */
  get publicPath(): string {
    return `/proc/${this.#task}`;
  }

  /** The threads, by ascending id with the main one first. Throws if there are none left. */
  tasks(): Task[] {
    const root = `${this.#root}/task`;
    const tasks = this.#explained(() =>
      (unlessGone(() => fs.readdirSync(root)) ?? []).flatMap(
        (id) => parseTask(unlessGone(() => fs.readFileSync(`${root}/${id}/stat`, "utf8")) ?? "") ?? [],
      ),
    );
    if (tasks.length > 0) return tasks.sort((a, b) => +(b.id === this.pid) - +(a.id === this.pid) || a.id - b.id);
    const isZombie = fs.existsSync(`${this.#root}/stat`);
    throw new ProcessGone(`process ${this.pid} has exited${isZombie ? ", and is a zombie that has no memory" : ""}`);
  }

  /** Does something with one of the process's files. A result that `isEmpty` may mean that the thread has exited. */
  use<T>(name: string, action: (path: string) => T, isEmpty?: (result: T) => boolean): T {
    for (;;) {
      const tried = this.#task;
      const once = (): T | null => unlessGone(() => action(`${this.#root}/task/${tried}/${name}`));
      const result = attempt(
        () => this.#explained(once),
        (error) => error,
      );
      if (result !== null && !(result instanceof SeicentoError) && !isEmpty?.(result)) return result;
      // The files of a thread that has exited belong to root, so even a refusal may mean only that.
      const tasks = this.tasks();
      if (tasks.some(({ id }) => id === tried)) {
        if (result instanceof SeicentoError) throw result;
        if (result !== null) return result;
        throw new SeicentoError(`Cannot read /proc/${this.pid}/${name}: this system does not provide it`);
      }
      this.#task = tasks[0].id;
    }
  }

  bytes(name: string): Buffer {
    return this.use(
      name,
      (path) => fs.readFileSync(path),
      (bytes) => bytes.length === 0,
    );
  }

  text(name: string): string {
    return this.use(
      name,
      (path) => fs.readFileSync(path, "utf8"),
      (text) => text === "",
    );
  }

  close(): void {
    this.#folder?.close();
    this.#folder = null;
  }

  get #root(): string {
    if (!this.#folder) throw new ProcessGone(`process ${this.pid} was closed; attach to it again`);
    return `/proc/self/fd/${this.#folder.number}`;
  }

  #explained<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      const code = codeOf(error);
      if (error instanceof SeicentoError || !code) throw error;
      const isRefused = code === "EACCES" || code === "EPERM";
      const message = isRefused ? refusal(this.pid) : `Cannot read process ${this.pid}: ${visible(messageOf(error))}`;
      throw new SeicentoError(message, { cause: error });
    }
  }
}
