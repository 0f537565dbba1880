import { largestConstant } from '../language/constants.js';
import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { maxBy, range } from '../support/collections.js';
import type { Plan } from './plan.js';
import { samplesFor } from './samples.js';

/** A size that has to be passed on the way is not built beyond this. */
const MOST_CELLS_ON_THE_WAY = 100_000;

/**
 * A size with over twice the nets of any that the search saw, and beyond every number in the source. Recursion makes
 * new classes at each depth, so a plan can serve all the sizes that it was made from and no other.
 */
function unseenSize(sizes: Sizes, plan: Plan, known: readonly Circuit[]): Circuit | undefined {
  const constant = largestConstant(sizes);
  const isUnseen = (circuit: Circuit): boolean =>
    circuit.netlist.netCount > 2 * plan.netsSearched && Math.max(...sizes.valuesOf(circuit)) > constant + 2;
  const { next } = samplesFor(sizes, plan.period);
  let circuit = maxBy(known, ({ netlist }) => netlist.netCount);
  for (let steps = 1; circuit && !isUnseen(circuit); steps *= 2) {
    if (circuit.netlist.cellCount > MOST_CELLS_ON_THE_WAY || steps > MOST_CELLS_ON_THE_WAY) return undefined;
    circuit = sizes.at(range(steps).reduce(next, sizes.valuesOf(circuit)));
  }
  return circuit;
}

/** The sizes besides the requested one that a plan must serve, and why even those would not show it to be general. */
export function sizesToTry(
  sizes: Sizes,
  plan: Plan,
  isProved: boolean,
): { others: Circuit[]; growth?: string } {
  const { requested } = sizes;
  const near = samplesFor(sizes, plan.period).circuits.filter((circuit) => circuit !== requested);
  if (isProved) return { others: near };
  const unseen = near.length > 0 && unseenSize(sizes, plan, [requested, ...near]);
  if (!unseen)
    return { others: near, growth: 'no size that would show its test to be general could be built' };
  return { others: unseen === requested || near.includes(unseen) ? near : [...near, unseen] };
}
