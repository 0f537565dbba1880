/*
 * How errors cross a good element. Its ports and registers are words. In a mode, which holds its controls, a word may be copied
 * into another, or reach it through logic that never gives two of its values the same result, as a sum does.
 */

import { inletsOf, outletsOf } from '../../ir/elements/element.js';
import { cellsDriving, netsBehind } from '../../ir/liveness.js';
import { type Netlist, ONE, originOfCell, pinsOf, placeOf, typeOfCell, ZERO } from '../../ir/netlist.js';
import { isRegister, registersOf, resetNet } from '../../ir/register.js';
import type { Level } from '../../ir/structure.js';
import { cellOutputs, or, xor } from '../../sat/formulas.js';
import { FALSE, type Literal, TRUE, withSolver } from '../../sat/solver.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';
import { FREE, heldCell } from '../held.js';

const INJECTIVE_CONFLICTS = 20_000;

export interface Word {
  readonly name: string;
  readonly kind: 'inlet' | 'register' | 'outlet';
  /** The nets that hold it, and those that give it its value. An outlet has only the second, and an inlet the first. */
  readonly holds: readonly number[];
  readonly takes: readonly number[];
}

/** A bit for each word. */
export type WordSet = bigint;
export const only = (word: number): WordSet => 1n << BigInt(word);
export const has = (set: WordSet, word: number): boolean => (set & only(word)) !== 0n;

/** The outlets come first and then the inlets, each in their order. */
export const wordsOf = memoized((body: Netlist): Word[] => {
  const { cells, d, q } = registersOf(body);
  // In the order of their indices, so that a register and a port that it feeds are one word to the eye.
  const indexOf = (at: number): number => placeOf(body, cells[at]).at(-1) ?? 0;
  const alike = groupBy(
    [...cells.keys()].sort((x, y) => indexOf(x) - indexOf(y)),
    (at) => {
      const { word, path } = originOfCell(body, cells[at]);
      return word?.name ?? path.map(({ name }) => name).join('.');
    },
  );
  return [
    ...outletsOf(body).map(({ port }): Word => ({
      name: port.name,
      kind: 'outlet',
      holds: [],
      takes: [...port.nets],
    })),
    ...inletsOf(body).map(({ port }): Word => ({
      name: port.name,
      kind: 'inlet',
      holds: [...port.nets],
      takes: [],
    })),
    ...Array.from(alike, ([name, bits]): Word => ({
      name,
      kind: 'register',
      holds: bits.map((at) => q[at]),
      takes: bits.map((at) => d[at]),
    })),
  ];
});

export const wordOfInlet = (body: Netlist, inlet: number): number => outletsOf(body).length + inlet;

/** For each net, the words that it can reach in any number of clocks, with its own. */
export const reachOf = memoized((body: Netlist): WordSet[] => {
  const reach = range(body.netCount).map(() => 0n);
  wordsOf(body).forEach(({ holds, takes }, word) =>
    netsBehind(body, [...holds, ...takes], true).forEach((isBehind, net) => {
      if (isBehind) reach[net] |= only(word);
    }),
  );
  return reach;
});

export function reachOfWord(body: Netlist, word: number): WordSet {
  return wordsOf(body)[word].holds.reduce((all, net) => all | reachOf(body)[net], 0n);
}

export interface Transfer {
  readonly from: number;
  readonly to: number;
  /** Every bit is copied or inverted, once, and no other bit is there. */
  readonly isExact: boolean;
  /** The other words that must be right for an error to come through. */
  readonly sides: WordSet;
  /** It may take a proof, so it is asked last. */
  readonly holds: () => boolean;
}

/** One clock of a body while some inputs are held. */
export class Mode {
  readonly values: Uint8Array;
  /** For each net, the input or the register that it equals or inverts, or -1. */
  readonly copies: Int32Array;
  /** The same where it equals that. */
  readonly equals: Int32Array;
  readonly supports: WordSet[];
  readonly transfers: Transfer[];

