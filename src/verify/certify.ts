/*
 * The one verifier. It applies a recipe's edits, checks that they keep the function, simulates every fault, and proves
 * or simulates other sizes. A claim has one of three grounds: proved, simulated or none (docs/faults.md). A size that
 * fails goes back to the strategy as a counterexample.
 */

import { type FabricEvidence, fabricEvidence } from '../fabric/simulation/evidence.js';
import { type Change, changesOfSource } from '../ir/changes.js';
import { type Edit, testInputsOf, testOutputsOf } from '../ir/edits.js';
import type { Circuit, Family, Parameters, Size, SizeSet } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import type { Vectors } from '../ir/vectors.js';
import { plural } from '../support/text.js';
import { type Reuse, sizesApart, sizesBesideProof, sizesToCheck } from './check-sizes.js';
import type { SizeClaim } from './claim.js';
import { type GrowthLaw, measureGrowth } from './growth-fit.js';
import { sessionsIn } from './phases.js';
import { decideChain } from './proofs/chain/decide.js';
import { agreesInNormalOperation } from './proofs/equivalence.js';
import { proveByInduction } from './proofs/induction/prove.js';
import { gatherEvidence, type MultipleFaultEvidence } from './proofs/multi-cell/evidence.js';
import {
  type Counterexample,
  excessPins,
  MISSES_FAULTS,
  type Recipe,
  type Rules,
  type Test,
} from './recipe.js';
import type { Assessment } from './simulate/assessment.js';
import { assess, buildAt, isCounterexample, refuteAt } from './simulate/trial.js';

declare const ISSUED: unique symbol;

/** What is known of a recipe at the requested size, and at others. Only `certify` can make one. */
export interface Certificate extends Assessment {
  readonly [ISSUED]: true;
  readonly recipe: Recipe;
  readonly test: Test;
  /** The source with its test hardware. */
  readonly netlist: Netlist;
  readonly vectors: Vectors;
  /** How many vectors those lines stand for. */
  readonly count: number;
  readonly changes: readonly Change[];
  readonly lowerBound: number;
  readonly sizes: SizeClaim;
  readonly growth?: GrowthLaw;
  /** Under a model with several faulty cells: what the coverage rests on. */
  readonly multipleFaults?: MultipleFaultEvidence;
  readonly fabric?: FabricEvidence;
}

const CONSTANT_BASIS = {
  proved: 'the proof for every size',
  simulated: 'the same count at each size simulated, not a proof',
};

function noClaim({ requested }: Family, reason: string): SizeClaim {
  return {
    ground: 'none',
    covers: null,
    simulated: [requested.parameters],
    proved: null,
    branches: null,
    reason,
  };
}

/** Undefined where the test serves that size. */
type Refute = (circuit: Circuit) => Counterexample | undefined;

function firstFailure(
  { requested }: Family,
  circuits: readonly Circuit[],
  refute: Refute,
): Counterexample | undefined {
  for (const circuit of circuits.filter((each) => each !== requested)) {
    const counterexample = refute(circuit);
    if (counterexample) return counterexample;
  }
  return undefined;
}

function named({ sizeParameters }: Family, size: Size): Parameters {
  return Object.fromEntries(sizeParameters.map((name, at) => [name, size[at]]));
}

function claimFor(
  family: Family,
  circuits: readonly Circuit[],
  { from, modulus, together }: SizeSet,
): Omit<SizeClaim, 'ground'> {
  return {
    covers: { from: named(family, from), modulus, ...(together && { together }) },
    simulated: circuits.map(({ parameters }) => parameters),
    proved: null,
    branches: null,
    reason: null,
  };
}

function claimBySimulation(family: Family, recipe: Reuse, refute: Refute): SizeClaim | Counterexample {
  const sizes =
    family.sizeParameters.length > 0 ? sizesToCheck(family, recipe) : 'the array has no other size';
  if (typeof sizes === 'string') return noClaim(family, sizes);
  const failure = firstFailure(family, sizes.circuits, refute);
  if (failure) return failure;
  const apart = sizesApart(family, recipe, sizes);
  const further = apart?.circuits.filter((each) => !sizes.circuits.includes(each));
  const { circuits, set, surveyEndedAt } = apart && !firstFailure(family, further!, refute) ? apart : sizes;
  const branches = surveyEndedAt
    ? { below: named(family, surveyEndedAt) }
    : family.source.surveyBranches
      ? 'all'
      : 'unseen';
  return { ground: 'simulated', ...claimFor(family, circuits, set), branches };
}

