/*
 * The values of a symbolic simulation. A term is a constant, a variable of the vector that is sought, or an output of a cell on
 * other terms. Each has its value under 64 random vectors, by which equal words are known: a sum that gets 0 added, or a
 * product and then its negative, is the word that it was. That may err, and the verifier then finds the vector wanting.
 */

import { FREE, heldCell } from '../../analysis/held.js';
import type { CellType } from '../../ir/cell-type.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { GATE_TYPES } from '../../ir/self-test/gates.js';
import { cellFunction } from '../../sim/logic.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';

/** A value that differs from element to element, or is not known at all. */
export const UNKNOWN = -1;

/** A word that has been computed this many times over, from register to register, would be another at each size. */
const MAX_DEPTH = 3;

export interface Node {
  readonly type: CellType;
  readonly pins: readonly number[];
  /** Its first output's term. */
  readonly first: number;
}

const IN_ORDER = Int32Array.from(range(16));

export class Terms {
  /** Undefined for a constant or a variable. */
  readonly nodes: (Node | undefined)[] = [undefined, undefined];
  private readonly samples = [
    [0, -1],
    [0, -1],
  ];
  private readonly depths = [0, 0];
  private readonly isStored = new Set<number>();
  private readonly made = memoized<CellType, Map<string, readonly number[]>>(() => new Map());
  private readonly words = new Map<string, readonly number[]>();
  private readonly inverses = new Map<number, number>();
  private readonly random = seededRandom(27);

  variable(): number {
    for (const samples of this.samples) samples.push(this.random());
    this.depths.push(0);
    return this.nodes.push(undefined) - 1;
  }

  /** The outputs of a cell. */
  cell(type: CellType, pins: readonly number[]): readonly number[] {
    return getOrAdd(this.made(type), pins.join(), () => {
      const { values, follows, matters } = heldCell(
        type,
        pins.map((term) => (term === ZERO || term === ONE ? term : FREE)),
      );
      const open = pins.filter((_, pin) => matters[pin]);
      const isUnknown = open.includes(UNKNOWN);
      let first: number | undefined;
      return values.map((value, output) => {
        if (value !== FREE) return value;
        if (follows[output] >= 0) return pins[follows[output]];
        if (isUnknown) return UNKNOWN;
        const made = (): number =>
          (first ??= this.add(
            type,
            pins.map((term) => Math.max(ZERO, term)),
          )) + output;
        return open.length === 1 ? this.inverseOf(open[0], made) : made();
      });
    });
  }

  gate(kind: keyof typeof GATE_TYPES, ...pins: number[]): number {
    return this.cell(GATE_TYPES[kind], pins)[0];
  }

  /** Call for each word that enters an element, so that it is the one that stands for its equals. */
  note(word: readonly number[]): readonly number[] {
    if (word.includes(UNKNOWN)) return word;
    const [low, high] = this.samples.map((samples) => word.map((term) => samples[term]));
    if (low.every((lanes, bit) => lanes === high[bit] && (lanes === 0 || lanes === -1)))
      return low.map((lanes) => lanes & 1);
    return getOrAdd(this.words, `${low.join()} ${high.join()}`, () => word);
  }

  /** What a register holds once it has taken this word. */
  stored(word: readonly number[]): readonly number[] {
    const own = this.note(word);
    for (const term of own)
      if (this.nodes[term] && this.isStored.size < this.isStored.add(term).size) this.depths[term]++;
    return own.some((term) => this.depths[term] > MAX_DEPTH) ? own.map(() => UNKNOWN) : own;
  }

  /** Gives the value of any term under these values of the variables. What is unknown is taken as 0. */
  under(valueOfVariable: (term: number) => number): (term: number) => number {
    const known = new Map([
      [UNKNOWN, ZERO],
      [ZERO, ZERO],
      [ONE, ONE],
    ]);
    const valueOf = (term: number): number =>
      getOrAdd(known, term, () => {
        const node = this.nodes[term];
        return node
          ? (node.type.table[node.pins.reduce((row, pin) => 2 * row + valueOf(pin), 0)] >>
              (term - node.first)) &
              1
          : valueOfVariable(term);
      });
    return valueOf;
  }

  /** A library's multiplexer inverts twice, and what passes it must stay the term that it was. */
  private inverseOf(term: number, make: () => number): number {
    const inverse = getOrAdd(this.inverses, term, make);
    this.inverses.set(inverse, term);
    return inverse;
  }

  private add(type: CellType, pins: readonly number[]): number {
    const [node, results] = [{ type, pins, first: this.nodes.length }, new Int32Array(type.outputs.length)];
    for (const samples of this.samples) {
      cellFunction(type)(
        Int32Array.from(pins, (term) => samples[term]),
        IN_ORDER,
        0,
        results,
        0,
      );
      samples.push(...results);
    }
    const depth = Math.max(...pins.map((term) => this.depths[term]));
    for (let output = 0; output < results.length; output++) {
      this.nodes.push(node);
      this.depths.push(depth);
    }
    return node.first;
  }
}
