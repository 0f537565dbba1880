/*
 * An estimate of area that needs no library: the gates that are left once constants are propagated and unread logic is
 * removed, as a synthesis flow that flattens would leave them. The weights are the areas of the osu018 cells.
 */

import { getOrAdd, memoized, range, sum } from '../support/collections.js';
import { applyEdits } from './apply-edits.js';
import { type CellType, coneOf, type GateKind } from './cell-type.js';
import type { Edit } from './edits.js';
import { markedOutputs } from './liveness.js';
import { markNets, type Netlist, ONE, outputPorts, pinsOf, ZERO } from './netlist.js';
import { REGISTER } from './register.js';
import { simplified } from './simplify.js';

export const AREA_UNIT = 'NAND2';
/** The share of the source's area that test hardware should stay under. */
export const AREA_LIMIT = 0.25;

export interface Area {
  readonly source: number;
  readonly added: number;
  readonly unit: typeof AREA_UNIT;
}

/** In thirds of a NAND, so that sums are exact. Mapping absorbs inversions, so an AND counts as a NAND, and an inverter only where it drives an output. */
const THIRDS: Record<GateKind | 'register', number> = {
  zero: 0,
  one: 0,
  not: 2,
  and: 3,
  or: 3,
  xor: 7,
  mux: 6,
  register: 22,
};
const FREE = 2;

/** A type with some pins tied. */
class TiedCell {
  /** For each output, its constant or FREE. */
  readonly values: readonly number[];
  private readonly logic;
  private readonly byOutputs = new Map<number, { thirds: number; pins: readonly number[] }>();

  constructor(type: CellType, pins: readonly number[]) {
    this.logic = simplified(type, (signal) =>
      signal < pins.length && pins[signal] !== FREE ? pins[signal] : undefined,
    );
    this.values = this.logic.results.map((signal) => {
      const kind = this.logic.gates[signal - pins.length]?.kind;
      return kind === 'zero' ? ZERO : kind === 'one' ? ONE : FREE;
    });
  }

  /** The area behind some outputs, and the pins that they read. */
  behind(outputs: number): { thirds: number; pins: readonly number[] } {
    return getOrAdd(this.byOutputs, outputs, () => {
      const { inputs, gates, results } = this.logic;
      const used = coneOf(this.logic, outputs);
      const counted = gates.filter(
        ({ kind }, at) =>
          used[inputs.length + at] && (kind !== 'not' || results.includes(inputs.length + at)),
      );
      return {
        thirds: sum(counted.map(({ kind }) => THIRDS[kind])),
        pins: range(inputs.length).filter((pin) => used[pin]),
      };
    });
  }
}

/** In NAND gates. */
export const areaOf = memoized((netlist: Netlist): number => {
  const { cellCount, types, typeOf, pins, pinStart, outputStart } = netlist;
  const values = new Uint8Array(netlist.netCount).fill(FREE);
  values.set([ZERO, ONE]);
  const known = types.map((): TiedCell[] => []);
  const tiedCellAt = (cell: number): TiedCell => {
    let key = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) key = 3 * key + FREE - values[pins[at]];
    return (known[typeOf[cell]][key] ??= new TiedCell(
      types[typeOf[cell]],
      Array.from(pinsOf(netlist, cell), (net) => values[net]),
    ));
  };
  const live = markNets(netlist, outputPorts(netlist));
  let thirds = 0;
  for (let cell = 0; cell < cellCount; cell++) {
    if (types[typeOf[cell]] === REGISTER) {
      thirds += THIRDS.register;
      live[pins[pinStart[cell]]] = 1;
    } else tiedCellAt(cell).values.forEach((value, output) => (values[outputStart[cell] + output] = value));
  }
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const own = tiedCellAt(cell).behind(markedOutputs(netlist, cell, live));
    thirds += own.thirds;
    for (const pin of own.pins) live[pins[pinStart[cell] + pin]] = 1;
  }
  return thirds / 3;
});

export function addedArea(source: Netlist, design: Netlist): Area {
  const rounded = (area: number): number => Math.round(10 * area) / 10;
  return {
    source: rounded(areaOf(source)),
    added: rounded(areaOf(design) - areaOf(source)),
    unit: AREA_UNIT,
  };
}

/** Of the hardware of these edits. Changed cells are left out: they are what brings a test down to its lower bound. */
export function testPointShare(source: Netlist, edits: readonly Edit[]): number {
  const kept = edits.some(({ kind }) => kind === 'replace')
    ? edits.filter(({ kind }) => kind !== 'replace')
    : edits;
  return shareOf(addedArea(source, applyEdits(source, kept).netlist));
}

export function shareOf({ source, added }: Area): number {
  return added === 0 ? 0 : added / Math.max(1, source);
}

/** `12%`, or `0.4%` where that would be none. */
export function formatShare(area: Area): string {
  const percent = 100 * shareOf(area);
  return `${percent.toFixed(percent > 0 && percent < 1 ? 1 : 0)}%`;
}
