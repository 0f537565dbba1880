/* Logic simulation of 32 vectors a word. Each kind of cell is compiled to one function of word operations. */

import type { CellType, Gate } from '../ir/cell-type.js';
import { FIRST_INPUT, type Netlist, ONE, outputPorts } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { memoized } from '../support/collections.js';

/** Evaluates one cell in 32 lanes: reads the nets at `pins[firstPin...]`, writes `results[firstResult...]`. */
type CellFunction = (
  values: Int32Array,
  pins: Int32Array,
  firstPin: number,
  results: Int32Array,
  firstResult: number,
) => void;

function gateCode({ kind, operands }: Gate): string {
  const [x, y, z] = operands.map((signal) => `s${signal}`);
  const code = {
    zero: '0',
    one: '-1',
    not: `~${x}`,
    and: `${x} & ${y}`,
    or: `${x} | ${y}`,
    xor: `${x} ^ ${y}`,
  };
  return kind === 'mux' ? `(${x} & ${y}) | (~${x} & ${z})` : code[kind];
}

export const cellFunction = memoized((type: CellType): CellFunction => {
  const signals = [
    ...type.inputs.map((_, pin) => `values[pins[firstPin + ${pin}]]`),
    ...type.gates.map(gateCode),
  ];
  const body = [
    ...signals.map((code, signal) => `const s${signal} = ${code};`),
    ...type.results.map((signal, output) => `results[firstResult + ${output}] = s${signal};`),
  ];
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- built from signal numbers alone, never from a user's text
  return new Function(
    'values',
    'pins',
    'firstPin',
    'results',
    'firstResult',
    body.join('\n'),
  ) as CellFunction;
});

/** The value of every net under one block of input vectors. */
export function simulateBlock(
  netlist: Netlist,
  inputs: Int32Array,
  values: Int32Array = new Int32Array(netlist.netCount),
): Int32Array {
  const { typeOf, pins, pinStart, outputStart } = netlist;
  const functions = netlist.types.map(cellFunction);
  values[ONE] = -1;
  values.set(inputs, FIRST_INPUT);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    functions[typeOf[cell]](values, pins, pinStart[cell], values, outputStart[cell]);
  }
  return values;
}

/** The bits of all output ports, in order. */
export const outputNets = memoized((netlist: Netlist): Int32Array =>
  Int32Array.from(outputPorts(netlist).flatMap((port) => Array.from(port.nets))),
);

export function responsesTo(netlist: Netlist, inputs: Vectors): Vectors {
  const nets = outputNets(netlist);
  const values = new Int32Array(netlist.netCount);
  const blocks = inputs.blocks.map((block) => {
    simulateBlock(netlist, block, values);
    return nets.map((net) => values[net]);
  });
  return { count: inputs.count, width: nets.length, blocks };
}

/** Fills `lanes[row]` with the lanes, of those in `within`, where the cell receives that row. */
export function rowLanes(
  netlist: Netlist,
  cell: number,
  values: Int32Array,
  within: number,
  lanes: Int32Array,
): void {
  lanes[0] = within;
  for (let at = netlist.pinStart[cell + 1] - 1, rows = 1; at >= netlist.pinStart[cell]; at--, rows *= 2) {
    const ones = values[netlist.pins[at]];
    for (let row = 0; row < rows; row++) {
      lanes[rows + row] = lanes[row] & ones;
      lanes[row] &= ~ones;
    }
  }
}