  constructor(
    private readonly body: Netlist,
    readonly levels: readonly Level[],
  ) {
    const [words, values] = [wordsOf(body), (this.values = new Uint8Array(body.netCount).fill(FREE))];
    const [copies, supports] = [
      (this.copies = new Int32Array(body.netCount).fill(-1)),
      (this.supports = range(body.netCount).map(() => 0n)),
    ];
    values.set([ZERO, ONE]);
    for (const { net, value } of levels) values[net] = value;
    words.forEach(({ holds }, word) => {
      for (const net of holds.filter((each) => values[each] === FREE))
        [copies[net], supports[net]] = [net, only(word)];
    });
    const isInverse = new Uint8Array(body.netCount);
    for (const cell of logicCells(body)) {
      const pins = [...pinsOf(body, cell)];
      const held = heldCell(
        typeOfCell(body, cell),
        pins.map((net) => values[net]),
      );
      const open = pins.filter((_, pin) => held.matters[pin]);
      held.values.forEach((value, output) => {
        const [net, source] = [
          body.outputStart[cell] + output,
          open.length === 1 ? open[0] : pins[held.follows[output]],
        ];
        values[net] = value;
        if (value !== FREE) return;
        copies[net] = source === undefined ? -1 : copies[source];
        // An output that is no constant, and has one open pin that it does not follow, inverts it.
        if (source !== undefined) isInverse[net] = isInverse[source] ^ Number(held.follows[output] < 0);
        supports[net] = (source === undefined ? open : [source]).reduce(
          (all, each) => all | supports[each],
          0n,
        );
      });
    }
    this.equals = copies.map((source, net) => (isInverse[net] ? -1 : source));
    this.transfers = values[resetNet(body)] === 0 ? [] : words.flatMap((_, to) => this.transfersTo(to));
  }

  /** The words that another one's next value depends on. */
  supportOf(word: number): WordSet {
    return wordsOf(this.body)[word].takes.reduce((all, net) => all | this.supports[net], 0n);
  }

  private transfersTo(to: number): Transfer[] {
    const [words, support] = [wordsOf(this.body), this.supportOf(to)];
    const { takes } = words[to];
    const copied = new Set(takes.map((net) => this.copies[net]));
    return words.flatMap(({ holds }, from): Transfer | [] => {
      if (!has(support, from) || holds.length > takes.length) return [];
      if (holds.every((net) => copied.has(net)))
        return { from, to, isExact: holds.length === takes.length, sides: 0n, holds: () => true };
      let verdict: boolean | undefined;
      return {
        from,
        to,
        isExact: false,
        sides: support & ~only(from),
        holds: () => (verdict ??= this.isInjective(holds, takes)),
      };
    });
  }

  /** Two copies differ in `from` alone. Each result bit that settles a bit of it, as in a sum, shortens the last question. */
  private isInjective(from: readonly number[], to: readonly number[]): boolean {
    const { body, values } = this;
    const cells = cellsDriving(body, netsBehind(body, to, false)).filter((cell) => !isRegister(body, cell));
    return withSolver((solver) => {
      const one = Array.from(values, (value): Literal =>
        value === FREE ? solver.variable() : value ? TRUE : FALSE,
      );
      const other = one.map((literal, net) => (from.includes(net) ? solver.variable() : literal));
      for (const cell of cells) {
        const [own, twin] = [one, other].map((nets) => Array.from(pinsOf(body, cell), (net) => nets[net]));
        const results = cellOutputs(solver, typeOfCell(body, cell), own);
        const others = own.every((literal, pin) => literal === twin[pin])
          ? results
          : cellOutputs(solver, typeOfCell(body, cell), twin);
        one.splice(body.outputStart[cell], results.length, ...results);
        other.splice(body.outputStart[cell], results.length, ...others);
      }
      for (const net of to) solver.add([-xor(solver, one[net], other[net])]);
      const differences = from.map((net) => xor(solver, one[net], other[net]));
      for (const differs of differences) {
        const outcome = solver.solve([differs], INJECTIVE_CONFLICTS);
        if (outcome === 'satisfiable') return false;
        if (outcome === 'unknown') break;
        solver.add([-differs]);
      }
      return solver.solve([or(solver, differences)], INJECTIVE_CONFLICTS) === 'unsatisfiable';
    });
  }
}

const modes = memoized<Netlist, Map<string, Mode>>(() => new Map());

export function modeOf(body: Netlist, levels: readonly Level[]): Mode {
  return getOrAdd(modes(body), JSON.stringify(levels), () => new Mode(body, levels));
}
