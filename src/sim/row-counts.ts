import { LIMITS } from '../diagnostics/limits.js';
import { type Netlist, typeOfCell } from '../ir/netlist.js';
import { lanesOf, type Vectors } from '../ir/vectors.js';
import { bitCount } from '../support/numbers.js';
import { rowLanes, simulateBlock } from './logic.js';

/** For each of some cells, how many of the vectors give it each row. */
export function rowCounts(
  netlist: Netlist,
  cells: readonly number[],
  vectors: Vectors,
): Map<number, Int32Array> {
  const counts = new Map(cells.map((cell) => [cell, new Int32Array(typeOfCell(netlist, cell).table.length)]));
  const lanes = new Int32Array(1 << LIMITS.cellInputs);
  vectors.blocks.forEach((inputs, block) => {
    const good = simulateBlock(netlist, inputs);
    for (const [cell, rows] of counts) {
      rowLanes(netlist, cell, good, lanesOf(vectors, block), lanes);
      for (let row = 0; row < rows.length; row++) rows[row] += bitCount(lanes[row]);
    }
  });
  return counts;
}
