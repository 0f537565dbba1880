/* Which nets have a path to a port, in one pass from the outputs back. */

import { memoized, range } from '../support/collections.js';
import { pinEffects } from './cell-type.js';
import { driversOf, markNets, type Netlist, outputPorts, pinsOf, resultsOnly } from './netlist.js';
import { isRegister } from './register.js';

/** The word of a cell's outputs that are marked. */
export function markedOutputs({ outputStart }: Netlist, cell: number, marks: Uint8Array): number {
  let word = 0;
  for (let net = outputStart[cell + 1] - 1; net >= outputStart[cell]; net--) word = (word << 1) | marks[net];
  return word;
}

function markLive(netlist: Netlist, throughGates: boolean): Uint8Array {
  const live = markNets(netlist, outputPorts(netlist));
  const { typeOf, pins, pinStart } = netlist;
  const effects = netlist.types.map(pinEffects);
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
    const outputs = markedOutputs(netlist, cell, live);
    const cellEffects = effects[typeOf[cell]];
    for (let pin = 0; outputs && pin < cellEffects.length; pin++) {
      if (!throughGates || cellEffects[pin].wired & outputs) live[pins[pinStart[cell] + pin]] = 1;
    }
  }
  return live;
}

const [byCell, byGate] = [false, true].map((throughGates) =>
  memoized((netlist: Netlist) => markLive(netlist, throughGates)),
);

/** Marks the nets with a path to a port: through gates, or from any pin of a cell to any of its outputs. */
export function liveNets(netlist: Netlist, throughGates: boolean): Uint8Array {
  return throughGates ? byGate(netlist) : byCell(netlist);
}

/** Marks the nets with a path through gates to a port that is not a test output. */
export function netsBehindResults(netlist: Netlist): Uint8Array {
  return byGate(resultsOnly(netlist));
}

/** Marks these nets, and all that lead to them: within a clock, or `throughRegisters` too. */
export function netsBehind(netlist: Netlist, nets: Iterable<number>, throughRegisters: boolean): Uint8Array {
  const [marks, drivers, waiting] = [new Uint8Array(netlist.netCount), driversOf(netlist), [...nets]];
  for (let net = waiting.pop(); net !== undefined; net = waiting.pop()) {
    if (marks[net]) continue;
    marks[net] = 1;
    const cell = drivers[net];
    if (cell >= 0 && (throughRegisters || !isRegister(netlist, cell))) waiting.push(...pinsOf(netlist, cell));
  }
  return marks;
}

/** The cells that drive a marked net. */
export function cellsDriving({ cellCount, outputStart }: Netlist, marks: Uint8Array): number[] {
  return range(cellCount).filter((cell) =>
    marks.subarray(outputStart[cell], outputStart[cell + 1]).includes(1),
  );
}
