/* Finds full and half adders among the gates of one cell, by their truth tables, however they are written. */

import { type CellLogic, signalsInRow } from '../ir/cell-type.js';
import { range, sortedSet } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import { subsetsOfSize } from '../support/subsets.js';

/** The search tries every three signals. */
const MAX_SIGNALS = 80;

/** A signal of the cell, or its inverse. */
export interface Polarised {
  readonly signal: number;
  readonly isInverted: boolean;
}

export interface AdderMatch {
  readonly operands: readonly Polarised[];
  readonly sum: Polarised;
  readonly carry: Polarised;
}

/** The signals that the live outputs read, where each adder gives its sum and its carry. */
export function signalsNeeded(
  { inputs, gates, results }: CellLogic,
  live: number,
  adders: readonly AdderMatch[],
): Set<number> {
  const needed = new Set(bitsOf(live).map((output) => results[output]));
  for (const signal of needed) {
    const adder = adders.find(({ sum, carry }) => signal === sum.signal || signal === carry.signal);
    const read = adder?.operands.map((each) => each.signal) ?? gates[signal - inputs.length]?.operands ?? [];
    for (const operand of read) needed.add(operand);
  }
  return needed;
}

/** Ordered by their last signal, so that an adder is found before those that read it. */
function groupsOf(signals: readonly number[], size: number): number[][] {
  return Array.from(subsetsOfSize(signals.toReversed(), size), (group) => group.reverse()).reverse();
}

/** `sizes` has 3 to allow full adders and 2 for half adders, in that order. A subtractor is a full adder with one operand inverted. */
export function matchAdders(logic: CellLogic, live: number, sizes: readonly number[]): AdderMatch[] {
  const adders: AdderMatch[] = [];
  if (signalsNeeded(logic, live, []).size > MAX_SIGNALS) return adders;
  const rows = range(1 << logic.inputs.length).map((row) => signalsInRow(logic, row));
  const tables = rows[0].map((_, signal) => BigInt(`0b${rows.map((values) => values[signal]).join('')}`));
  const all = (1n << BigInt(rows.length)) - 1n;

  function matchOn(signals: readonly number[], needed: readonly number[]): AdderMatch | undefined {
    const taken = adders.flatMap(({ sum, carry }) => [sum.signal, carry.signal]);
    const isFull = signals.length === 3;
    // A half adder saves so little that inside other logic it only stands in ABC's way.
    const later = needed.filter(
      (signal) =>
        signal > signals.at(-1)! &&
        signal >= logic.inputs.length &&
        !taken.includes(signal) &&
        (isFull || logic.results.includes(signal)),
    );
    const find = (table: bigint): Polarised | undefined => {
      const signal =
        later.findLast((each) => tables[each] === table) ??
        later.findLast((each) => isFull && tables[each] === (table ^ all));
      return signal === undefined ? undefined : { signal, isInverted: tables[signal] !== table };
    };
    for (const inverted of isFull ? [-1, 0, 1, 2] : [-1]) {
      const [x, y, z = 0n] = signals.map((signal, at) => tables[signal] ^ (at === inverted ? all : 0n));
      const sum = find(x ^ y ^ z);
      const carry = sum && find((x & y) | (z & (x | y)));
      if (!carry) continue;
      const patterns = new Set(rows.map((values) => signals.map((signal) => values[signal]).join('')));
      if (patterns.size < 1 << signals.length) return undefined;
      return { operands: signals.map((signal, at) => ({ signal, isInverted: at === inverted })), sum, carry };
    }
    return undefined;
  }

  for (const size of sizes) {
    let needed = sortedSet(signalsNeeded(logic, live, adders));
    for (const signals of groupsOf(needed, size)) {
      const match = signals.every((signal) => needed.includes(signal)) && matchOn(signals, needed);
      if (!match) continue;
      adders.push(match);
      needed = sortedSet(signalsNeeded(logic, live, adders));
    }
  }
  return adders;
}
