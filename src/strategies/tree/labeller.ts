import { applyEdits } from '../../ir/apply-edits.js';
import type { Circuit } from '../../ir/family.js';
import type { Netlist } from '../../ir/netlist.js';
import { FaultList } from '../../sim/fault-list.js';
import { seededRandom } from '../../support/numbers.js';
import type { Test } from '../../verify/recipe.js';
import type { Limits } from './anneal.js';
import { ATTEMPTS, MAX_NEAR_MISSES } from './budget.js';
import { testOfLabels } from './edits.js';
import { withExtraVectors } from './extra-vectors.js';
import { finalAdderOf } from './final-adder.js';
import { withAdderVectors } from './isolated-test.js';
import { labelTree } from './label.js';
import { cellRequirementsOf } from './requirements.js';

/** For each size, the last seed that gave each cell its rows. The next labeller tries it first. */
export type Seeds = Map<Circuit, number>;

/** Finds tests within some limits, and simulates each. */
export class Labeller {
  /** `extraVectors` follow those of the labelling, for errors that cancel under it. */
  constructor(
    readonly limits: Limits,
    readonly extraVectors: number,
    private readonly seeds: Seeds,
    private readonly onStep: () => void,
  ) {}

  test(circuit: Circuit, effort: number): Test | undefined {
    const { limits } = this;

    const adder = finalAdderOf(circuit.netlist);
    const requirements = cellRequirementsOf(circuit.netlist, limits.model, adder?.has);
    let misses = 0;
    const first = this.seeds.get(circuit) ?? 0;
    for (let seed = first; seed < first + ATTEMPTS; seed++) {
      this.onStep();
      const random = seededRandom(seed);
      const labels = labelTree(circuit, requirements, limits, effort, random);
      if (labels.unmet > 0) continue;
      this.seeds.set(circuit, seed);
      const labelled = testOfLabels(circuit.netlist, labels, adder);
      if (adder) return withAdderVectors(circuit.netlist, labelled, limits.model, this.onStep);
      const tested = this.completed(circuit.netlist, labelled, random);
      if (tested || ++misses === MAX_NEAR_MISSES) return tested;
    }
    return undefined;
  }

  private completed(source: Netlist, test: Test, random: () => number): Test | undefined {
    let { vectors } = test;
    const simulated = (): FaultList =>
      new FaultList(applyEdits(source, test.edits).netlist, this.limits.model).apply(vectors);
    if (this.extraVectors > 0) vectors = withExtraVectors(simulated(), vectors, this.extraVectors, random);
    return simulated().undetectedCount === 0 ? { ...test, vectors } : undefined;
  }
}
