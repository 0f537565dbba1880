import { fail } from '../../diagnostics/diagnostic.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import type { NamePart, Origin } from '../../ir/netlist.js';
import { getOrAdd } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import type { Draft, Signal } from '../draft.js';
import type { ArrayDecl, Claim } from './ast.js';

/** A cell's number in the draft, or an array inside this one. */
export type Instance = number | Frame;

/** The instances under one name, by their indices. */
export class InstanceGroup {
  private readonly indices = new IntList();
  /** A cell, or the complement of a position in `frames`. */
  private readonly members = new IntList();
  private readonly frames: Frame[] = [];
  private readonly lowest: number[] = [];
  private readonly extents: number[] = [];
  /** Positions in `members` plus one, over the box that holds every index; `sparse` when that box is mostly empty. */
  private dense?: Int32Array;
  private readonly sparse = new Map<string, number>();

  constructor(
    private readonly name: string,
    private readonly rank: number,
  ) {}

  add(indices: readonly number[], member: Instance): void {
    this.indices.append(indices);
    this.members.push(typeof member === 'number' ? member : ~(this.frames.push(member) - 1));
  }

  /** Call once, after the last `add`. */
  seal(spanOf: (member: Instance) => Span): void {
    const { rank, members } = this;
    const all = this.indices.data;
    for (let axis = 0; axis < rank; axis++) {
      let [low, high] = [Infinity, -Infinity];
      for (let at = axis; at < this.indices.length; at += rank) {
        low = Math.min(low, all[at]);
        high = Math.max(high, all[at]);
      }
      this.lowest.push(low);
      this.extents.push(Math.max(0, high - low + 1));
    }
    const volume = this.extents.reduce((product, extent) => product * extent, 1);
    if (volume <= 8 * members.length + 64) this.dense = new Int32Array(volume);
    const indices = new Array<number>(rank);
    for (let at = 0; at < members.length; at++) {
      for (let axis = 0; axis < rank; axis++) indices[axis] = all[at * rank + axis];
      const first = this.find(indices);
      if (first !== undefined)
        fail('driven-twice', spanOf(this.member(at)), this.format(indices), locationOf(spanOf(first)), '');
      if (this.dense) this.dense[this.offset(indices)] = at + 1;
      else this.sparse.set(indices.join(), at + 1);
    }
  }

  find(indices: readonly number[]): Instance | undefined {
    const offset = this.offset(indices);
    const position = offset < 0 ? 0 : this.dense ? this.dense[offset] : this.sparse.get(indices.join());
    return position ? this.member(position - 1) : undefined;
  }

  private member(at: number): Instance {
    const member = this.members.data[at];
    return member >= 0 ? member : this.frames[~member];
  }

  format(indices: readonly number[]): string {
    return this.name + indices.map((index) => `[${index}]`).join('');
  }

  private offset(indices: readonly number[]): number {
    let offset = 0;
    for (let axis = 0; axis < this.rank; axis++) {
      const step = indices[axis] - this.lowest[axis];
      if (!(step >= 0 && step < this.extents[axis])) return -1;
      offset = offset * this.extents[axis] + step;
    }
    return offset;
  }
}

/** A place in the source that makes instances. */
export interface Maker {
  readonly part: NamePart;
  readonly role: string;
  readonly statement: string;
  /** The slots of the loop variables around it, outermost first. */
  readonly loopSlots: readonly number[];
  readonly span: Span;
}

/** The chain of statements that led to an array inside another. Frames of one lineage share their origins. */
export class Lineage {
  private readonly children = new Map<Maker, Lineage>();
  private readonly kinds = new Map<CellType, number>();
  readonly origin: Origin;

  constructor(parent: Origin | undefined, { part, role, statement, loopSlots, span }: Maker) {
    const path = parent ? [...parent.path, part] : [];
    this.origin = {
      path,
      instanceName: path.map(({ name }) => name).join('.'),
      role: parent?.role ? `${parent.role}.${role}` : role,
      statement,
      loops: (parent?.loops ?? 0) + loopSlots.length,
      span,
    };
  }

  child(maker: Maker): Lineage {
    return this.children.get(maker) ?? getOrAdd(this.children, maker, () => new Lineage(this.origin, maker));
  }

  kind(draft: Draft, type: CellType): number {
    return (
      this.kinds.get(type) ??
      getOrAdd(this.kinds, type, () => draft.kinds.push({ type, origin: this.origin }) - 1)
    );
  }
}

/** Keeps the instances of one array whole, as the elements of an array that is to be folded. */
export interface Holder {
  readonly element: ArrayDecl;
  /** Is told of every array inside another, before its statements run. Those of an element never do, so it gives that its ports. */
  readonly add: (outer: Frame, inner: Frame, name: string, given: readonly (number | undefined)[]) => void;
}

/** One use of an array: the values of its names, and what its statements have made. */
export class Frame {
  readonly values: number[] = [];
  readonly signals: Signal[] = [];
  readonly ports = new Map<string, Signal>();
  readonly parameters: Record<string, number> = {};
  readonly claims: { claim: Claim; constants: ReadonlyMap<string, number> }[] = [];
  families: InstanceGroup[] = [];
  /** Statements run twice: to declare, so that names may be used before they are defined, and to connect. */
  connecting = false;
  private readonly made: (Frame | Signal)[] = [];
  private replayed = 0;
  /** The cells that its statements have named, as the first and the end of each run of numbers. */
  private readonly runs: number[] = [];
  private run = 0;

  constructor(
    readonly draft: Draft,
    readonly array: ArrayDecl,
    readonly lineage: Lineage,
    readonly holder?: Holder,
    /** The loop values and the indices of the instances around this frame. */
    readonly outerLoops: readonly number[] = [],
    readonly outerIndices: readonly number[] = [],
  ) {}

  rememberCell(cell: number): number {
    const { runs } = this;
    if (runs.length > 0 && runs[runs.length - 1] === cell) runs[runs.length - 1]++;
    else runs.push(cell, cell + 1);
    return cell;
  }

  recallCell(): number {
    if (this.runs[this.run] === this.runs[this.run + 1]) this.run += 2;
    return this.runs[this.run]++;
  }

  remember<T extends Frame | Signal>(made: T): T {
    this.made.push(made);
    return made;
  }

  /** While connecting: what the same step made while declaring. */
  recall<T extends Frame | Signal>(): T {
    return this.made[this.replayed++] as T;
  }

  loopValues(maker: Maker): number[] {
    return maker.loopSlots.map((slot) => this.values[slot]);
  }

  addCell(maker: Maker, type: CellType, indices: readonly number[]): number {
    const { places } = this.draft;
    places.append(this.outerLoops);
    for (let at = 0; at < maker.loopSlots.length; at++) places.push(this.values[maker.loopSlots[at]]);
    places.append(this.outerIndices);
    places.append(indices);
    return this.draft.addCell(this.lineage.child(maker).kind(this.draft, type));
  }
}
