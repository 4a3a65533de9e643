/** A cache that starts afresh when it is full, for answers that are cheap enough to work out again. */
export class BoundedMap<K, V> extends Map<K, V> {
  constructor(private readonly limit = 4096) {
    super();
  }

  override set(key: K, value: V): this {
    if (this.size >= this.limit && !this.has(key)) this.clear();
    return super.set(key, value);
  }
}
