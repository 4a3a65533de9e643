// Finds the threads that wait for locks, from the `futex` call that each is in and the lock that it names.
import { arrayRows } from "../collections/rows.js";
import { Table } from "../collections/table.js";
import { keys } from "../program/journal/keys.js";
import { address, flag, integer, listOf, malformed, nullable, oneOf, shape } from "../program/journal/schema.js";
import { checkProcess } from "../program/libc/loader-scopes.js";
import type { Process } from "../program/process.js";
import { describer } from "../program/queries/what-is.js";
import type { Thread } from "../program/thread.js";
import { attempt, SeicentoError } from "../support/errors.js";
import { hasNamelessLibc } from "./linked-libc.js";
import { RawMemory } from "./raw-memory.js";

const FUTEX = { WAIT: 0, LOCK_PI: 6, WAIT_BITSET: 9, LOCK_PI2: 13, COMMAND: 0x7fn, PRIVATE: 0x80n, ID: 0x3fffffff };
const CONTENDED = 2;
/** Offsets in glibc's `pthread_mutex_t`. Its kind and its count of users change places with the word size. */
const MUTEX = {
  owner: 8n,
  kind: { 4: 12n, 8: 16n } as Record<number, bigint>,
  kindBits: 0x3ff,
  robustOrInheriting: 0x30,
};
/** Offsets in glibc's `pthread_rwlock_t`: the two words that are waited on, two that are unused, and the writer's ID. */
const RWLOCK = { futexes: [8n, 12n], padding: [16n, 20n], writer: { 4: 28n, 8: 24n } as Record<number, bigint> };
/** While a writer holds one, the low two bits of its first word are set, and so are those of a word that is waited on. */
const WRITE_LOCKED = 3;
const FRAMES_OF_A_WAIT = 10;

/** A thread that is waiting for a lock. */
export interface LockWait {
  readonly thread: Thread;
  /** The address of the lock. For a join, it is that of the word in the other thread's record that is waited on. */
  readonly lock: bigint;
  /** Null if the lock does not say, or its holder has exited. */
  readonly owner: Thread | null;
  /** Whether the thread is on a cycle of waits, none of which has a timeout. */
  readonly deadlocked: boolean;
  /** A join is listed only if it is part of a cycle. */
  readonly kind: "mutex" | "rwlock" | "join";
}

/** A wait, with threads by their IDs. */
interface Wait {
  readonly thread: number;
  readonly lock: bigint;
  readonly owner: number | null;
  readonly kind: LockWait["kind"];
}

/** The arguments of a `futex` call that has not returned. */
interface Futex {
  readonly address: bigint;
  readonly command: number;
  readonly isPrivate: boolean;
  readonly expected: number;
  readonly hasTimeout: boolean;
}

const notedWaits = listOf(
  shape({
    thread: integer,
    lock: address,
    owner: nullable(integer),
    kind: oneOf("mutex", "rwlock", "join"),
    deadlocked: flag,
  }),
);

function futexOf(thread: Thread): Futex | null {
  const facts = thread.process.target.architecture.faults;
  const { registers } = thread;
  const valueOf = (names: readonly string[]): bigint | undefined =>
    registers[names.find((name) => registers[name]) ?? names.at(-1)!];
  const [word, operation, expected, timeout] = facts?.systemCallArguments.map(valueOf) ?? [];
  if (word === undefined || operation === undefined || expected === undefined || word % 4n !== 0n) return null;
  const number = facts!.futex && valueOf(facts!.futex.registers);
  if (number !== undefined && !facts!.futex!.numbers.includes(number)) return null;
  const command = Number(operation & FUTEX.COMMAND);
  if (![FUTEX.WAIT, FUTEX.LOCK_PI, FUTEX.WAIT_BITSET, FUTEX.LOCK_PI2].includes(command)) return null;
  const isPrivate = (operation & FUTEX.PRIVATE) !== 0n;
  return {
    address: word,
    command,
    isPrivate,
    expected: Number(BigInt.asUintN(32, expected)),
    hasTimeout: timeout !== 0n,
  };
}

class WaitFinder {
  readonly #memory: RawMemory;
  readonly #ids: ReadonlySet<number | null>;

