import type { Hash } from "./hash.ts";

/** Holds things named by hash, which cannot go stale, up to a size. The least recent go first. */
export class BoundedCache<Value> {
  private readonly entries = new Map<Hash, { value: Value; bytes: number }>();
  private readonly capacity: number;
  private bytes = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  get(hash: Hash): Value | undefined {
    const entry = this.entries.get(hash);
    if (entry !== undefined) {
      this.entries.delete(hash);
      this.entries.set(hash, entry);
    }
    return entry?.value;
  }

  set(hash: Hash, value: Value, bytes: number): void {
    if (bytes > this.capacity || this.entries.has(hash)) {
      return;
    }
    this.entries.set(hash, { value, bytes });
    this.bytes += bytes;
    for (const [oldest, entry] of this.entries) {
      if (this.bytes <= this.capacity) {
        break;
      }
      this.entries.delete(oldest);
      this.bytes -= entry.bytes;
    }
  }
}
