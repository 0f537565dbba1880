/* Logic simulation of 32 vectors a word. Each kind of cell is compiled to one function of word operations. */

import type { CellType, Gate } from '../ir/cell-type.js';
import { FIRST_INPUT, type Netlist, ONE, outputPorts } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { memoized } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import { RecentCache } from '../support/recent-cache.js';

/** Evaluates one cell in 32 lanes: reads the nets at `pins[firstPin...]`, writes `results[firstResult...]`. */
type CellFunction = (
  values: Int32Array,
  pins: Int32Array,
  firstPin: number,
  results: Int32Array,
  firstResult: number,
) => void;

export function gateCode({ kind, operands }: Gate): string {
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

/** The lanes in which a gate's output is unknown, where `u` marks those of each signal. */
export function unknownCode({ kind, operands: [x, y, z] }: Gate): string {
  const code = {
    zero: '0',
    one: '0',
    not: `u${x}`,
    and: `(u${x} | u${y}) & (u${x} | s${x}) & (u${y} | s${y})`,
    or: `(u${x} | u${y}) & (u${x} | ~s${x}) & (u${y} | ~s${y})`,
    xor: `u${x} | u${y}`,
    mux: `u${x} | (s${x} & u${y}) | (~s${x} & u${z})`,
  };
  return code[kind];
}

/** Statements that take the pins from `s0`, `s1` and so on, and write the outputs to `results[firstResult...]`. */
export function cellCode({ inputs, gates, results }: CellType): string[] {
  return [
    ...gates.map((gate, at) => `const s${inputs.length + at} = ${gateCode(gate)};`),
    ...results.map((signal, output) => `results[firstResult + ${output}] = s${signal};`),
  ];
}

/** Many circuits have equal cells, and a function that is made again starts slow. The room is in characters. */
const recentCode = new RecentCache<string, unknown>(4_000_000);

/** The statements must be built from numbers alone, and never from a user's text. */
export function compiled(parameters: string, statements: readonly string[]): unknown {
  const body = statements.join('\n');
  const key = `${parameters}\n${body}`;
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- see above
  const made = recentCode.get(key) ?? new Function(parameters, body);
  recentCode.set(key, made, key.length);
  return made;
}

export const cellFunction = memoized(
  (type: CellType) =>
    compiled('values, pins, firstPin, results, firstResult', [
      ...type.inputs.map((_, pin) => `const s${pin} = values[pins[firstPin + ${pin}]];`),
      ...cellCode(type),
    ]) as CellFunction,
);

/** The same for cells that follow each other in a netlist, up to the net `end`. One call for each cell would take twice as long. */
const runFunction = memoized(
  (type: CellType) =>
    compiled('results, pins, firstPin, firstResult, end', [
      `for (; firstResult < end; firstPin += ${type.inputs.length}, firstResult += ${type.outputs.length}) {`,
      ...type.inputs.map((_, pin) => `const s${pin} = results[pins[firstPin + ${pin}]];`),
      ...cellCode(type),
      '}',
    ]) as (values: Int32Array, pins: Int32Array, firstPin: number, firstResult: number, end: number) => void,
);

/** The first cell of each run of one type, and then the end of the last. */
const runStarts = memoized(({ typeOf, cellCount }: Netlist): Int32Array => {
  const starts = new IntList();
  for (let cell = 0; cell < cellCount; cell++)
    if (cell === 0 || typeOf[cell] !== typeOf[cell - 1]) starts.push(cell);
  starts.push(cellCount);
  return starts.toArray();
});

/** The value of every net under one block of input vectors. */
export function simulateBlock(
  netlist: Netlist,
  inputs: Int32Array,
  values: Int32Array = new Int32Array(netlist.netCount),
): Int32Array {
  const { typeOf, pins, pinStart, outputStart } = netlist;
  const functions = netlist.types.map(runFunction);
  values[ONE] = -1;
  values.set(inputs, FIRST_INPUT);
  const starts = runStarts(netlist);
  for (let run = 1; run < starts.length; run++) {
    const first = starts[run - 1];
    functions[typeOf[first]](values, pins, pinStart[first], outputStart[first], outputStart[starts[run]]);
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
