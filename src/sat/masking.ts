/*
 * Decides whether any combination of faulty cells passes a test and still changes a result, by SAT with every table
 * entry an unknown.
 */

import { FIRST_INPUT, inputPorts, type Netlist, pinsOf, resultsOnly, typeOfCell } from '../ir/netlist.js';
import { bitAt, LANES, type Vector, type Vectors } from '../ir/vectors.js';
import type { Combination } from '../sim/fault-combinations.js';
import { outputNets, simulateBlock } from '../sim/logic.js';
import { getOrAdd, range, sum } from '../support/collections.js';
import { MASKING } from './budget.js';
import { equate, netLiterals, spelling, xor } from './formulas.js';
import { FALSE, type Literal, type Solver, TRUE, withSolver } from './solver.js';

/** Faults that pass a test together, and normal operands for which they change a result. */
export interface Masking {
  readonly faults: Combination;
  readonly operands: Vector;
}

/** A circuit in which every entry of every table is an unknown, so that one solution is one combination of faults. */
class UnknownCircuit {
  /** By cell, row and output. */
  private readonly entries: Literal[][][];
  /** The outputs of a cell for the literals at its pins: vectors that agree on them share these. */
  private readonly applied = new Map<string, Literal[]>();

  constructor(
    private readonly solver: Solver,
    private readonly netlist: Netlist,
  ) {
    this.entries = range(netlist.cellCount).map((cell) => this.tableOf(cell));
  }

  /** The literal of each net. `settled` gives those whose value is prescribed. */
  evaluate(inputs: readonly Literal[], settled: (net: number) => Literal | undefined): Literal[] {
    const { solver, netlist } = this;
    const nets = [FALSE, TRUE, ...inputs];
    this.entries.forEach((table, cell) => {
      const pins = Array.from(pinsOf(netlist, cell), (net) => nets[net]);
      for (const output of getOrAdd(this.applied, `${cell} ${pins.join()}`, () => this.lookUp(table, pins))) {
        const value = settled(nets.length) ?? output;
        equate(solver, output, value);
        nets.push(value);
      }
    });
    return nets;
  }

  /** Assumptions under which a cell is good. */
  goodness(cell: number): Literal[] {
    const { table } = typeOfCell(this.netlist, cell);
    return this.entries[cell].flatMap((word, row) =>
      word.map((entry, output) => ((table[row] >> output) & 1 ? entry : -entry)),
    );
  }

  faults(): Combination {
    const tables = this.entries.map((table, cell) => {
      const words = table.map((word) =>
        sum(word.map((entry, output) => Number(this.solver.value(entry)) << output)),
      );
      return [cell, Uint8Array.from(words)] as const;
    });
    return new Map(
      tables.filter(([cell, table]) => table.join() !== typeOfCell(this.netlist, cell).table.join()),
    );
  }

  private tableOf(cell: number): Literal[][] {
    const { solver } = this;
    const { table, listed, outputs } = typeOfCell(this.netlist, cell);
    const entries = range(table.length).map(() => outputs.map(() => solver.variable()));
    const choices = (listed ? [{ table }, ...listed] : []).map((choice) => {
      const chosen = solver.variable();
      entries.forEach((word, row) =>
        word.forEach((entry, output) =>
          solver.add([-chosen, (choice.table[row] >> output) & 1 ? entry : -entry]),
        ),
      );
      return chosen;
    });
    if (listed) solver.add(choices);
    return entries;
  }

  private lookUp(table: readonly Literal[][], pins: readonly Literal[]): Literal[] {
    const { solver } = this;
    const possible = table
      .map((word, row) => ({ word, when: spelling(pins, row) }))
      .filter(({ when }) => !when.includes(FALSE));
    if (possible.length === 1) return possible[0].word;
    return table[0].map((_, output) => {
      const result = solver.variable();
      for (const { word, when } of possible) {
        const otherwise = when.map((literal) => -literal);
        solver.add([...otherwise, -result, word[output]]);
        solver.add([...otherwise, result, -word[output]]);
      }
      return result;
    });
  }
}

/** Inner wires that their cells could agree to invert. That changes nothing outside, so one of the two codes will do. */
function freeToInvert(netlist: Netlist): Uint8Array {
  const free = new Uint8Array(netlist.netCount).fill(1);
  for (const net of outputNets(netlist)) free[net] = 0;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    if (!typeOfCell(netlist, cell).listed) continue;
    free.fill(0, netlist.outputStart[cell], netlist.outputStart[cell + 1]);
    for (const net of pinsOf(netlist, cell)) free[net] = 0;
  }
  return free;
}

function requirePassing(circuit: UnknownCircuit, netlist: Netlist, vectors: Vectors, masked?: Vectors): void {
  const free = freeToInvert(netlist);
  const responses = Array.from(outputNets(netlist));
  vectors.blocks.forEach((block, at) => {
    const good = simulateBlock(netlist, block);
    for (let vector = at * LANES; vector < Math.min((at + 1) * LANES, vectors.count); vector++) {
      const valueOf = (net: number): Literal => ((good[net] >>> (vector % LANES)) & 1 ? TRUE : FALSE);
      const compared = new Set(responses.filter((_, bit) => !masked || !bitAt(masked, vector, bit)));
      const inputs = range(vectors.width).map((bit) => valueOf(FIRST_INPUT + bit));
      circuit.evaluate(inputs, (net) =>
        compared.has(net) || (vector === 0 && free[net]) ? valueOf(net) : undefined,
      );
    }
  });
}

/** Returns the operands. */
function requireWrongResult(circuit: UnknownCircuit, solver: Solver, netlist: Netlist): Literal[] {
  const operands = inputPorts(netlist).flatMap(({ nets, test }) =>
    Array.from(nets, () => (test ? FALSE : solver.variable())),
  );
  const faulty = circuit.evaluate(operands, () => undefined);
  const good = netLiterals(solver, netlist, operands);
  solver.add(Array.from(outputNets(resultsOnly(netlist)), (net) => xor(solver, good[net], faulty[net])));
  return operands;
}

/**
 * Decides over all combinations of faulty tables, in any number of cells, whether one passes the vectors and yet
 * changes a result in normal operation. `masked` marks the response bits that are not compared.
 */
export function findMasking(
  netlist: Netlist,
  vectors: Vectors,
  conflicts: number,
  masked?: Vectors,
): Masking | 'none' | 'undecided' {
  const entries = sum(
    Array.from(
      netlist.typeOf,
      (type) => netlist.types[type].table.length * netlist.types[type].outputs.length,
    ),
  );
  if (entries * (vectors.count + 1) > MASKING.entriesApplied) return 'undecided';
  return withSolver((solver) => {
    const circuit = new UnknownCircuit(solver, netlist);
    requirePassing(circuit, netlist, vectors, masked);
    const operands = requireWrongResult(circuit, solver, netlist);
    const outcome = solver.solve([], conflicts);
    if (outcome !== 'satisfiable') return outcome === 'unsatisfiable' ? 'none' : 'undecided';

    // An example with few faulty cells explains more.
    const read = (): Masking => ({ faults: circuit.faults(), operands: solver.values(operands) });
    let found = read();
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const good = circuit.goodness(cell);
      if (found.faults.has(cell) && solver.solve(good, MASKING.conflictsToSpareACell) === 'satisfiable')
        found = read();
      if (!found.faults.has(cell)) for (const literal of good) solver.add([literal]);
    }
    return found;
  });
}
