/*
 * The test of a circuit in which no signal is used twice, after Thurber. Its responses read out the table of a faulty
 * cell.
 */

import { pinValue } from '../ir/rows.js';
import { pinBit } from '../ir/cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  type Netlist,
  ONE,
  pinsOf,
  readersOf,
  typeOfCell,
} from '../ir/netlist.js';
import type { Vector } from '../ir/vectors.js';
import { outputNets } from '../sim/logic.js';
import { range } from '../support/collections.js';
import { MAX_TEST_BITS } from './budget.js';

/** One output, cells of one output each, and no signal used twice. */
function isTree(netlist: Netlist): boolean {
  const { start } = readersOf(netlist);
  const outputs = outputNets(netlist);
  const uses = (net: number): number => start[net + 1] - start[net] + Number(net === outputs[0]);
  return (
    outputs.length === 1 &&
    netlist.types.every((type) => type.outputs.length === 1) &&
    range(netlist.netCount).every((net) => net <= ONE || uses(net) <= 1)
  );
}

/**
 * Thurber's test of a cascade, for any tree of cells: each row of each cell, where a wire is always given a value in
 * the same way and always observed in the same way. Neighbours then share two vectors, so n cells of two inputs take
 * 2(n + 1), and the responses read out the table of whichever cell is wrong. Undefined for other circuits.
 */
export function treeTest(netlist: Netlist): Vector[] | undefined {
  const { cellCount, outputStart, typeOf, types } = netlist;
  const width = inputCount(netlist);
  const rowCount = typeOf.reduce((all, type) => all + types[type].table.length, 0);
  if (cellCount === 0 || rowCount * width > MAX_TEST_BITS || !isTree(netlist)) return undefined;
  const drivers = driversOf(netlist);
  const wires = (cell: number, row: number): [net: number, value: number][] =>
    Array.from(pinsOf(netlist, cell), (net, pin) => [net, pinValue(typeOfCell(netlist, cell), row, pin)]);

  /** For each cell: the rows that it can be given, and the one of them that makes each value. */
  const reachable: number[][] = [];
  const making: (number | undefined)[][] = [];
  const canHave = ([net, value]: [number, number]): boolean =>
    net <= ONE ? net === value : drivers[net] < 0 || making[drivers[net]][value] !== undefined;
  for (let cell = 0; cell < cellCount; cell++) {
    const { table } = typeOfCell(netlist, cell);
    const rows = range(table.length).filter((row) => wires(cell, row).every(canHave));
    reachable.push(rows);
    making.push([0, 1].map((value) => rows.find((row) => table[row] === value)));
  }

  function assign(vector: Vector, wanted: [net: number, value: number][]): Vector {
    for (const [net, value] of wanted) {
      if (drivers[net] >= 0) wanted.push(...wires(drivers[net], making[drivers[net]][value]!));
      else if (net > ONE) vector[net - FIRST_INPUT] = value;
    }
    return vector;
  }

  const found = new Map<string, Vector>();
  /** For each net that can be observed, the inputs that pass it to the output. */
  const passing = new Map<number, Vector>([[outputNets(netlist)[0], new Uint8Array(width)]]);
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const onward = passing.get(outputStart[cell]);
    if (!onward) continue;
    const type = typeOfCell(netlist, cell);
    for (const row of reachable[cell]) {
      const vector = assign(onward.slice(), wires(cell, row));
      found.set(vector.join(''), vector);
    }
    pinsOf(netlist, cell).forEach((net, pin) => {
      const row = reachable[cell].find((each) => type.table[each] !== type.table[each ^ pinBit(type, pin)]);
      if (row !== undefined) passing.set(net, assign(onward.slice(), wires(cell, row).toSpliced(pin, 1)));
    });
  }
  return found.size > 0 ? [...found.values()] : undefined;
}
