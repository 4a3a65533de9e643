import { LIMITS } from "../support/limits.js";

/** Advances whenever bytes that were handed out may be stale or should be let go: a write, a resume, an eviction. */
export const memoryClock = { epoch: 0 };

const caches = new Set<WeakRef<PageCache>>();
const collected = new FinalizationRegistry<WeakRef<PageCache>>((reference) => caches.delete(reference));
let youngBytes = 0;

/**
 * One owner's pages, inside a budget shared by all owners. Pages live in two generations, and the older is dropped when
 * the younger fills half the budget. There is no list to relink, so an interrupt cannot leave it half-updated.
 */
export class PageCache {
  #young = new Map<number, Uint8Array>();
  #old = new Map<number, Uint8Array>();

  constructor() {
    const reference = new WeakRef(this);
    caches.add(reference);
    collected.register(this, reference);
  }

  get(index: number): Uint8Array | undefined {
    const young = this.#young.get(index);
    if (young) return young;
    const old = this.#old.get(index);
    if (old) this.set(index, old);
    return old;
  }

  set(index: number, page: Uint8Array): void {
    if (youngBytes + page.length > LIMITS.pageCacheBytes / 2) PageCache.#age();
    youngBytes += page.length;
    this.#young.set(index, page);
  }

  /** Every page that is held, with its index. Looking does not make a page younger. */
  entries(): Map<number, Uint8Array> {
    return new Map([...this.#old, ...this.#young]);
  }

  clear(): void {
    memoryClock.epoch++;
    this.#old.clear();
    this.#young.clear();
  }

  static #age(): void {
    memoryClock.epoch++;
    for (const reference of caches) {
      const cache = reference.deref();
      if (cache) [cache.#old, cache.#young] = [cache.#young, new Map()];
    }
    youngBytes = 0;
  }
}
