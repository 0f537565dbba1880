import { largestConstant } from '../frontends/arr/constants.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { maxBy, range } from '../support/collections.js';
import type { Plan } from './periodic/plan.js';
import { samplesFor } from '../analysis/samples.js';

/** A size that has to be passed on the way is not built beyond this. */
const MAX_CELLS_ON_THE_WAY = 100_000;

/**
 * A size with over twice the nets of any that the search saw, and beyond every number in the source. Recursion makes
 * new classes at each depth, so a plan can serve all the sizes that it was made from and no other.
 */
function unseenSize(family: Family, plan: Plan, known: readonly Circuit[]): Circuit | undefined {
  const constant = largestConstant(family);
  const isUnseen = (circuit: Circuit): boolean =>
    circuit.netlist.netCount > 2 * plan.netsSearched && Math.max(...family.sizeOf(circuit)) > constant + 2;
  const { next } = samplesFor(family, plan.period);
  let circuit = maxBy(known, ({ netlist }) => netlist.netCount);
  for (let steps = 1; circuit && !isUnseen(circuit); steps *= 2) {
    if (circuit.netlist.cellCount > MAX_CELLS_ON_THE_WAY || steps > MAX_CELLS_ON_THE_WAY) return undefined;
    circuit = family.at(range(steps).reduce(next, family.sizeOf(circuit)));
  }
  return circuit;
}

/** The sizes besides the requested one that a plan must serve, and why even those would not show it to be general. */
export function sizesToTry(
  family: Family,
  plan: Plan,
  isProved: boolean,
): { others: Circuit[]; growth?: string } {
  const { requested } = family;
  const near = samplesFor(family, plan.period).circuits.filter((circuit) => circuit !== requested);
  if (isProved) return { others: near };
  const unseen = near.length > 0 && unseenSize(family, plan, [requested, ...near]);
  if (!unseen)
    return { others: near, growth: 'no size that would show its test to be general could be built' };
  return { others: unseen === requested || near.includes(unseen) ? near : [...near, unseen] };
}
