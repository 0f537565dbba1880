/** Keeps the values that were last used, up to a total size. */
export class RecentCache<K, V> {
  /** The last used comes last. */
  private readonly entries = new Map<K, { readonly value: V; readonly size: number }>();

  constructor(private room: number) {}

  get(key: K): V | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.value;
  }

  set(key: K, value: V, size: number): void {
    this.drop(key);
    this.entries.set(key, { value, size });
    this.room -= size;
    for (const oldest of this.entries.keys()) {
      if (this.room >= 0) return;
      this.drop(oldest);
    }
  }

  private drop(key: K): void {
    this.room += this.entries.get(key)?.size ?? 0;
    this.entries.delete(key);
  }
}
