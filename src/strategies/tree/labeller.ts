import type { Circuit } from '../../frontends/arr/elaborate.js';
import { type Assessment, assessSimulated } from '../../verify/assessment.js';
import { FaultList } from '../../sim/fault-list.js';
import { seededRandom } from '../../support/numbers.js';
import type { Limits } from './anneal.js';
import { cellRequirementsOf } from './requirements.js';
import { withExtraVectors } from './extra-vectors.js';
import { finalAdderOf } from './final-adder.js';
import { fit, type Fitted } from './edits.js';
import { testWithIsolation } from './isolated-test.js';
import { labelTree } from './label.js';

const ATTEMPTS = 12;
/** Labellings that give each cell its rows, yet leave errors that cancel. */
const MAX_NEAR_MISSES = 3;

/** The last seed that gave each cell its rows. It is tried first on the next size. */
export interface Seeds {
  promising?: number;
}

export type Tested = Fitted & Assessment;

/** Finds tests within some limits, and simulates each. */
export class Labeller {
  /** `extraVectors` follow those of the labelling, for errors that cancel under it. */
  constructor(
    private readonly limits: Limits,
    private readonly extraVectors: number,
    private readonly seeds: Seeds,
    private readonly onStep: () => void,
  ) {}

  test(circuit: Circuit, effort: number): Tested | undefined {
    const { limits } = this;
    if (this.extraVectors > 0 && this.seeds.promising === undefined) return undefined;
    const adder = finalAdderOf(circuit.netlist);
    const demands = cellRequirementsOf(circuit.netlist, limits.model, adder?.has);
    let misses = 0;
    const first = this.seeds.promising ?? 0;
    for (let seed = first; seed < first + ATTEMPTS; seed++) {
      this.onStep();
      const random = seededRandom(seed);
      const labels = labelTree(circuit, demands, limits, effort, random);
      if (labels.unmet > 0) continue;
      this.seeds.promising = seed;
      const fitted = fit(circuit.netlist, labels, adder);
      if (adder) return { ...fitted, ...testWithIsolation(fitted, limits.model, this.onStep) };
      const tested = this.completed(fitted, random);
      if (tested || ++misses === MAX_NEAR_MISSES) return tested;
    }
    return undefined;
  }

  private completed(fitted: Fitted, random: () => number): Tested | undefined {
    let { vectors } = fitted;
    const simulated = (): FaultList => new FaultList(fitted.netlist, this.limits.model).apply(vectors);
    if (this.extraVectors > 0) vectors = withExtraVectors(simulated(), vectors, this.extraVectors, random);
    const coverage = simulated();
    return coverage.undetectedCount === 0 ? { ...fitted, vectors, ...assessSimulated(coverage) } : undefined;
  }
}
