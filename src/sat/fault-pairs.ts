/* Distinguishes two faults by SAT on a miter of the two faulty circuits. */

import { faultSiteReaders, type SiteFault } from '../faults/sites.js';
import {
  FIRST_INPUT,
  inputCount,
  markNets,
  type Netlist,
  outputPorts,
  pinsOf,
  readersOf,
  typeOfCell,
} from '../ir/netlist.js';
import { getOrAdd, range } from '../support/collections.js';
import { itemsOf } from '../support/graph.js';
import { seededRandom } from '../support/numbers.js';
import { PAIRS } from './budget.js';
import { cellOutputs, withFault, xor } from './formulas.js';
import type { AtpgResult } from './sat-atpg.js';
import { FALSE, type Literal, TRUE, withSolver } from './solver.js';

/** Finds a vector under which two faults give different responses, or proves that there is none. */
export class PairProver {
  private work = 0;
  private readonly isOutput: Uint8Array;
  private readonly random = seededRandom(11);

  constructor(private readonly netlist: Netlist) {
    this.isOutput = markNets(netlist, outputPorts(netlist));
  }

  distinguish(pair: readonly [SiteFault, SiteFault]): AtpgResult {
    if (this.work > PAIRS.work) return 'aborted';
    // Most faults that act alike do so within a few cells, whatever reaches those.
    const nearby = this.cellsBetween(pair.map(({ site }) => site));
    if (nearby && this.compare(pair, nearby) === 'untestable') return 'untestable';
    return this.compare(pair, range(this.netlist.cellCount));
  }

  /** Both units, and the cells up to the later one that they feed. */
  private cellsBetween(sites: readonly number[]): number[] | undefined {
    const found = new Set(sites);
    for (const site of found) {
      if (found.size > PAIRS.cellsNearby) return undefined;
      for (const next of faultSiteReaders(this.netlist, site)) if (next < Math.max(...sites)) found.add(next);
    }
    return [...found].filter((site) => site >= 0).sort((x, y) => x - y);
  }

  /** Asks for a difference on a net that leaves `cells`. A net that enters them may have any value. */
  private compare(pair: readonly SiteFault[], cells: readonly number[]): AtpgResult {
    const { netlist } = this;
    this.work += cells.length + PAIRS.solverWork;
    return withSolver((solver): AtpgResult => {
      const entering = new Map([FALSE, TRUE].entries());
      const free = (net: number): Literal => getOrAdd(entering, net, () => solver.variable());
      const copies = pair.map(({ site, fault }) =>
        site < 0
          ? new Map([[-site, withFault(solver, fault, [free(-site)], [free(-site)])[0]]])
          : new Map<number, Literal>(),
      );
      for (const cell of cells) {
        const pins = copies.map((copy) =>
          Array.from(pinsOf(netlist, cell), (net) => copy.get(net) ?? free(net)),
        );
        const shared = cellOutputs(solver, typeOfCell(netlist, cell), pins[0]);
        pair.forEach(({ site, fault }, side) => {
          const isShared = pins[side].every((literal, pin) => literal === pins[0][pin]);
          const sound = isShared ? shared : cellOutputs(solver, typeOfCell(netlist, cell), pins[side]);
          const outputs = site === cell ? withFault(solver, fault, pins[side], sound) : sound;
          outputs.forEach((literal, at) => copies[side].set(netlist.outputStart[cell] + at, literal));
        });
      }
      const inside = new Set(cells);
      const leaving = [...new Set(copies.flatMap((copy) => [...copy.keys()]))].filter(
        (net) => this.isOutput[net] || itemsOf(readersOf(netlist), net).some((cell) => !inside.has(cell)),
      );
      solver.add(
        leaving.map((net) => xor(solver, copies[0].get(net) ?? free(net), copies[1].get(net) ?? free(net))),
      );
      const inputs =
        cells.length === netlist.cellCount
          ? range(inputCount(netlist)).map((bit) => free(FIRST_INPUT + bit))
          : [];
      solver.scatter(inputs, this.random);
      const outcome = solver.solve([], PAIRS.conflicts);
      if (outcome === 'satisfiable') return solver.values(inputs);
      if (outcome === 'unknown') this.work += PAIRS.conflicts;
      return outcome === 'unknown' ? 'aborted' : 'untestable';
    });
  }
}
