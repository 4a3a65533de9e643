// Lets one side of a fork go, with none of our traps left in it. This is in the worker, so that a program that forks
// is not held up until somebody waits for it.
import { isInMemory, type Change, type Changes } from "./changes.js";
import type { Connection } from "./connection.js";
import { processOf, type StopReply } from "./stop-packet.js";

/** A parent whose child is being followed, and still runs in its memory. */
interface HeldParent {
  readonly thread: string;
  readonly traps: readonly Change[];
  /** Packets that mend the memory under the traps that were put in through the child. */
  readonly repairs: string[];
}

/** What has to be done about the forks of one target. */
export class Forks {
  #heldParent: HeldParent | null = null;

  constructor(
    private readonly wire: Connection,
    private readonly changes: Changes,
  ) {}

  /** Whether the stub has a process that must not be resumed with the one that is followed. */
  get holdsParent(): boolean {
    return this.#heldParent !== null;
  }

  /**
   * Lets the child go. After a `vfork` it runs in its parent's memory, so the traps there are taken out too, and are
   * given for putting back once it has finished with that.
   */
  async dropChild({ event, child }: StopReply, parent: string): Promise<Change[]> {
    const shared = event === "vfork" ? await this.changes.takeOut(isInMemory) : [];
    await this.#select(child!);
    for (const { undo } of this.changes.retired) await this.wire.ask(undo);
    for (const trap of this.changes.all) {
      if ((await this.wire.ask(trap.undo)) === "OK" || !isInMemory(trap)) continue;
      // lldb-server does not know that the child has its parent's traps.
      await this.#select(parent);
      const repair = await this.#repairFor(trap.key);
      await this.#select(child!);
      if (repair) await this.wire.ask(repair);
    }
    await this.#detach(child!);
    await this.#select(parent);
    return shared;
  }

  /** Goes over to the child, which has inherited the traps. The parent of a `vfork` is kept until `releaseParent`. */
  async followChild({ event, child }: StopReply, parent: string): Promise<void> {
    await this.releaseParent();
    const traps = this.changes.all;
    this.#heldParent = { thread: parent, traps, repairs: [] };
    if (event === "fork") await this.releaseParent();
    await this.#select(child!);
    await this.wire.ask(`Hc${child}`);
  }

  /** To be called before a trap is put in. */
  async noteTrap(key: string): Promise<void> {
    const repair = this.#heldParent && key.startsWith("0,") ? await this.#repairFor(key) : null;
    if (repair) this.#heldParent!.repairs.push(repair);
  }

  /** Lets the parent of a followed child go, if it has not gone already. */
  async releaseParent(): Promise<void> {
    const parent = this.#heldParent;
    if (!parent) return;
    this.#heldParent = null;
    await this.#select(parent.thread);
    for (const packet of [...parent.traps.map(({ undo }) => undo), ...parent.repairs]) await this.wire.ask(packet);
    await this.#detach(parent.thread);
  }

  /** The packet that writes back what a software trap covers. A stub's reads do not show its traps. */
  async #repairFor(key: string): Promise<string | null> {
    const place = key.slice("0,".length);
    const bytes = await this.wire.ask(`m${place}`);
    return /^([\da-f]{2})+$/i.test(bytes) ? `M${place}:${bytes}` : null;
  }

  async #select(thread: string): Promise<void> {
    await this.wire.ask(`Hg${thread}`);
  }

  async #detach(thread: string): Promise<void> {
    await this.wire.ask(`D;${processOf(thread)!.toString(16)}`);
  }
}
