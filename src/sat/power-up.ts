/*
 * A fault in an enable or a reset may keep registers unknown for ever, and then three-valued simulation never sees it. It shows
 * all the same if no state at power-up gives every expected response: a register that never loads cannot be both 0 and 1.
 */

import type { SiteFault } from '../faults/sites.js';
import type { Netlist } from '../ir/netlist.js';
import { bitAt, type Vectors } from '../ir/vectors.js';
import { outputNets } from '../sim/logic.js';
import { POWER_UP } from './budget.js';
import { FALSE, TRUE, withSolver } from './solver.js';
import { type Frame, Unrolling } from './unrolling.js';

/** `trace` has the good value of every net in each clock. Gives the clock by which the fault has shown, from any state. */
export function showsFromAnyState(
  netlist: Netlist,
  target: SiteFault,
  trace: Vectors,
  compared: Vectors,
): number | undefined {
  const outputs = outputNets(netlist);
  return withSolver((solver) => {
    const unrolling = new Unrolling(solver, netlist, false);
    let [state, before] = [unrolling.anyState(), undefined as Frame | undefined];
    for (let line = 0; line < trace.count && line * netlist.cellCount < POWER_UP.cells; line++) {
      const values = trace.blocks[line >> 5].map((lanes) => ((lanes >> (line & 31)) & 1 ? TRUE : FALSE));
      const faulty = (before = unrolling.faulty({ values }, state, target, before));
      state = faulty.next;
      const wanted = Array.from(outputs).flatMap((net, bit) =>
        bitAt(compared, line, bit) ? faulty.values[net] * values[net] : [],
      );
      for (const literal of wanted) solver.add([literal]);
      if (
        wanted.some((literal) => literal !== TRUE) &&
        solver.solve([], POWER_UP.conflicts) === 'unsatisfiable'
      )
        return line;
    }
    return undefined;
  });
}
