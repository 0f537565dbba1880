/*
 * Every fault model lists, for one cell, the rows in which each fault makes outputs wrong. All that follows sees only
 * those effects.
 */

import {
  type CellType,
  cellType,
  coneOf,
  evaluateRow,
  type FaultyTable,
  formatRow,
  formatWord,
} from '../ir/cell-type.js';
import { getOrAdd, memoized, range } from '../support/collections.js';

/** In `row`, the outputs in `flips` are wrong. */
export interface Effect {
  readonly row: number;
  readonly flips: number;
}

/** A fault is detected when any one of its effects reaches an output. */
export interface CellFault {
  readonly effects: readonly Effect[];
  readonly label: string;
}

export interface FaultModel {
  readonly name: FaultModelName;
  /** Faults sit on gates and on the array's inputs; otherwise in the tables of whole cells. */
  readonly onGates: boolean;
  /** Only faults that can change a result in normal operation need a test. */
  readonly normalOnly: boolean;
  /** Any number of cells can be faulty at once. `faults` still gives those of one cell. */
  readonly severalCells?: boolean;
  /** The faults of a cell whose outputs in `live` have a path to a port. */
  readonly faults: (type: CellType, live: number) => readonly CellFault[];
}

function cached(list: (type: CellType, live: number) => CellFault[]): FaultModel['faults'] {
  const byType = memoized<CellType, Map<number, CellFault[]>>(() => new Map());
  return (type, live) => getOrAdd(byType(type), live, () => list(type, live));
}

/** A listed fault that spoils only outputs without a path to a port is no fault. */
function listedFaults(type: CellType, listed: readonly FaultyTable[], live: number): CellFault[] {
  return listed.flatMap(({ name, table }) => {
    const effects = range(table.length)
      .map((row) => ({ row, flips: (table[row] ^ type.table[row]) & live }))
      .filter(({ flips }) => flips);
    return effects.length > 0 ? { effects, label: `fault ${name}` } : [];
  });
}

const tableFaults = cached((type, live) => {
  if (type.listed) return listedFaults(type, type.listed, live);
  const words = range(live + 1).filter((flips) => flips && (flips & live) === flips);
  return range(type.table.length).flatMap((row) =>
    words.map((flips) => ({
      effects: [{ row, flips }],
      get label() {
        return `${formatRow(type, row)} gives ${formatWord(type, type.table[row] ^ flips, live)}`.trim();
      },
    })),
  );
});

/** Stands for an input of the array, which can be stuck like a gate's pin. */
export const INPUT_BUFFER = cellType({
  name: 'input',
  inputs: ['in'],
  outputs: ['out'],
  gates: [],
  results: [0],
});

const stuckAtFaults = cached((type, live) => {
  if (type === INPUT_BUFFER) {
    return live
      ? [0, 1].map((value) => ({ effects: [{ row: value ^ 1, flips: 1 }], label: `stuck at ${value}` }))
      : [];
  }
  const used = coneOf(type, live).slice(type.inputs.length);
  return type.gates.flatMap(({ kind, operands, name }, gate) => {
    if (!used[gate] || operands.length === 0) return [];
    return range(2 * operands.length + 2).map((at) => {
      const stuck = { gate, pin: at >> 1, value: at & 1 };
      const effects = range(type.table.length)
        .map((row) => ({ row, flips: (evaluateRow(type, row, stuck) ^ type.table[row]) & live }))
        .filter(({ flips }) => flips);
      const pin = stuck.pin === operands.length ? 'output' : `input ${stuck.pin + 1}`;
      return { effects, label: `gate ${gate + 1} (${name ?? kind}) ${pin} stuck at ${stuck.value}` };
    });
  });
});

export type FaultModelName = 'cell' | 'functional' | 'stuck-at' | 'multi-cell';

export const FAULT_MODELS: Readonly<Record<FaultModelName, FaultModel>> = {
  cell: { name: 'cell', onGates: false, normalOnly: false, faults: tableFaults },
  functional: { name: 'functional', onGates: false, normalOnly: true, faults: tableFaults },
  'stuck-at': { name: 'stuck-at', onGates: true, normalOnly: false, faults: stuckAtFaults },
  'multi-cell': {
    name: 'multi-cell',
    onGates: false,
    normalOnly: false,
    severalCells: true,
    faults: tableFaults,
  },
};
