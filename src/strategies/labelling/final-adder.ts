/* Finds the fast adder behind a tree of adders, as the logic in which sums part and meet again. */

import { type CellType, pinEffects } from '../../ir/cell-type.js';
import { type Netlist, ONE, pinsOf, readersOf } from '../../ir/netlist.js';
import { outputNets } from '../../sim/logic.js';
import { groupBy, memoized, range } from '../../support/collections.js';

/** The largest prefix adder has a node for each bit on each of its levels. */
const MAX_ADDER_CELLS = { fixed: 2000, aNode: 16 };

/** The logic behind a tree in which paths part and meet again, so that errors can be masked: a fast adder. */
export interface FinalAdder {
  /** One flag a cell. Whatever reads a cell of the adder belongs to it. */
  readonly has: Uint8Array;
  /** For each net, the first output bit that it reaches. */
  readonly columnOf: Int32Array;
  /** The nets that enter it, column by column. */
  readonly columns: readonly (readonly number[])[];
}

/** Two or more inputs, each of which always flips one and the same output, and a carry beside it. */
function isAdder(type: CellType): boolean {
  return (
    type.inputs.length >= 2 &&
    type.outputs.length > 1 &&
    pinEffects(type).reduce((all, { always }) => all & always, -1) !== 0
  );
}

function firstOutputsReached(netlist: Netlist): Int32Array {
  const outputs = outputNets(netlist);
  const first = new Int32Array(netlist.netCount).fill(outputs.length);
  outputs.forEach((net, bit) => (first[net] = Math.min(first[net], bit)));
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
    const reached = Math.min(...first.subarray(netlist.outputStart[cell], netlist.outputStart[cell + 1]));
    for (const net of pinsOf(netlist, cell)) first[net] = Math.min(first[net], reached);
  }
  return first;
}

const found = memoized((netlist: Netlist) => ({ adder: findFinalAdder(netlist) }));

export const finalAdderOf = (netlist: Netlist): FinalAdder | undefined => found(netlist).adder;

/** The adder that a labelling isolates. Only that of a tree does. */
export function isolatedAdder(netlist: Netlist, isTree: boolean): FinalAdder | undefined {
  return isTree ? finalAdderOf(netlist) : undefined;
}

/** Whether what follows the tree is far too much for an adder, such as a divider. Isolating that would gain nothing. */
export function isMoreThanAnAdder(netlist: Netlist): boolean {
  const cells = finalAdderOf(netlist)?.has.reduce((count, has) => count + has, 0) ?? 0;
  const width = outputNets(netlist).length;
  return cells > MAX_ADDER_CELLS.fixed + MAX_ADDER_CELLS.aNode * width * Math.log2(width + 1);
}

function findFinalAdder(netlist: Netlist): FinalAdder | undefined {
  const { cellCount, pins, pinStart, outputStart, typeOf } = netlist;
  const { start, items } = readersOf(netlist);
  const adders = netlist.types.map(isAdder);
  const has = new Uint8Array(cellCount);
  const [isSummed, isInside] = range(2).map(() => new Uint8Array(netlist.netCount));
  const parts = (net: number): boolean => isSummed[net] === 1 && start[net + 1] - start[net] > 1;
  // The cells that form generate and propagate all read the same two operand bits.
  const operandsOf = (cell: number): string => pinsOf(netlist, cell).toSorted().join();
  const isOperand = (net: number): boolean =>
    new Set(Array.from(items.subarray(start[net], start[net + 1]), operandsOf)).size === 1;
  for (let cell = 0; cell < cellCount; cell++) {
    const [first, end] = [outputStart[cell], outputStart[cell + 1]];
    let sums = adders[typeOf[cell]];
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      sums ||= isSummed[pins[at]] === 1;
      if (isInside[pins[at]] || parts(pins[at])) has[cell] = 1;
    }
    const isFull = adders[typeOf[cell]] && pinStart[cell + 1] - pinStart[cell] > 2;
    for (let net = first; sums && net < end; net++) {
      isSummed[net] = 1;
      if (!has[cell] && !isFull && parts(net) && !isOperand(net)) has[cell] = 1;
    }
    if (has[cell]) isInside.fill(1, first, end);
  }
  const cells = range(cellCount).filter((cell) => has[cell]);
  if (cells.length === 0) return undefined;
  const entering = new Set(
    cells.flatMap((cell) => [...pinsOf(netlist, cell)]).filter((net) => net > ONE && !isInside[net]),
  );
  const columnOf = firstOutputsReached(netlist);
  const inOrder = [...entering].sort((x, y) => columnOf[x] - columnOf[y]);
  return { has, columnOf, columns: [...groupBy(inOrder, (net) => columnOf[net]).values()] };
}
