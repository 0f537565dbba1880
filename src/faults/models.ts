/*
 * Every fault model lists, for one cell, the rows in which each fault makes outputs wrong. All that follows sees only
 * those effects.
 */

import { type CellType, type FaultyTable, formatRow, formatWord, pinBit } from '../ir/cell-type.js';
import { REGISTER } from '../ir/register.js';
import { getOrAdd, memoized, range } from '../support/collections.js';
import { bitsOf } from '../support/numbers.js';
import { faultyPins, type PinPlace } from './pins.js';

/** In `row`, the outputs in `flips` are wrong. */
export interface Effect {
  readonly row: number;
  readonly flips: number;
}

/** A fault is detected when any one of its effects reaches an output. */
export interface CellFault {
  readonly effects: readonly Effect[];
  readonly label: string;
  /** Of a delay fault: it acts only where the vector before gave the cell one of these rows. */
  readonly launch?: readonly number[];
  /** Of one that is a slow pin: which, and the value that it keeps. */
  readonly slow?: PinPlace & { readonly old: number };
}

export function effectsOf(faults: readonly CellFault[]): Effect[] {
  return faults.flatMap(({ effects }) => effects);
}

/** Equal for the faults of a site that no test tells apart. */
export const behaviourOf = memoized(({ effects, launch }: CellFault): string =>
  JSON.stringify([effects, launch]),
);

export interface FaultModel {
  /** A fabric always has its own model, and an array any other. */
  readonly name: FaultModelName | 'fabric';
  /** Faults sit on gates and on the array's inputs; otherwise in the tables of whole cells. */
  readonly onGates: boolean;
  /** Only faults that can change a result in normal operation need a test. */
  readonly normalOnly: boolean;
  /** Any number of cells can be faulty at once. `faults` still gives those of one cell. */
  readonly severalCells?: boolean;
  /** Of a model of delay faults: the static model whose test captures each of them, once it is launched. */
  readonly captures?: FaultModel;
  /** The faults of a cell whose outputs in `live` have a path to a port. */
  readonly faults: (type: CellType, live: number) => readonly CellFault[];
}

function cached(list: (type: CellType, live: number) => CellFault[]): FaultModel['faults'] {
  const byType = memoized<CellType, Map<number, CellFault[]>>(() => new Map());
  return (type, live) => getOrAdd(byType(type), live, () => list(type, live));
}

/** Of a fault under which the cell gives these words. */
function effectsIn({ table }: CellType, live: number, wordIn: (row: number) => number): Effect[] {
  return range(table.length)
    .map((row) => ({ row, flips: (wordIn(row) ^ table[row]) & live }))
    .filter(({ flips }) => flips);
}

/** A listed fault that spoils only outputs without a path to a port is no fault. */
function listedFaults(type: CellType, listed: readonly FaultyTable[], live: number): CellFault[] {
  return listed.flatMap(({ name, table }) => {
    const effects = effectsIn(type, live, (row) => table[row]);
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

// A flip-flop's stuck pins are listed with the clocked faults.
const stuckAtFaults = cached((type, live) =>
  faultyPins(type, type === REGISTER ? 0 : live).flatMap((pin) =>
    [0, 1].map((value) => ({
      effects: effectsIn(type, live, (row) => pin.wordIn(row, value)),
      label: `${pin.name}stuck at ${value}`,
    })),
  ),
);

/** A slow pin is stuck at its old value for one vector. */
const transitionFaults = cached((type, live) =>
  faultyPins(type, live).flatMap((pin) =>
    [0, 1].map((old) => ({
      effects: effectsIn(type, live, (row) => pin.wordIn(row, old)),
      launch: range(type.table.length).filter((row) => pin.valueIn(row) === old),
      slow: { gate: pin.gate, pin: pin.pin, old },
      label: `${pin.name}slow to ${old ? 'fall' : 'rise'}`,
    })),
  ),
);

const cellTransitionFaults = cached((type, live) =>
  range(type.table.length).flatMap((before) =>
    type.inputs.flatMap((name, pin) => {
      const row = before ^ pinBit(type, pin);
      return bitsOf((type.table[before] ^ type.table[row]) & live).map((output) => ({
        effects: [{ row, flips: 1 << output }],
        launch: [before],
        get label() {
          return `${type.outputs[output]} is slow when ${name} changes from ${formatRow(type, before)}`;
        },
      }));
    }),
  ),
);

export type FaultModelName =
  'cell' | 'functional' | 'stuck-at' | 'multi-cell' | 'transition' | 'cell-transition';

const CELL: FaultModel = { name: 'cell', onGates: false, normalOnly: false, faults: tableFaults };
const STUCK_AT: FaultModel = { name: 'stuck-at', onGates: true, normalOnly: false, faults: stuckAtFaults };

export const FAULT_MODELS: Readonly<Record<FaultModelName, FaultModel>> = {
  cell: CELL,
  functional: { ...CELL, name: 'functional', normalOnly: true },
  'stuck-at': STUCK_AT,
  'multi-cell': { ...CELL, name: 'multi-cell', severalCells: true },
  transition: { ...STUCK_AT, name: 'transition', faults: transitionFaults, captures: STUCK_AT },
  'cell-transition': { ...CELL, name: 'cell-transition', faults: cellTransitionFaults, captures: CELL },
};
