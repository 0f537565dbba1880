import { FIRST_INPUT, inputCount } from '../../ir/netlist.js';
import type { Circuit } from '../../language/elaborate.js';
import { maxBy } from '../../support/collections.js';
import { anneal, type Limits } from './anneal.js';
import type { Demand } from './demands.js';
import { type Mended, mend } from './mend.js';
import { type Labels, Waves } from './waves.js';
import { type Merged, mergings } from './words.js';

/** Of the effort, for trying each way of reading the inputs as words. */
const TRIAL_SHARE = 0.1;
/** Tight cells must be met exactly, so they take this effort whatever is asked for. */
const TIGHT_EFFORT = 30_000;

/** Labels for a tree, which give each cell its rows unless some needs stay `unmet`. */
export function labelTree(
  { netlist, parameters }: Circuit,
  demands: readonly Demand[],
  limits: Limits,
  effort: number,
  random: () => number,
): Labels & Mended {
  const isTight = demands.some((demand) => demand.isTight(limits.vectors));

  function labelled(merged: Merged, share: number): Labels & Mended {
    const small = anneal(merged, limits, share * (isTight ? TIGHT_EFFORT : effort), random);
    const flips = new Int32Array(netlist.pins.length);
    const { pinStart } = merged.netlist;
    merged.cellOf.forEach((stand, cell) =>
      flips.set(small.flips.subarray(pinStart[stand], pinStart[stand + 1]), netlist.pinStart[cell]),
    );
    const inputs = new Int32Array(inputCount(netlist)).map(
      (_, bit) => small.inputs[merged.netOf[FIRST_INPUT + bit] - FIRST_INPUT],
    );
    const labels = { ...small, inputs, flips };
    return { ...labels, ...mend(new Waves(netlist, demands, limits.model, labels)) };
  }

  const merit = ({ unmet, xors }: Mended): number => -unmet * netlist.pins.length - xors;
  const candidates = mergings(netlist, demands, Object.values(parameters), isTight);
  if (candidates.length === 1) return labelled(candidates[0], 1);
  const trials = candidates.map((merged) => ({ merged, labels: labelled(merged, TRIAL_SHARE) }));
  const best = maxBy(trials, ({ labels }) => merit(labels))!;
  return maxBy([best.labels, labelled(best.merged, 1)], merit)!;
}