  /** Unless `isThorough`, it finds only the waits that have an owner, and so unwinds next to nothing. */
  constructor(
    process: Process,
    readonly isThorough: boolean,
  ) {
    this.#memory = new RawMemory(process);
    this.#ids = new Set(Array.from(process.threads, ({ id }) => id));
  }

  waitOf(thread: Thread, futex: Futex): Omit<Wait, "thread"> | null {
    const { address: lock, expected } = futex;
    const held = this.#memory.integer(lock, 4);
    if (!held && !this.isThorough && !this.#rwlockAround(lock)) return null;
    const owner = held ? this.#mutexOwner(futex, held) : null;
    if (owner !== null) return { kind: "mutex", lock, owner };
    const rwlock = this.#rwlockAround(lock);
    const isJoin = !futex.isPrivate && held === expected && this.#ids.has(held) && held !== thread.id;
    if (!this.isThorough && !rwlock && !isJoin) return null;

    // A condition variable or a semaphore could hold any of these numbers by chance, so the names must agree.
    const names = Array.from(thread.backtrace().slice(0, FRAMES_OF_A_WAIT), (frame) => frame.function ?? "");
    const isIn = (pattern: RegExp): boolean => names.some((name) => pattern.test(name));
    if (isIn(/pthread_rwlock_\w*(rd|wr)lock/))
      return { kind: "rwlock", ...(rwlock ?? this.#unownedRwlock(lock, isIn(/rdlock/), expected)) };
    const isOtherWait = isIn(/sem_\w*wait|cond_\w*wait|barrier_wait/);
    if (rwlock && !isOtherWait && this.#isWriteLocked(rwlock.lock, futex)) return { kind: "rwlock", ...rwlock };
    if (isJoin && !isOtherWait) return { kind: "join", lock, owner: held };
    if (isIn(/^_*(GI_+)?(pthread_mutex_(timed|clock|cond_)?lock|mtx_(timed)?lock)|Mutex>?::lock_contended/)) {
      // musl waits on the second word of a mutex. glibc's and Rust's are always 2 while they are waited for.
      const isMusl = expected > FUTEX.ID && (this.#memory.integer(lock + MUTEX.owner, 4) ?? 0) <= 1;
      const id = isMusl ? expected & FUTEX.ID : null;
      const isErrorChecking = isMusl && (this.#memory.integer(lock - 4n, 4)! & 15) !== 0;
      return {
        kind: "mutex",
        lock: isMusl ? lock - 4n : lock,
        owner: isErrorChecking && this.#ids.has(id) ? id : null,
      };
    }
    return null;
  }

  /** glibc notes the holder of every mutex. Robust and priority-inheriting ones have its ID in the lock word too. */
  #mutexOwner({ address: lock, command, expected }: Futex, held: number): number | null {
    const owner = this.#memory.integer(lock + MUTEX.owner, 4);
    const kind = this.#memory.integer(lock + MUTEX.kind[this.#memory.wordSize], 4);
    if (kind === null || kind > MUTEX.kindBits || !this.#ids.has(owner)) return null;
    if (kind & MUTEX.robustOrInheriting) return (held & FUTEX.ID) === owner ? owner : null;
    const isWaiting = command === FUTEX.WAIT || command === FUTEX.WAIT_BITSET;
    return isWaiting && held === CONTENDED && expected === CONTENDED ? owner : null;
  }

  #rwlockAround(word: bigint): { lock: bigint; owner: number } | null {
    for (const offset of RWLOCK.futexes) {
      const lock = word - offset;
      const owner = this.#memory.integer(lock + RWLOCK.writer[this.#memory.wordSize], 4);
      if (lock % BigInt(this.#memory.wordSize) === 0n && this.#ids.has(owner)) return { lock, owner: owner! };
    }
    return null;
  }

  /** Whether all of a read-write lock is as glibc leaves it while a writer holds it, which is proof where names are missing. */
  #isWriteLocked(lock: bigint, { address: word, expected }: Futex): boolean {
    const field = (offset: bigint): number => this.#memory.integer(lock + offset, 4) ?? 0;
    return (
      (field(0n) & WRITE_LOCKED) === WRITE_LOCKED &&
      expected === WRITE_LOCKED &&
      field(word - lock) === WRITE_LOCKED &&
      RWLOCK.futexes.every((offset) => (field(offset) | CONTENDED) === WRITE_LOCKED) &&
      RWLOCK.padding.every((offset) => field(offset) === 0)
    );
  }

  /** Readers wait on the first word. So does a writer that waits for readers, which expects its low bit to be clear. */
  #unownedRwlock(word: bigint, isReader: boolean, expected: number): { lock: bigint; owner: null } {
    return { lock: word - RWLOCK.futexes[isReader || expected % 2 === 0 ? 0 : 1], owner: null };
  }
}

/** The threads that are on cycles. Each waits for one other at most, so one walk from each finds them all. */
function threadsOnCycles(waitsFor: ReadonlyMap<number, number>): Set<number> {
  const [seen, onCycles] = [new Set<number>(), new Set<number>()];
  for (const start of waitsFor.keys()) {
    const path: number[] = [];
    let id: number | undefined = start;
    for (; id !== undefined && !seen.has(id); id = waitsFor.get(id)) {
      seen.add(id);
      path.push(id);
    }
    if (id !== undefined && path.includes(id)) for (const member of path.slice(path.indexOf(id))) onCycles.add(member);
  }
  return onCycles;
}

function findWaits(process: Process, isThorough: boolean): (Wait & { deadlocked: boolean })[] {
  const finder = new WaitFinder(process, isThorough);
  const waits: Wait[] = [];
  const waitsFor = new Map<number, number>();
  for (const thread of process.threads) {
    const look = (): void => {
      const futex = futexOf(thread);
      const wait = futex && finder.waitOf(thread, futex);
      if (!wait) return;
      waits.push({ ...wait, thread: thread.id });
      if (wait.owner !== null && !futex.hasTimeout) waitsFor.set(thread.id, wait.owner);
    };
    // One thread that cannot be read does not hide the others.
    attempt(look, () => undefined);
  }
  const onCycles = threadsOnCycles(waitsFor);
  return waits
    .map((wait) => ({ ...wait, deadlocked: onCycles.has(wait.thread) }))
    .filter(({ kind, deadlocked }) => kind !== "join" || deadlocked);
}

function withThreads(process: Process, waits: readonly (Wait & { deadlocked: boolean })[]): LockWait[] {
  const threads = new Map(Array.from(process.threads, (thread) => [thread.id, thread]));
  return waits.map(({ thread, lock, owner, deadlocked, kind }) => {
    if (!threads.has(thread)) throw malformed();
    return { thread: threads.get(thread)!, lock, owner: threads.get(owner!) ?? null, deadlocked, kind };
  });
}

/** @internal The waits that are on cycles. */
export function deadlockedWaits(process: Process): LockWait[] {
  return withThreads(process, findWaits(process, false)).filter(({ deadlocked }) => deadlocked);
}

/** Which threads wait for which locks, who holds each, and which of them are deadlocked. */
export function lockWaits(process: Process): Table<LockWait> {
  checkProcess("lockWaits", process);
  const { withoutRegisters, architecture } = process.target;
  if (withoutRegisters) throw new SeicentoError(`lockWaits() needs the threads' registers. ${withoutRegisters}`);
  if (!architecture.faults) throw new SeicentoError(`Waits for locks cannot be found on ${architecture.name}`);
  const waits = withThreads(
    process,
    process.journal.answer(keys.lockWaits(), notedWaits, () => findWaits(process, true)),
  );
  const describe = describer(process);
  const where = (row: unknown): string => describe((row as LockWait).lock).description;
  const columns = [
    { name: "thread" },
    { name: "kind" },
    { name: "lock" },
    { name: "where", read: where },
    { name: "owner" },
    { name: "deadlocked" },
  ];
  const notes = (): string[] =>
    [
      waits.some(({ owner }) => !owner) && "A lock with no owner does not note its holder, or its holder has exited.",
      hasNamelessLibc(process) &&
        "The program is static and stripped, so only locks that note their holders are listed.",
    ].filter((note) => note !== false);
  return new Table(arrayRows(waits), { columns, noun: "wait", notes });
}
