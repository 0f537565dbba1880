/*
 * A fault in an enable or a reset may keep registers unknown for ever, and then three-valued simulation never sees it. It shows
 * all the same if no state at power-up gives every expected response: a register that never loads cannot be both 0 and 1.
 */

import type { SiteFault } from '../faults/sites.js';
import { FIRST_INPUT, type Netlist } from '../ir/netlist.js';
import { bitAt, type Vectors } from '../ir/vectors.js';
import { outputNets } from '../sim/logic.js';
import { range } from '../support/collections.js';
import { POWER_UP } from './budget.js';
import { FALSE, TRUE, withSolver } from './solver.js';
import { type Frame, Unrolling } from './unrolling.js';

/**
 * `trace` has the good value of every net in each clock, and inputs that are `unknown` may have any. Gives the clock by which the
 * fault has shown, from any state.
 */
export function showsFromAnyState(
  netlist: Netlist,
  target: SiteFault,
  trace: Vectors,
  compared: Vectors,
  unknown?: Vectors,
): number | undefined {
  const outputs = outputNets(netlist);
  return withSolver((solver) => {
    const unrolling = new Unrolling(solver, netlist, false);
    let [state, before] = [unrolling.anyState(), undefined as Frame | undefined];
    const end = Math.min(trace.count, Math.ceil(POWER_UP.cells / netlist.cellCount));
    for (let [line, isDue, asked] = [0, false, 0]; line < end; line++) {
      const values = trace.blocks[line >> 5].map((lanes) => ((lanes >> (line & 31)) & 1 ? TRUE : FALSE));
      const free = range(unknown?.width ?? 0).flatMap((bit) =>
        bitAt(unknown!, line, bit) ? FIRST_INPUT + bit : [],
      );
      const faulty = (before = unrolling.faulty({ values, free }, state, target, before));
      state = faulty.next;
      const wanted = Array.from(outputs).flatMap((net, bit) =>
        bitAt(compared, line, bit) ? faulty.values[net] * values[net] : [],
      );
      for (const literal of wanted) solver.add([literal]);
      isDue ||= wanted.some((literal) => literal !== TRUE);
      // A question goes through the whole formula, so a large one must first have grown.
      const waits =
        solver.size > POWER_UP.variables && solver.size < POWER_UP.growth * asked && line < end - 1;
      if (!isDue || waits) continue;
      if (solver.solve([], POWER_UP.conflicts) === 'unsatisfiable') return line;
      [isDue, asked] = [false, solver.size];
    }
    return undefined;
  });
}
