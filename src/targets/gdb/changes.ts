import type { Connection } from "./connection.js";

/** A request that will have to be taken back before leaving, such as a breakpoint; a null `packet` says it has been. */
export interface Undo {
  readonly key: string;
  readonly packet: string | null;
}

/** The packets that put a trap in and take it out. Its key is what follows the `Z` of a packet that would. */
export interface Change {
  readonly key: string;
  readonly make: string;
  readonly undo: string;
}

/** Whether a change is to the program's memory, and not to the debug registers. */
export function isInMemory({ key }: Change): boolean {
  return key.startsWith("0,");
}

const MOST_RETIRED = 24;

/** The worker's list of the traps that are in the target, so that they can be taken out whatever happens to the caller. */
export class Changes {
  readonly #inForce = new Map<string, Change>();

  readonly #retired = new Map<string, Change>();

  constructor(private readonly wire: Connection) {}

  get all(): Change[] {
    return [...this.#inForce.values()];
  }

  /** Those that were lately taken out. A fork may be reported some stops after its child has inherited them. */
  get retired(): Change[] {
    return [...this.#retired.values()].filter(({ key }) => !this.#inForce.has(key));
  }

  /** Sends a packet, and notes what it has changed. */
  async request(packet: string, undo?: Undo): Promise<string> {
    const reply = await this.wire.ask(packet);
    if (undo?.packet === null) this.#retire(undo.key);
    else if (undo && reply === "OK") this.#inForce.set(undo.key, { key: undo.key, make: packet, undo: undo.packet });
    return reply;
  }

  /** Takes out the traps that pass `isWanted`, and gives them. */
  async takeOut(isWanted: (change: Change) => boolean = () => true): Promise<Change[]> {
    const taken = this.all.filter(isWanted);
    for (const { key, undo } of taken) await this.request(undo, { key, packet: null });
    return taken;
  }

  async putBack(changes: readonly Change[]): Promise<void> {
    for (const { key, make, undo } of changes) await this.request(make, { key, packet: undo });
  }

  /** For when the program that held them has been replaced. */
  forget(): void {
    this.#inForce.clear();
    this.#retired.clear();
  }

  #retire(key: string): void {
    const change = this.#inForce.get(key);
    this.#inForce.delete(key);
    this.#retired.delete(key);
    if (change?.undo.startsWith("z")) this.#retired.set(key, change);
    if (this.#retired.size > MOST_RETIRED) this.#retired.delete([...this.#retired.keys()][0]);
  }
}
