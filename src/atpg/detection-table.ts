/* The faults on a list by number, for the searches that weigh each one. */

import { LIMITS } from '../diagnostics/limits.js';
import { behaviourOf, type CellFault } from '../faults/models.js';
import { rowsForcedBy } from '../faults/requirements.js';
import { faultSiteOutput, type SiteFault } from '../faults/sites.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { LANES, packVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { FORESIGHT } from '../sim/budget.js';
import { siteRowLanes } from '../sim/error-trace.js';
import type { FaultList } from '../sim/fault-list.js';
import { simulateBlock } from '../sim/logic.js';
import { type Observer, OutputObserver } from '../sim/observer.js';
import { groupBy, memoized, range } from '../support/collections.js';
import { IntList } from '../support/int-list.js';
import { lowBits, lowestBit } from '../support/numbers.js';
import { Incidence, type Pattern } from './incidence.js';

const groupsOf = memoized((faults: readonly CellFault[]) => [...groupBy(faults, behaviourOf).values()]);

/** One of each group that acts alike. */
export const distinctFaults = memoized((faults: readonly CellFault[]): CellFault[] =>
  groupsOf(faults).map(([first]) => first),
);

/** Says which vectors detect each target, or for a delay fault capture it. */
export class Detector {
  /** One for each group of faults that act alike. */
  readonly targets: SiteFault[] = [];
  /** How many faults each stands for. */
  readonly sizes: number[] = [];
  readonly netlist: Netlist;
  private readonly rowLanes = new Int32Array(1 << LIMITS.cellInputs);
  private readonly shown = new Int32Array(1 << LIMITS.cellOutputs);
  private readonly asked = new Int32Array(1 << LIMITS.cellOutputs);

  constructor(faultList: FaultList) {
    this.netlist = faultList.netlist;
    // From the outputs back, which is how `Propagation` reuses its work.
    for (const [site, faults] of [...faultList.undetected()].sort(([x], [y]) => y - x)) {
      for (const alike of groupsOf(faults)) {
        this.targets.push({ site, fault: alike[0] });
        this.sizes.push(alike.length);
      }
    }
  }

  /** For each of some targets, which must be in order, the lanes of one block of vectors that detect it. */
  lanesOf(vectors: Vectors, some: ArrayLike<number>): Int32Array {
    const good = simulateBlock(this.netlist, vectors.blocks[0]);
    return this.ask(new OutputObserver(this.netlist, good), good, lowBits(vectors.count), some, 0);
  }

  private ask(
    observer: Observer,
    good: Int32Array,
    all: number,
    some: ArrayLike<number>,
    from: number,
  ): Int32Array {
    const { netlist, targets, rowLanes, shown, asked } = this;
    const found = new Int32Array(some.length);
    asked.fill(-1);
    for (let at = from, first = from, sites = 0; at < some.length; at++) {
      const { site, fault } = targets[some[at]];
      if (at === from || site !== targets[some[first]].site) {
        const rest = (first = at);
        if (sites++ % FORESIGHT === 0)
          observer.foresee?.((listener) => {
            this.ask(listener, good, all, some, rest);
            asked.fill(-1);
          });
        siteRowLanes(netlist, site, good, all, rowLanes);
      }
      for (const { row, flips } of fault.effects) {
        if (!rowLanes[row]) continue;
        if (asked[flips] !== first) shown[flips] = observer.shows(faultSiteOutput(netlist, site), flips, all);
        asked[flips] = first;
        found[at] |= rowLanes[row] & shown[flips];
      }
    }
    return found;
  }
}

/** The targets that each vector of a test detects. Only those that the first vectors detect count. */
export class DetectionTable extends Detector {
  readonly incidence: Incidence<Vector>;
  private readonly counted: readonly number[];

  constructor(faultList: FaultList, vectors: readonly Vector[]) {
    super(faultList);
    const incidence = (this.incidence = new Incidence(this.targets.length));
    this.counted = range(this.targets.length);
    for (let first = 0; first < vectors.length; first += LANES) {
      for (const row of this.simulate(vectors.slice(first, first + LANES))) incidence.add(row);
    }
    this.counted = this.counted.filter((target) => !incidence.open.has(target));
    incidence.open.clear();
  }

  lowerBound(): number {
    const counted = this.counted.map((target) => this.targets[target]);
    return rowsForcedBy((add) => counted.forEach(({ site, fault }) => add(site, fault)));
  }

  /** At most a block of vectors. */
  simulate(vectors: readonly Vector[]): Pattern<Vector>[] {
    const detects = vectors.map(() => new IntList());
    this.lanesOf(packVectors(vectors, inputCount(this.netlist)), this.counted).forEach((lanes, at) => {
      for (; lanes; lanes &= lanes - 1) detects[lowestBit(lanes)].push(this.counted[at]);
    });
    return vectors.map((vector, lane) => ({ vector, detects: detects[lane].toArray() }));
  }
}
