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
interface TiedCell {
  readonly logic: CellLogic;
  /** For each output, its constant or FREE. */
  readonly values: readonly number[];
  readonly hasConstant: boolean;
}

function tiedCell(type: CellType, pins: readonly number[]): TiedCell {
  const logic = simplified(type, (signal) => (pins[signal] === FREE ? undefined : pins[signal]));
  const values = logic.results.map((signal) => {
    const kind = logic.gates[signal - pins.length]?.kind;
    return kind === 'zero' ? ZERO : kind === 'one' ? ONE : FREE;
  });
  return { logic, values, hasConstant: values.some((value) => value !== FREE) };
}

/** What is left of each cell, as its position in `kinds`. A register has -1. */
export function trimCells(netlist: Netlist): { kinds: Trimmed[]; kindOf: Int32Array } {
  const { cellCount, types, typeOf, pins, pinStart, outputStart } = netlist;
  const values = new Uint8Array(netlist.netCount).fill(FREE);
  values.set([ZERO, ONE]);
  const [tied, tiedIds] = [[] as TiedCell[], types.map((): number[] => [])];
  const [live, register] = [markNets(netlist, outputPorts(netlist)), types.indexOf(REGISTER)];
  // It holds positions in `tied` until the second pass.
  const kindOf = new Int32Array(cellCount).fill(-1);
  const valuesAt = (cell: number): number[] => Array.from(pinsOf(netlist, cell), (net) => values[net]);
  for (let cell = 0; cell < cellCount; cell++) {
    const type = typeOf[cell];
    if (type === register) {
      live[pins[pinStart[cell]]] = 1;
      continue;
    }
    let key = 0;
    for (let at = pinStart[cell], end = pinStart[cell + 1]; at < end; at++)
      key = 3 * key + FREE - values[pins[at]];
    const id = (kindOf[cell] = tiedIds[type][key] ??= tied.push(tiedCell(types[type], valuesAt(cell))) - 1);
    if (tied[id].hasConstant) values.set(tied[id].values, outputStart[cell]);
  }
  const [kinds, kindIds] = [[] as Trimmed[], tied.map((): number[] => [])];
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const id = kindOf[cell];
    if (id < 0) continue;
    const outputs = markedOutputs(netlist, cell, live);
    const { logic } = tied[id];
    kindOf[cell] = kindIds[id][outputs] ??=
      kinds.push({ logic, live: outputs, used: coneOf(logic, outputs) }) - 1;
    const { used } = kinds[kindOf[cell]];
    for (let pin = 0, at = pinStart[cell], end = pinStart[cell + 1]; at < end; at++, pin++)
      if (used[pin]) live[pins[at]] = 1;
  }
  return { kinds, kindOf };
}
