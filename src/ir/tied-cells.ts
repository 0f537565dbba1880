/* What is left of each cell once constants are propagated and unread logic is removed, as a flow that flattens leaves it. */

import { type CellLogic, type CellType, coneOf } from './cell-type.js';
import { markedOutputs } from './liveness.js';
import { markNets, type Netlist, ONE, outputPorts, pinsOf, ZERO } from './netlist.js';
import { REGISTER } from './register.js';
import { simplified } from './simplify.js';

const FREE = 2;

/** The gates behind a cell's live outputs. */
export interface Trimmed {
  /** With all the cell's pins and outputs. */
  readonly logic: CellLogic;
  readonly live: number;
  /** Flags the signals that the live outputs read. */
  readonly used: readonly boolean[];
}

/** A type with some pins tied. */
class TiedCell {
  /** For each output, its constant or FREE. */
  readonly values: readonly number[];
  private readonly logic;
  private readonly byOutputs: Trimmed[] = [];

  constructor(type: CellType, pins: readonly number[]) {
    this.logic = simplified(type, (signal) =>
      signal < pins.length && pins[signal] !== FREE ? pins[signal] : undefined,
    );
    this.values = this.logic.results.map((signal) => {
      const kind = this.logic.gates[signal - pins.length]?.kind;
      return kind === 'zero' ? ZERO : kind === 'one' ? ONE : FREE;
    });
  }

  behind(live: number): Trimmed {
    return (this.byOutputs[live] ??= { logic: this.logic, live, used: coneOf(this.logic, live) });
  }
}

/** Visits each cell that is no register, last first. Cells that are trimmed alike get the same object. */
export function trimCells(netlist: Netlist, visit: (cell: number, trimmed: Trimmed) => void): void {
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
  for (let cell = 0; cell < cellCount; cell++) {
    if (types[typeOf[cell]] === REGISTER) live[pins[pinStart[cell]]] = 1;
    else {
      const own = tiedCellAt(cell).values;
      for (let output = 0; output < own.length; output++) values[outputStart[cell] + output] = own[output];
    }
  }
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    if (types[typeOf[cell]] === REGISTER) continue;
    const trimmed = tiedCellAt(cell).behind(markedOutputs(netlist, cell, live));
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++)
      if (trimmed.used[at - pinStart[cell]]) live[pins[at]] = 1;
    visit(cell, trimmed);
  }
}
