import { inputCount, type Netlist } from '../ir/netlist.js';
import { emptyVectors, type Vectors } from '../ir/vectors.js';
import type { Circuit, Parameters } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assess, assessCoverage, type Assessment } from '../sat/assessment.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { maxBy } from '../support/collections.js';
import { type Change, splitChange } from './changes.js';
import { tryTile } from './insert.js';
import type { Plan } from './plan.js';
import { type Proof, provePlan } from './proof/prove.js';
import { samplesFor } from './samples.js';
import { searchPartialPlan, searchPlan, type SearchSettings } from './search.js';
import { topUp } from './top-up.js';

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
}

/** A size beyond this many cells is its own best witness, and no larger one is built. */
const MOST_WITNESS_CELLS = 40_000;
const SEARCHES = 3;

/** Whether a plan's vectors detect every fault that the model asks for and that has any effect. */
function serves(circuit: Circuit, plan: Plan, model: FaultModel): boolean {
  const tiling = tryTile(circuit.netlist, plan, model);
  if (!tiling) return false;
  const coverage = new Coverage(tiling.netlist, model).apply(tiling.vectors);
  if (model.normalOnly) excuseByStructure(coverage, true);
  return missesNoEffect(coverage);
}

function missesNoEffect(coverage: Coverage): boolean {
  return [...coverage.undetected()].every(([, faults]) =>
    faults.every(({ effects }) => effects.length === 0),
  );
}

/** The samples, and on request one size beyond both them and the requested one. */
function witnesses(sizes: Sizes, period: number, beyond: boolean): Circuit[] {
  const { circuits, next } = samplesFor(sizes, period);
  const largest = maxBy([sizes.requested, ...circuits], (circuit) => circuit.netlist.cellCount)!;
  const wanted = beyond && circuits.length > 0 && largest.netlist.cellCount <= MOST_WITNESS_CELLS;
  const larger = wanted ? sizes.at(next(sizes.valuesOf(largest))) : undefined;
  return [...circuits, ...(larger ? [larger] : [])].filter((circuit) => circuit !== sizes.requested);
}

function parametersOf(circuits: readonly Circuit[]): Parameters[] {
  return circuits
    .toSorted((x, y) => x.netlist.cellCount - y.netlist.cellCount)
    .map((each) => each.parameters);
}

/** Simulates the sizes between the requested one and those that a proof starts at. */
function extendedDown(proof: Proof, sizes: Sizes, plan: Plan, model: FaultModel): Proof {
  let { from } = proof;
  for (; from > sizes.requested.parameters[proof.parameter]; from -= proof.modulus) {
    const circuit = sizes.at([from - proof.modulus]);
    if (!circuit || !serves(circuit, plan, model)) break;
  }
  return { ...proof, from };
}

const NO_OTHER_SIZE = 'no other size of the array could be built to try it on';

/** The design that a plan gives at the requested size, or the size at which it fails. */
function followPlan(
  sizes: Sizes,
  plan: Plan,
  { model, onProgress }: SearchSettings,
): Design | { failsAt: Circuit } {
  const { requested } = sizes;
  onProgress('checking other sizes');
  const proof = provePlan(sizes, plan, model);
  const others = witnesses(sizes, plan.period, !proof);
  const failsAt = others.find((circuit) => !serves(circuit, plan, model));
  if (failsAt) return { failsAt };
  onProgress('adding the hardware');
  const tiling = tryTile(requested.netlist, plan, model);
  if (!tiling) return { failsAt: requested };
  onProgress('simulating faults');
  const { netlist, vectors, changes } = tiling;
  const coverage = new Coverage(netlist, model).apply(vectors);
  if (!model.normalOnly && !missesNoEffect(coverage)) return { failsAt: requested };
  const assessment = assessCoverage(coverage);
  if (assessment.faults.escaped > 0) return { failsAt: requested };
  const growth = others.length === 0 ? NO_OTHER_SIZE : undefined;
  return {
    netlist,
    vectors,
    changes,
    plan,
    ...assessment,
    simulated: parametersOf([requested, ...others]),
    proof: proof && extendedDown(proof, sizes, plan, model),
    growth,
  };
}

/** No hardware: repeating vectors as far as they go, and generated ones for the rest. */
function completeAsWritten(sizes: Sizes, settings: SearchSettings): Design {
  const { model, onProgress } = settings;
  const { requested } = sizes;
  const { netlist } = requested;
  const plan = searchPartialPlan(sizes, settings);
  const complete = (circuit: Circuit): { vectors: Vectors; repeats: boolean } => {
    const start =
      (plan && tryTile(circuit.netlist, plan, model)?.vectors) ?? emptyVectors(0, inputCount(circuit.netlist));
    const vectors = topUp(circuit.netlist, model, start, () =>
      onProgress('generating vectors for single faults'),
    );
    return { vectors, repeats: vectors === start };
  };
  const { vectors, repeats } = complete(requested);
  onProgress('proving the undetected faults harmless');
  const assessment = assess(netlist, model, vectors);
  const design = { netlist, vectors, changes: [], ...assessment };
  const others = plan && repeats && assessment.faults.escaped === 0 ? witnesses(sizes, plan.period, true) : [];
  const holds = (circuit: Circuit): boolean => {
    const other = complete(circuit);
    return other.repeats && assess(circuit.netlist, model, other.vectors).faults.escaped === 0;
  };
  if (others.length > 0 && others.toReversed().every(holds))
    return { ...design, plan, simulated: parametersOf([requested, ...others]) };
  const growth = `no repeating test was found ${settings.addHardware ? 'within the limits of the search' : 'for the circuit as written'}`;
  return { ...design, simulated: parametersOf([requested]), growth };
}

function bestDesign(sizes: Sizes, settings: SearchSettings): Design {
  const alsoFold: Circuit[] = [];
  while (alsoFold.length < SEARCHES) {
    const plan = searchPlan(sizes, settings, alsoFold);
    if (!plan) break;
    const outcome = followPlan(sizes, plan, settings);
    if (!('failsAt' in outcome)) return outcome;
    alsoFold.push(outcome.failsAt);
  }
  return completeAsWritten(sizes, settings);
}

/** Makes an array testable and finds its test. */
export function designTest(sizes: Sizes, settings: SearchSettings): Design {
  const design = bestDesign(sizes, settings);
  return { ...design, changes: [...sizes.requested.splits.map(splitChange), ...design.changes] };
}
