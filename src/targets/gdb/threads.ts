import type { ThreadState } from "../../program/target.js";
import { checkString } from "../../support/arguments.js";
import { cached } from "../../support/lazy.js";
import type { RegisterFile } from "./registers.js";
import { processOf } from "./stop-packet.js";
import { isError, oddReply, type Stub } from "./stub.js";
import { elementsOf } from "./xml.js";

const MOST_THREADS = 1_000_000;
const THREAD_ID = /^(?:p[\da-f]+\.)?([\da-f]+)$/i;

/** One thread of a stub's target. It stays the same object from stop to stop. */
export class RemoteThread implements ThreadState {
  readonly id: number;
  #registers: Record<string, bigint> | null = null;

  /** `remoteId` is null if the stub knows nothing of threads. */
  constructor(
    private readonly all: RemoteThreads,
    readonly remoteId: string | null,
  ) {
    this.id = parseInt(THREAD_ID.exec(remoteId ?? "")?.[1] ?? "1", 16);
  }

  get name(): string | null {
    return this.all.nameOf(this);
  }

  get revision(): number {
    return this.all.revision;
  }

  registers(): Record<string, bigint> {
    return (this.#registers ??= this.all.select(this).readAll());
  }

  setRegister(name: string, value: bigint): void {
    checkString("setRegister", name, "the name of a register");
    const registers = this.registers();
    this.all.revision++;
    this.all.select(this).write(name, value, registers);
  }

  /** Takes registers that came with a stop. */
  offer(block: string): void {
    const file = this.all.registers;
    if (file.isComplete(block)) this.#registers ??= file.decode(block);
  }

  forget(): void {
    this.#registers = null;
  }
}

/** The threads of a stub's target. */
export class RemoteThreads {
  /** Advances at each write, after which a backtrace may be out of date. */
  revision = 0;
  /** The process whose threads these are, if the stub says. */
  pid: number | null = null;
  readonly #known = new Map<number, RemoteThread>();
  #listed: Map<RemoteThread, string | null> | null = null;

  constructor(
    private readonly stub: Stub,
    public registers: RegisterFile,
    private readonly checkStopped: () => void,
  ) {}

  /** The thread with an ID as the stub writes it; without one, whichever the stub takes to be current. */
  withId(remoteId: string | null): RemoteThread {
    const written = remoteId ?? this.stub.ask("qC").slice(2);
    // Thread 0 stands for any thread.
    const thread = new RemoteThread(this, THREAD_ID.test(written) && !/^0+$/.test(written) ? written : null);
    return cached(this.#known, thread.id, () => thread);
  }

  /** The thread that has been heard of under an id. It asks the stub nothing. */
  known(id: number): RemoteThread | null {
    return this.#known.get(id) ?? null;
  }

  list(): RemoteThread[] {
    return [...this.#list().keys()];
  }

  nameOf(thread: RemoteThread): string | null {
    return this.#list().get(thread) ?? null;
  }

  /** Makes the stub's register requests apply to `thread`. */
  select(thread: RemoteThread): RegisterFile {
    this.checkStopped();
    const reply = thread.remoteId === null ? "" : this.stub.ask("Hg", thread.remoteId);
    if (isError(reply)) throw oddReply(reply, `to select thread ${thread.id}, which may have ended`);
    return this.registers;
  }

  /** Drops all that was true only while the target was stopped. */
  forget(): void {
    this.#listed = null;
    for (const thread of this.#known.values()) thread.forget();
  }

  /** For when these are no longer the threads of the program. */
  forgetAll(): void {
    this.forget();
    this.#known.clear();
  }

  #list(): Map<RemoteThread, string | null> {
    if (this.#listed) return this.#listed;
    this.checkStopped();
    const described = elementsOf(this.stub.transferText("threads") ?? "").filter(({ name }) => name === "thread");
    const entries: { id?: string; name?: string | null }[] = described.length
      ? described.map(({ attributes }) => attributes)
      : this.#plainIds().map((id) => ({ id, name: null }));
    // The stub may also have the parent of a child that is being followed.
    const own = entries.filter(({ id }) => [null, this.pid].includes(processOf(id ?? null)) || this.pid === null);
    const listed = new Map(own.map(({ id, name }) => [this.withId(id ?? null), name ?? null]));
    return (this.#listed = listed.size > 0 ? listed : new Map([[this.withId(null), null]]));
  }

  #plainIds(): string[] {
    const ids = new Set<string>();
    for (
      let reply = this.stub.ask("qfThreadInfo");
      reply.startsWith("m") && ids.size < MOST_THREADS;
      reply = this.stub.ask("qsThreadInfo")
    ) {
      const before = ids.size;
      for (const id of reply.slice(1).split(",")) ids.add(id);
      if (ids.size === before) break;
    }
    return [...ids];
  }
}
