import { structureOf } from '../analysis/growth-shape.js';
import type { Circuit, Parameters } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { type Change, splitChange } from '../ir/changes.js';
import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import type { Assessment } from '../verify/assessment.js';
import { constantGrowth, type GrowthLaw } from '../verify/growth-fit.js';
import type { Proof } from '../verify/induction/prove.js';
import type { MultipleFaultEvidence } from '../verify/multi-cell.js';
import { completeAsWritten, designForOneSize } from './atpg.js';
import { designForBlocks } from './blocks.js';
import { followPlan } from './follow-plan.js';
import { designForMultipleFaults } from './multi-cell/strategy.js';
import type { Plan } from './periodic/plan.js';
import { type Goals, searchPlan } from './periodic/search.js';
import { designSizeBySize } from './recursive.js';
import { designTree } from './tree/strategy.js';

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

function designByPlan(family: Family, settings: Goals): Design | undefined {
  const alsoFold: Circuit[] = [];
  while (alsoFold.length < SEARCHES) {
    const plan = searchPlan(family, settings, alsoFold);
    if (!plan) break;
    const outcome = followPlan(family, plan, settings);
    if (!('failsAt' in outcome)) return outcome;
    alsoFold.push(outcome.failsAt);
  }
  return undefined;
}

/** Only a grid is worth a full search for a plan: on other circuits it is slow, and ends with hardware on most wires. */
function bestDesign(family: Family, settings: Goals): Design {
  switch (structureOf(family)) {
    case 'grid': {
      const design = designByPlan(family, settings);
      if (design) return design;
      const asWritten = completeAsWritten(family, settings);
      return (asWritten.growth !== undefined && designForBlocks(family, settings)) || asWritten;
    }
    case 'blocks':
      return (
        designForBlocks(family, settings) ??
        designByPlan(family, settings) ??
        completeAsWritten(family, settings)
      );
    case 'levels':
      return designByPlan(family, { ...settings, addHardware: false }) ?? designForOneSize(family, settings);
    case 'recursive':
      return designSizeBySize(family, settings) ?? designForOneSize(family, settings);
  }
}

/** Adds what every design has: the cells that elaboration split, and the law of a count that does not grow. */
export function finished(family: Family, design: Design): Design {
  const { growth, simulated, vectors } = design;
  return {
    ...design,
    changes: [...family.requested.splits.map(splitChange), ...design.changes],
    growthLaw:
      design.growthLaw ?? (growth === undefined ? constantGrowth(simulated, vectors.count) : undefined),
  };
}

/** Makes an array testable and finds its test. */
export function designTest(family: Family, settings: Goals): Design {
  const design =
    designForMultipleFaults(family, settings) ?? designTree(family, settings) ?? bestDesign(family, settings);
  return finished(family, design);
}
