/* Cuts the wrapper of a design in a chip into the part that like designs share, and those that each has for itself. */

import { range } from '../../support/collections.js';
import { ONE, pinsOf } from '../netlist.js';
import { isRegister, resetNet } from '../register.js';
import type { Wrapper } from './wrapper.js';

/** Cells of the wrapper, in their order. */
export interface WrapperParts {
  /** The counter and the table. */
  readonly shared: readonly number[];
  /** Round the design: its multiplexers, and its comparator or signature. */
  readonly collar: readonly number[];
  /** What remembers a mismatch. It stands with the counter, so the collar of plain logic needs no clock. */
  readonly verdict: readonly number[];
  /** The nets that go from the shared part to each collar. */
  readonly table: readonly number[];
}

export function partsOf({ netlist, operands, responses, mismatch, drives }: Wrapper): WrapperParts {
  const cells = range(netlist.cellCount);
  const netOf = (cell: number): number => netlist.outputStart[cell];
  const reachedFrom = (starts: Iterable<number>): Set<number> => {
    const nets = new Set(starts);
    // A register stands before what it reads.
    for (let size = 0; size < (size = nets.size);)
      for (const cell of cells) if (pinsOf(netlist, cell).some((net) => nets.has(net))) nets.add(netOf(cell));
    return nets;
  };
  const [own, judged] = [reachedFrom([...operands, ...responses]), reachedFrom([mismatch])];
  judged.delete(mismatch);
  const collar = cells.filter((cell) => own.has(netOf(cell)) && !judged.has(netOf(cell)));
  const read = [
    ...drives,
    ...collar.flatMap((cell) => [...pinsOf(netlist, cell)]),
    ...(collar.some((cell) => isRegister(netlist, cell)) ? [resetNet(netlist)] : []),
  ];
  return {
    shared: cells.filter((cell) => !own.has(netOf(cell))),
    collar,
    verdict: cells.filter((cell) => judged.has(netOf(cell))),
    table: [...new Set(read.filter((net) => net > ONE && !own.has(net)))],
  };
}
