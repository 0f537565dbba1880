import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import type { Circuit, Parameters } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import type { Assessment } from '../sat/assessment.js';
import { completeAsWritten, designForOneSize } from './as-written.js';
import { designForBlocks } from './block-test.js';
import { type Change, splitChange } from './changes.js';
import { followPlan } from './follow-plan.js';
import { constantGrowth, type GrowthLaw } from './growth-law.js';
import { designForMultipleFaults, type MultipleFaultEvidence } from './multiple/design.js';
import type { Plan } from './plan.js';
import type { Proof } from './proof/prove.js';
import { searchPlan, type SearchSettings } from './search.js';
import { designSizeBySize } from './size-by-size.js';
import { structureOf } from './structure.js';
import { designTree } from './trees/design.js';

/** A circuit with its test hardware, its vectors, and what they are known to do. */
export interface Design extends Assessment {
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  readonly changes: readonly Change[];
  /** The repeating test, where the vectors are exactly its tiling. */
  readonly plan?: Plan;
  /** The sizes at which this many vectors were simulated. */
  readonly simulated: readonly Parameters[];
  /** The sizes for which the plan is proved. */
  readonly proof?: Proof;
  /** Why the count may grow with size; undefined where it does not. */
  readonly growth?: string;
  readonly growthLaw?: GrowthLaw;
  /** Under a model with several faulty cells: what the claim of coverage rests on. */
  readonly multipleFaults?: MultipleFaultEvidence;
}

const SEARCHES = 3;

function designByPlan(sizes: Sizes, settings: SearchSettings): Design | undefined {
  const alsoFold: Circuit[] = [];
  while (alsoFold.length < SEARCHES) {
    const plan = searchPlan(sizes, settings, alsoFold);
    if (!plan) break;
    const outcome = followPlan(sizes, plan, settings);
    if (!('failsAt' in outcome)) return outcome;
    alsoFold.push(outcome.failsAt);
  }
  return undefined;
}

/** Only a grid is worth a full search for a plan: on other circuits it is slow, and ends with hardware on most wires. */
function bestDesign(sizes: Sizes, settings: SearchSettings): Design {
  switch (structureOf(sizes)) {
    case 'grid': {
      const design = designByPlan(sizes, settings);
      if (design) return design;
      const asWritten = completeAsWritten(sizes, settings);
      return (asWritten.growth !== undefined && designForBlocks(sizes, settings)) || asWritten;
    }
    case 'blocks':
      return (
        designForBlocks(sizes, settings) ??
        designByPlan(sizes, settings) ??
        completeAsWritten(sizes, settings)
      );
    case 'levels':
      return designByPlan(sizes, { ...settings, addHardware: false }) ?? designForOneSize(sizes, settings);
    case 'recursive':
      return designSizeBySize(sizes, settings) ?? designForOneSize(sizes, settings);
  }
}

/** Adds what every design has: the cells that elaboration split, and the law of a count that does not grow. */
export function finished(sizes: Sizes, design: Design): Design {
  const { growth, simulated, vectors } = design;
  return {
    ...design,
    changes: [...sizes.requested.splits.map(splitChange), ...design.changes],
    growthLaw:
      design.growthLaw ?? (growth === undefined ? constantGrowth(simulated, vectors.count) : undefined),
  };
}

/** Makes an array testable and finds its test. */
export function designTest(sizes: Sizes, settings: SearchSettings): Design {
  const design =
    designForMultipleFaults(sizes, settings) ?? designTree(sizes, settings) ?? bestDesign(sizes, settings);
  return finished(sizes, design);
}
