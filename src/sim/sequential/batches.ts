/*
 * Simulates the logic of one clock. A call for each cell would take longer than the cell, so the cells are sorted by their depth
 * and then by their type, and each stretch of one type takes one call.
 */

import type { CellType } from '../../ir/cell-type.js';
import type { Netlist } from '../../ir/netlist.js';
import { memoized } from '../../support/collections.js';
import { buildAdjacency } from '../../support/graph.js';
import { IntList } from '../../support/int-list.js';
import { cellCode, compiled } from '../logic.js';

/** `slots` has, for each cell in turn, the nets on its pins and then its first output. */
type BatchFunction = (values: Int32Array, slots: Int32Array, at: number, end: number) => void;

const batchFunction = memoized(
  (type: CellType) =>
    compiled('results, slots, at, end', [
      `for (; at < end; at += ${type.inputs.length + 1}) {`,
      ...type.inputs.map((_, pin) => `const s${pin} = results[slots[at + ${pin}]];`),
      `const firstResult = slots[at + ${type.inputs.length}];`,
      ...cellCode(type),
      '}',
    ]) as BatchFunction,
);

function byDepthAndType(netlist: Netlist, cells: Int32Array): Int32Array {
  const { types, typeOf, pins, pinStart, outputStart } = netlist;
  const [ofNet, ofCell] = [new Int32Array(netlist.netCount), new Int32Array(netlist.cellCount)];
  let deepest = 0;
  for (const cell of cells) {
    let depth = 0;
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) depth = Math.max(depth, ofNet[pins[at]]);
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) ofNet[net] = depth + 1;
    deepest = Math.max(deepest, (ofCell[cell] = depth));
  }
  const byType = buildAdjacency(types.length, (add) =>
    cells.forEach((cell) => add(typeOf[cell], cell)),
  ).items;
  return buildAdjacency(deepest + 1, (add) => byType.forEach((cell) => add(ofCell[cell], cell))).items;
}

export class Batches {
  private readonly slots: Int32Array;
  private readonly starts: Int32Array;
  private readonly functions: BatchFunction[] = [];

  /** `cells` are in order, and none is a register. */
  constructor(netlist: Netlist, cells: Int32Array) {
    const { types, typeOf, pins, pinStart, outputStart } = netlist;
    const [slots, starts] = [new IntList(), new IntList()];
    let type = -1;
    for (const cell of byDepthAndType(netlist, cells)) {
      if (typeOf[cell] !== type) {
        type = typeOf[cell];
        this.functions.push(batchFunction(types[type]));
        starts.push(slots.length);
      }
      slots.append(pins, pinStart[cell], pinStart[cell + 1]);
      slots.push(outputStart[cell]);
    }
    starts.push(slots.length);
    [this.slots, this.starts] = [slots.toArray(), starts.toArray()];
  }

  simulate(values: Int32Array): void {
    const { slots, starts, functions } = this;
    for (let at = 0; at < functions.length; at++) functions[at](values, slots, starts[at], starts[at + 1]);
  }
}
