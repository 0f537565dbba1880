import { IntList } from './int-list.js';

/** Numbers distinct tuples of integers 0, 1, 2, ... without building a string for each lookup. */
export class TupleIds {
  count = 0;
  private readonly items = new IntList();
  private readonly starts = new IntList();
  /** For each tuple, the one that last came after it. Regular circuits ask for the same few in turn. */
  private readonly successors = new IntList();
  private last = 0;
  private slots = new Int32Array(64).fill(-1);

  constructor() {
    this.starts.push(0);
  }

  /** The number of a tuple's first `length` entries. They are copied, so one buffer serves every call. */
  idOf(tuple: Int32Array, length = tuple.length): number {
    const expected = this.count > 0 ? this.successors.data[this.last] : -1;
    if (expected >= 0 && this.matches(expected, tuple, length)) return (this.last = expected);
    const slot = this.slotFor(tuple, length);
    let id = this.slots[slot];
    if (id < 0) {
      id = this.slots[slot] = this.count++;
      this.items.append(tuple, 0, length);
      this.starts.push(this.items.length);
      this.successors.push(id);
      if (this.count * 2 > this.slots.length) this.grow();
    }
    this.successors.data[this.last] = id;
    return (this.last = id);
  }

  tuple(id: number): Int32Array {
    return this.items.data.subarray(this.starts.data[id], this.starts.data[id + 1]);
  }

  private matches(id: number, tuple: Int32Array, length: number): boolean {
    const items = this.items.data;
    const start = this.starts.data[id];
    if (this.starts.data[id + 1] - start !== length) return false;
    for (let at = 0; at < length; at++) if (items[start + at] !== tuple[at]) return false;
    return true;
  }

  private slotFor(tuple: Int32Array, length: number): number {
    const mask = this.slots.length - 1;
    let hash = length;
    for (let at = 0; at < length; at++) {
      hash = Math.imul(hash ^ tuple[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const id = this.slots[slot];
      if (id < 0 || this.matches(id, tuple, length)) return slot;
    }
  }

  private grow(): void {
    this.slots = new Int32Array(this.slots.length * 2).fill(-1);
    for (let id = 0; id < this.count; id++) {
      const tuple = this.tuple(id);
      this.slots[this.slotFor(tuple, tuple.length)] = id;
    }
  }
}

/** Numbers distinct small sets of integers; 0 is the empty set. */
export class SetIds {
  private readonly sets = new TupleIds();
  /** By set and member. */
  private readonly steps: number[][] = [];

  constructor() {
    this.find([]);
  }

  with(set: number, member: number): number {
    return ((this.steps[set] ??= [])[member] ??= this.find([...this.members(set), member]));
  }

  private find(members: readonly number[]): number {
    return this.sets.idOf(Int32Array.from(new Set(members)).sort());
  }

  members(set: number): number[] {
    return Array.from(this.sets.tuple(set));
  }
}
