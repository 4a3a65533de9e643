/** A quantity that can be spent in a burst, and comes back at a steady rate. */
export class Allowance {
  readonly #burst: number;
  readonly #perSecond: number;
  #left: number;
  #since = performance.now();

  constructor(burst: number, perSecond: number) {
    this.#burst = this.#left = burst;
    this.#perSecond = perSecond;
  }

  /** How much may be spent now; negative after overspending. */
  get left(): number {
    const now = performance.now();
    this.#left = Math.min(this.#burst, this.#left + ((now - this.#since) * this.#perSecond) / 1000);
    this.#since = now;
    return this.#left;
  }

  spend(amount: number): void {
    this.#left = this.left - amount;
  }

  /** Restores the whole burst. */
  reset(): void {
    this.#left = this.#burst;
  }
}
