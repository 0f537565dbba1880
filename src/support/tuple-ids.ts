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

  /** Appends to the tuple being built. */
  add(value: number): this {
    this.items.push(value);
    return this;
  }

  /** Ends the tuple being built and returns its number. */
  finish(): number {
    const start = this.starts.data[this.count];
    const end = this.items.length;
    const expected = this.count > 0 ? this.successors.data[this.last] : -1;
    if (expected >= 0 && this.matches(expected, start, end)) {
      this.items.length = start;
      return (this.last = expected);
    }
    const slot = this.slotFor(start, end);
    let id = this.slots[slot];
    if (id >= 0) this.items.length = start;
    else {
      id = this.slots[slot] = this.count++;
      this.starts.push(end);
      this.successors.push(id);
      if (this.count * 2 > this.slots.length) this.grow();
    }
    this.successors.data[this.last] = id;
    return (this.last = id);
  }

  tuple(id: number): number[] {
    return Array.from(this.items.data.subarray(this.starts.data[id], this.starts.data[id + 1]));
  }

  private matches(id: number, start: number, end: number): boolean {
    const items = this.items.data;
    let other = this.starts.data[id];
    if (this.starts.data[id + 1] - other !== end - start) return false;
    let at = start;
    while (at < end && items[at] === items[other++]) at++;
    return at === end;
  }

  private slotFor(start: number, end: number): number {
    const items = this.items.data;
    const mask = this.slots.length - 1;
    let hash = end - start;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ items[at], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const id = this.slots[slot];
      if (id < 0 || this.matches(id, start, end)) return slot;
    }
  }

  private grow(): void {
    this.slots = new Int32Array(this.slots.length * 2).fill(-1);
    for (let id = 0; id < this.count; id++) {
      this.slots[this.slotFor(this.starts.data[id], this.starts.data[id + 1])] = id;
    }
  }
}

/** Numbers distinct small sets of integers; 0 is the empty set. */
export class SetIds {
  private readonly sets = new TupleIds();
  /** By set and member. */
  private readonly steps: number[][] = [];

  constructor() {
    this.sets.finish();
  }

  with(set: number, member: number): number {
    return ((this.steps[set] ??= [])[member] ??= this.find([...this.members(set), member]));
  }

  private find(members: readonly number[]): number {
    for (const each of [...new Set(members)].sort((x, y) => x - y)) this.sets.add(each);
    return this.sets.finish();
  }

  members(set: number): number[] {
    return this.sets.tuple(set);
  }
}
