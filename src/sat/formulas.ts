import type { CellFault, Effect } from '../faults/models.js';
import type { CellType, GateKind } from '../ir/cell-type.js';
import { type Netlist, pinsOf, typeOfCell } from '../ir/netlist.js';
import { getOrAdd } from '../support/collections.js';
import { FALSE, type Literal, type Solver, TRUE } from './solver.js';

// Each function returns a literal equal to its formula, and makes no variable where constants settle it.

export function and(solver: Solver, literals: readonly Literal[]): Literal {
  // The clause that implies the result. The FALSE that keeps its place also settles the constants.
  const clause: Literal[] = [FALSE];
  for (let at = 0; at < literals.length; at++) {
    const literal = literals[at];
    if (clause.includes(literal)) return FALSE;
    if (!clause.includes(-literal)) clause.push(-literal);
  }
  if (clause.length <= 2) return -clause[clause.length - 1];
  const result = (clause[0] = solver.variable());
  for (let at = 1; at < clause.length; at++) solver.add([-result, -clause[at]]);
  solver.add(clause);
  return result;
}

export function or(solver: Solver, literals: readonly Literal[]): Literal {
  const negated = literals.map((literal) => -literal);
  return -and(solver, negated);
}

export function xor(solver: Solver, x: Literal, y: Literal): Literal {
  if (Math.abs(x) === TRUE) return x === TRUE ? -y : y;
  if (Math.abs(y) === TRUE) return y === TRUE ? -x : x;
  if (Math.abs(x) === Math.abs(y)) return x === y ? FALSE : TRUE;
  const result = solver.variable();
  solver.add([-result, x, y]);
  solver.add([-result, -x, -y]);
  solver.add([result, -x, y]);
  solver.add([result, x, -y]);
  return result;
}

export function equate(solver: Solver, x: Literal, y: Literal, condition: Literal = TRUE): void {
  if (x === y) return;
  solver.add([-condition, -x, y]);
  solver.add([-condition, x, -y]);
}

const GATES: Record<GateKind, (solver: Solver, x: Literal, y: Literal, z: Literal) => Literal> = {
  zero: () => FALSE,
  one: () => TRUE,
  not: (_, x) => -x,
  and: (solver, x, y) => and(solver, [x, y]),
  or: (solver, x, y) => -and(solver, [-x, -y]),
  xor,
  mux: (solver, x, y, z) => or(solver, [and(solver, [x, y]), and(solver, [-x, z])]),
};

/** The outputs of a cell's gates. */
export function cellOutputs(solver: Solver, type: CellType, pins: readonly Literal[]): Literal[] {
  const signals = [...pins];
  for (const { kind, operands } of type.gates) {
    const [x, y, z] = operands.map((signal) => signals[signal]);
    signals.push(GATES[kind](solver, x, y, z));
  }
  return type.results.map((signal) => signals[signal]);
}

/** The literal of every net of a good circuit. */
export function netLiterals(solver: Solver, netlist: Netlist, inputs: readonly Literal[]): Literal[] {
  const nets = [FALSE, TRUE, ...inputs];
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const pins = Array.from(pinsOf(netlist, cell), (net) => nets[net]);
    nets.push(...cellOutputs(solver, typeOfCell(netlist, cell), pins));
  }
  return nets;
}

/** The literals that all hold when `pins`, highest bit first, spell `row`. */
export function spelling(pins: readonly Literal[], row: number): Literal[] {
  return pins.map((literal, pin) => ((row >> (pins.length - 1 - pin)) & 1 ? literal : -literal));
}

export function atMostOne(solver: Solver, literals: readonly Literal[]): void {
  const open = literals.filter((literal) => literal !== FALSE);
  if (open.length <= 16) {
    for (let at = 1; at < open.length; at++)
      for (let other = 0; other < at; other++) solver.add([-open[at], -open[other]]);
    return;
  }
  const some = solver.variable();
  atMostOne(solver, [...open.slice(0, 8), some]);
  atMostOne(solver, [...open.slice(8), -some]);
}

/** Whether the weights of the true literals add up to less than `limit`. */
export function sumBelow(
  solver: Solver,
  terms: readonly { literal: Literal; weight: number }[],
  limit: number,
): Literal {
  const known = new Map<string, Literal>();
  function restBelow(from: number, room: number): Literal {
    if (room <= 0 || from === terms.length) return room > 0 ? TRUE : FALSE;
    return getOrAdd(known, `${from} ${room}`, () => {
      const { literal, weight } = terms[from];
      return and(solver, [
        restBelow(from + 1, room),
        or(solver, [-literal, restBelow(from + 1, room - weight)]),
      ]);
    });
  }
  return restBelow(0, limit);
}

/** Whether the pins spell the row of one of a fault's effects. */
export function receivesAny(solver: Solver, pins: readonly Literal[], effects: readonly Effect[]): Literal {
  return or(
    solver,
    effects.map(({ row }) => and(solver, spelling(pins, row))),
  );
}

/** The outputs of a faulty cell, from its pins and the outputs that a good one would give. */
export function withFault(
  solver: Solver,
  { effects }: CellFault,
  pins: readonly Literal[],
  outputs: readonly Literal[],
): Literal[] {
  return outputs.map((literal, output) =>
    xor(
      solver,
      literal,
      receivesAny(
        solver,
        pins,
        effects.filter(({ flips }) => (flips >> output) & 1),
      ),
    ),
  );
}