/** A small size may lack the cells that get the hardware. `tests` has that of each size that was tried. */
function withPins(claim: SizeClaim, own: readonly Edit[], tests: ReadonlyMap<Parameters, Test>): SizeClaim {
  const needsMore = (other: readonly Edit[] = []): boolean =>
    testInputsOf(other) > testInputsOf(own) ||
    testOutputsOf(other) > testOutputsOf(own) ||
    (own.length === 0 && other.length > 0);
  const first = claim.simulated.find((size) => needsMore(tests.get(size)?.edits));
  const most = (count: typeof testInputsOf): number =>
    Math.max(...claim.simulated.map((size) => count(tests.get(size)?.edits ?? own)));
  return first
    ? {
        ...claim,
        moreHardware: { at: first, testInputs: most(testInputsOf), testOutputs: most(testOutputsOf) },
      }
    : claim;
}

function claimOnOtherSizes(
  family: Family,
  recipe: Recipe,
  rules: Rules,
  tests: Map<Parameters, Test>,
): SizeClaim | Counterexample {
  if (recipe.reason !== undefined || recipe.reuse === 'one-size') return noClaim(family, recipe.reason!);
  const refute: Refute = (circuit) => {
    rules.onProgress('checking other sizes');
    const built = buildAt(circuit, recipe, rules);
    if (isCounterexample(built)) return built;
    tests.set(circuit.parameters, built.test);
    return refuteAt(circuit, built, recipe, rules);
  };
  const isProvable =
    recipe.reuse === 'tiled' && family.sizeParameters.length > 0 && !isClocked(family.requested.netlist);
  const decision = isProvable
    ? (proveByInduction(family, recipe, rules.model) ?? decideChain(family, recipe, rules.model))
    : undefined;
  if (decision && 'doubtful' in decision) {
    const circuit = family.at([decision.doubtful]);
    const counterexample = circuit && refute(circuit);
    if (counterexample) return counterexample;
  } else if (decision) {
    const circuits = sizesBesideProof(family, decision);
    if (circuits) {
      const proved = { ...decision, from: Math.min(decision.from, ...family.sizeOf(family.requested)) };
      const set = { from: [proved.from], modulus: proved.modulus };
      return (
        firstFailure(family, circuits, refute) ?? {
          ground: 'proved',
          ...claimFor(family, circuits, set),
          proved,
        }
      );
    }
  }
  return claimBySimulation(family, recipe, refute);
}

function growthOf(
  family: Family,
  recipe: Recipe,
  { ground, simulated }: SizeClaim,
  vectors: number,
): GrowthLaw | undefined {
  if (ground === 'none') return measureGrowth(family, recipe, vectors);
  const measured = simulated.map((parameters) => ({ parameters, vectors }));
  return { law: 'constant', basis: CONSTANT_BASIS[ground], measured };
}

/** Other sizes go first, since they are small and the requested one may not be. */
export function certify(family: Family, recipe: Recipe, rules: Rules): Certificate | Counterexample {
  const { requested } = family;
  const { model, onProgress } = rules;
  const elsewhere = new Map<Parameters, Test>();
  const sizes = claimOnOtherSizes(family, recipe, rules, elsewhere);
  if (isCounterexample(sizes)) return sizes;

  onProgress('adding the hardware');
  const built = buildAt(requested, recipe, rules);
  if (isCounterexample(built)) return built;
  const { test, edited, vectors, count } = built;
  const { netlist } = edited;
  const excess = excessPins(test.edits, rules);
  if (excess) return { circuit: requested, failure: `it needs ${excess}` };
  if (recipe.reuse !== 'one-size' && sizes.ground !== 'none' && count !== recipe.vectors)
    return { circuit: requested, failure: `it takes ${plural(count, 'vector')}` };

  const longer = sizes.simulated.find(
    (size) => sessionsIn(elsewhere.get(size)?.phases ?? []).length > test.phases.length,
  );
  if (longer) return { circuit: family.atValues(longer), failure: 'it takes more configurations' };

  onProgress('simulating faults');
  const aim = sizes.ground !== 'none' && recipe.detects === 'most' ? 'harmful' : recipe.detects;
  // Beyond the start of a proof, which SAT has just checked there, it would only say the same of each cell again.
  const isProved =
    sizes.ground === 'proved' &&
    sizes.simulated.length > 1 &&
    sizes.simulated.at(-1) === requested.parameters;
  const assessment = assess(built, rules, aim, { isProved, wantsBound: true });
  if (!assessment) return { circuit: requested, failure: MISSES_FAULTS };

  onProgress('comparing normal operation with the source');
  if (netlist !== requested.netlist && !agreesInNormalOperation(requested.netlist, netlist))
    throw new Error('the test hardware changes normal operation');

  const certificate: Omit<Certificate, typeof ISSUED> = {
    recipe,
    test,
    netlist,
    vectors,
    count,
    changes: [...changesOfSource(requested), ...edited.changes],
    ...assessment,
    sizes: withPins(sizes, test.edits, elsewhere),
    growth: growthOf(family, recipe, sizes, count),
    multipleFaults: model.severalCells ? gatherEvidence(family, recipe, built) : undefined,
    fabric: built.loaded && fabricEvidence(built.loaded, test.selfTest),
  };
  return certificate as Certificate;
}
