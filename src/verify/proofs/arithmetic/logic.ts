/* The cells of an operator, as the proofs of its function see them. */

import type { CellType } from '../../../ir/cell-type.js';
import { ONE, ZERO } from '../../../ir/netlist.js';
import type { Word } from '../../../ir/structure.js';
import { and, cellOutputs, equate, or, xor } from '../../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE } from '../../../sat/solver.js';
import { getOrAdd } from '../../../support/collections.js';
import { postOrder } from '../../../support/graph.js';

export interface Wired {
  readonly type: CellType;
  readonly inputs: Word;
  readonly outputs: Word;
}

export type Drivers = ReadonlyMap<number, Wired>;

/** These questions are small, and far inside this limit. */
const CONFLICTS = 1_000_000;

/** The cells between some nets and others behind them, each after those that it reads. */
export function cellsBetween(drivers: Drivers, from: Word, to: Word): Wired[] {
  const isCut = new Set([ZERO, ONE, ...from]);
  const firstOutputs = (nets: Word): number[] =>
    nets.flatMap((net) => (isCut.has(net) ? [] : (drivers.get(net)?.outputs[0] ?? [])));
  return postOrder(firstOutputs(to), (net) => firstOutputs(drivers.get(net)!.inputs)).map((net) =>
    drivers.get(net)!,
  );
}

/** Gives the literals of any word up to `to`, while those of `from` may have any value. */
export function encoded(solver: Solver, drivers: Drivers, from: Word, to: Word): (word: Word) => Literal[] {
  const literals = new Map([
    [ZERO, FALSE],
    [ONE, TRUE],
  ]);
  const literalsOf = (word: Word): Literal[] =>
    word.map((net) => getOrAdd(literals, net, () => solver.variable()));
  literalsOf(from);
  const encode = ({ type, inputs, outputs }: Wired): void =>
    cellOutputs(solver, type, literalsOf(inputs)).forEach((literal, at) =>
      equate(
        solver,
        literal,
        getOrAdd(literals, outputs[at], () => literal),
      ),
    );
  cellsBetween(drivers, from, to).forEach(encode);
  literalsOf(to);
  // Operators share like cells, so one of `from` may follow from nets that are there.
  for (const cell of new Set(from.flatMap((net) => drivers.get(net) ?? [])))
    if (cell.inputs.every((net) => literals.has(net))) encode(cell);
  return literalsOf;
}

/** The bits of `x + y + carry`, and last the carry out. */
export function added(
  solver: Solver,
  x: readonly Literal[],
  y: readonly Literal[],
  carry: Literal,
): Literal[] {
  const bits = x.map((own, bit) => {
    const half = xor(solver, own, y[bit]);
    const total = xor(solver, half, carry);
    carry = or(solver, [and(solver, [own, y[bit]]), and(solver, [half, carry])]);
    return total;
  });
  return [...bits, carry];
}

/** It goes from the lowest bit up, and each one that is proved helps with the next. */
export function areEqual(solver: Solver, x: readonly Literal[], y: readonly Literal[]): boolean {
  return x.every((own, bit) => {
    const differs = xor(solver, own, y[bit]);
    if (differs !== FALSE && solver.solve([differs], CONFLICTS) !== 'unsatisfiable') return false;
    solver.add([-differs]);
    return true;
  });
}
