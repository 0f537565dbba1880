import { LIMITS } from '../diagnostics/limits.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { faultSiteOutput } from '../faults/sites.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { LANES, packVectors, type Vector } from '../ir/vectors.js';
import { unitRowLanes } from '../sim/error-trace.js';
import { FaultList } from '../sim/fault-list.js';
import { simulateBlock } from '../sim/logic.js';
import { Propagation } from '../sim/propagation.js';
import { groupBy, memoized } from '../support/collections.js';
import { lowBits, lowestBit } from '../support/numbers.js';
import { Incidence, type Pattern } from './incidence.js';

const distinctFaults = memoized((faults: readonly CellFault[]): CellFault[] =>
  [...groupBy(faults, ({ effects }) => JSON.stringify(effects)).values()].map(([first]) => first),
);

/** The faults of a netlist, and the vectors that detect each. Only those that the first vectors detect count. */
export class DetectionTable {
  /** One for each group of faults that act alike. */
  readonly targets: { readonly unit: number; readonly fault: CellFault }[] = [];
  readonly incidence: Incidence<Vector>;
  private readonly ignored: Uint8Array;
  private readonly rowLanes = new Int32Array(1 << LIMITS.cellInputs);
  private readonly shown = new Int32Array(1 << LIMITS.cellOutputs);
  private readonly asked = new Int32Array(1 << LIMITS.cellOutputs);

  constructor(
    readonly netlist: Netlist,
    model: FaultModel,
    vectors: readonly Vector[],
  ) {
    const units = [...new FaultList(netlist, model).undetected()];
    // From the outputs back, which is how `Propagation` reuses its work.
    for (const [unit, faults] of units.sort(([x], [y]) => y - x)) {
      for (const fault of distinctFaults(faults)) this.targets.push({ unit, fault });
    }
    this.incidence = new Incidence(this.targets.length);
    this.ignored = new Uint8Array(this.targets.length);
    for (let first = 0; first < vectors.length; first += LANES) {
      for (const row of this.simulate(vectors.slice(first, first + LANES))) this.incidence.add(row);
    }
    for (const target of this.incidence.open) this.ignored[target] = 1;
    this.incidence.open.clear();
  }

  /** At most a block of vectors. */
  simulate(vectors: readonly Vector[]): Pattern<Vector>[] {
    const { netlist, targets, rowLanes, shown, asked } = this;
    const good = simulateBlock(netlist, packVectors(vectors, inputCount(netlist)).blocks[0]);
    const propagation = new Propagation(netlist, good);
    const all = lowBits(vectors.length);
    const detects = vectors.map((): number[] => []);
    asked.fill(-1);
    for (let target = 0, first = 0; target < targets.length; target++) {
      const { unit, fault } = targets[target];
      if (target === 0 || unit !== targets[first].unit) {
        first = target;
        unitRowLanes(netlist, unit, good, all, rowLanes);
      }
      if (this.ignored[target]) continue;
      let lanes = 0;
      for (const { row, flips } of fault.effects) {
        if (!rowLanes[row]) continue;
        if (asked[flips] !== first)
          shown[flips] = propagation.shows(faultSiteOutput(netlist, unit), flips, all);
        asked[flips] = first;
        lanes |= rowLanes[row] & shown[flips];
      }
      for (; lanes; lanes &= lanes - 1) detects[lowestBit(lanes)].push(target);
    }
    return vectors.map((vector, lane) => ({ vector, detects: Int32Array.from(detects[lane]) }));
  }
}
