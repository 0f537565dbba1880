/* A delay fault acts in a vector only where the one before has launched its transition. */

import { LIMITS } from '../diagnostics/limits.js';
import type { CellFault } from '../faults/models.js';
import type { FaultSite } from '../faults/sites.js';
import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { siteRowLanes } from './error-trace.js';
import { simulateBlock } from './logic.js';

/** The lanes of one block in which a fault can act. For a static fault, that is all. */
export type Launched = (site: FaultSite, fault: Pick<CellFault, 'launch'>) => number;

/** It is quickest when asked unit by unit. Nothing launches the first vector. */
export function launchedIn(netlist: Netlist, { blocks }: Vectors, block: number): Launched {
  let before: Int32Array | undefined;
  let rows: Int32Array;
  let known: FaultSite | undefined;
  return (site, { launch }) => {
    if (!launch) return -1;
    before ??= simulateBlock(
      netlist,
      blocks[block].map((lanes, bit) => (lanes << 1) | (block > 0 ? blocks[block - 1][bit] >>> 31 : 0)),
    );
    rows ??= new Int32Array(1 << LIMITS.cellInputs);
    if (known !== site) siteRowLanes(netlist, (known = site), before, block > 0 ? -1 : ~1, rows);
    let lanes = 0;
    for (const row of launch) lanes |= rows[row];
    return lanes;
  };
}
