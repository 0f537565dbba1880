/*
 * Checks a construction for several faulty cells by other means than its own theorems: SAT over all combinations at
 * tiny sizes, and seeded samples at the real one.
 */

import { bySize, type Family, type Parameters } from '../../../ir/family.js';
import { findMasking } from '../../../sat/masking.js';
import { sampleCombinations, type Sampling } from '../../../sim/fault-combinations.js';
import { formatCount, formatValues, plural } from '../../../support/text.js';
import type { Recipe } from '../../recipe.js';
import { buildAt, type Built, isCounterexample } from '../../simulate/trial.js';
import type { Theorem } from './theorems.js';

/** docs/reference/json.md describes each field. */
export interface MultipleFaultEvidence {
  readonly detects: 'every combination' | "every combination that changes the array's function";
  readonly theorems: readonly Theorem[];
  readonly enumerated: readonly { readonly parameters: Parameters; readonly vectors: number }[];
  readonly sampled: Sampling;
  /** The same in words. */
  readonly grounds: readonly string[];
}

const TINY_SIZES = [2, 3, 4];
const MAX_CELLS_ENUMERATED = 20;
const CONFLICTS = 10_000;
const SAMPLES = 1000;
const FEWEST_SAMPLES = 100;
const CELLS_SAMPLED = 2_000_000;

/** The tiny sizes at which the solver went through every combination of faults, and found none that escapes. */
function enumerate(family: Family, recipe: Recipe): MultipleFaultEvidence['enumerated'] {
  const tiny = TINY_SIZES.flatMap((size) => family.at(family.sizeParameters.map(() => size)) ?? []);
  const circuits = bySize([...tiny, family.requested]).filter(
    ({ netlist }) => netlist.cellCount <= MAX_CELLS_ENUMERATED,
  );
  return circuits.flatMap((circuit) => {
    const built = buildAt(circuit, recipe);
    if (isCounterexample(built)) return [];
    const { vectors } = built;
    const masking = findMasking(built.edited.netlist, vectors, CONFLICTS);
    if (masking === 'undecided') return [];
    if (masking !== 'none') throw new Error(`faults mask each other at ${formatValues(circuit.parameters)}`);
    return { parameters: circuit.parameters, vectors: vectors.count };
  });
}

/** Checks a construction by other means than its own argument. An escape there is a bug in dftc. */
export function gatherEvidence(
  family: Family,
  recipe: Recipe,
  { vectors, theorems = [], edited: { netlist } }: Built,
): MultipleFaultEvidence {
  const enumerated = enumerate(family, recipe);
  const count = Math.max(FEWEST_SAMPLES, Math.min(SAMPLES, Math.floor(CELLS_SAMPLED / netlist.cellCount)));
  const sampled = sampleCombinations(netlist, vectors, count);
  if (sampled.escaped > 0) throw new Error('a sampled combination of faults escapes the multi-cell test');

  const tinySizes = enumerated.map(({ parameters }) => formatValues(parameters) || 'its one size').join('; ');
  const cancelled =
    sampled.cancelled > 0 ? `, and ${formatCount(sampled.cancelled)} leave the results right` : '';
  const grounds = [
    ...theorems.map(
      ({ structure, cell, location, result }) =>
        `proof for the ${structure} of '${cell}' (${location}): ${result}`,
    ),
    ...(tinySizes
      ? [`enumeration: no combination of faults escapes the same construction at ${tinySizes}`]
      : []),
    `sampling: of ${plural(sampled.combinations, 'seeded combination')} at this size, ${formatCount(sampled.detected)} are detected${cancelled}`,
  ];
  const detectsAll = theorems.every(({ tables }) => tables === 'listed');
  const detects = detectsAll ? 'every combination' : "every combination that changes the array's function";
  return { detects, theorems, enumerated, sampled, grounds };
}
