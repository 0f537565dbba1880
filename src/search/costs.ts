/* The cost of a design as it becomes known: from a strategy's hope, from its recipe, and from the certificate. */

import { whenMapped } from '../analysis/estimate.js';
import { testPointShare } from '../ir/area.js';
import { testInputsOf, testOutputsOf } from '../ir/edits.js';
import type { Family } from '../ir/family.js';
import type { Goals, Proposal, Strategy } from '../strategies/strategy.js';
import type { Certificate } from '../verify/certify.js';
import { lawOfSmallSizes } from '../verify/growth-fit.js';
import { clocksIn } from '../verify/phases.js';
import type { Law, Recipe } from '../verify/recipe.js';
import { type Cost, hoped, mostVectorsFor } from './rule/cost.js';

/** A circuit of one size has no claim to gain, and so no growth. */
function forFamily({ sizeParameters }: Family, known: Partial<Cost>): Cost {
  return hoped(sizeParameters.length > 0 ? known : { ...known, growth: 'unknown' });
}

export function isMapped({ requested }: Family): boolean {
  return requested.netlist.types.some((type) => type.isLibraryCell);
}

export function hopeOf(family: Family, strategy: Strategy, goals: Goals): Cost {
  return forFamily(family, strategy.hope?.(family, goals) ?? {});
}

/** The best that any hardware could do for a circuit whose tests have this lower bound. What shortens a test lies on every path. */
export function hopeOfHardware(family: Family, vectors: number): Cost {
  return forFamily(family, {
    vectors,
    area: isMapped(family) ? Infinity : 0,
    delay: Infinity,
    changesCircuit: true,
  });
}

/** Counts that stand still at small sizes make no claim. */
function growthOfSmallSizes(family: Family, recipe: Recipe): Law | undefined {
  const law = lawOfSmallSizes(family, recipe);
  return law === 'constant' ? 'logarithmic' : law;
}

export function promiseOf(family: Family, recipe: Proposal): Cost {
  if (recipe.reuse === 'one-size')
    return forFamily(family, { growth: growthOfSmallSizes(family, recipe) ?? 'logarithmic' });
  return forFamily(family, {
    vectors: recipe.vectors,
    growth: recipe.reason === undefined ? 'constant' : 'unknown',
    ...recipe.expected,
  });
}

function areaShareOf(family: Family, recipe: Proposal, { test, sizes, netlist }: Certificate): number {
  if (test.edits.length === 0) return 0;
  if (isMapped(family)) return Infinity;
  if (recipe.expected?.area !== undefined) return recipe.expected.area;
  const largest = family.atValues(sizes.simulated.at(-1)!);
  return testPointShare(
    largest.netlist,
    recipe.at(largest)!.edits,
    largest === family.requested ? netlist : undefined,
  );
}

export function costOfDesign(family: Family, recipe: Proposal, certificate: Certificate): Cost {
  const { test, count, netlist, faults, growth, lowerBound } = certificate;
  const [own, added] = [family.requested.netlist, netlist].map((each) =>
    test.edits.length > 0 ? whenMapped(each).delay : 1,
  );
  return forFamily(family, {
    escaped: faults.escaped,
    growth: growth?.law ?? growthOfSmallSizes(family, recipe) ?? 'unknown',
    vectors: count,
    clocks: clocksIn(test.phases),
    chainArea: recipe.expected?.chainArea ?? 0,
    mostVectors: recipe.expected?.mostVectors ?? mostVectorsFor(lowerBound),
    pins: testInputsOf(test.edits) + testOutputsOf(test.edits),
    area: areaShareOf(family, recipe, certificate),
    delay: added / own - 1 || 0,
    changesCircuit: test.edits.length > 0,
  });
}
