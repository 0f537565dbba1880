/*
 * Brings a plan within the budget of test outputs, and makes sure by simulation that it loses no fault there. Errors
 * can cancel in a compactor, so it tries in turn: the same vectors with few chains and with more, other solutions with
 * the same hardware, and further vectors.
 */

import { Compaction } from '../../atpg/compaction.js';
import { Incidence } from '../../atpg/incidence.js';
import { requirementsOf } from '../../faults/requirements.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { MAX_CHAINS, testOutputsOf, unlessMismatch } from '../../ir/edits.js';
import { type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { COMPACTOR_XOR } from '../../ir/test-cells.js';
import { LANES, lanesOf } from '../../ir/vectors.js';
import { equate } from '../../sat/formulas.js';
import { withSolver } from '../../sat/solver.js';
import { mostVectorsFor } from '../../search/rule/cost.js';
import { simulateBlock } from '../../sim/logic.js';
import { maxBy, range, sum } from '../../support/collections.js';
import { seededRandom, shuffled } from '../../support/numbers.js';
import { type Goals, pinBudget } from '../strategy.js';
import {
  CHAIN_STARTS_TRIED,
  FRUITLESS_TOP_UPS,
  HARDWARE_CONFLICTS,
  PROBE_CONFLICTS,
  SOLUTION_ROUNDS,
  TARGETS_A_CANDIDATE,
} from './budget.js';
import type { Literals } from './encoding.js';
import type { ClassRequirement, Labelling, Solution } from './labelling.js';
import { OneVector, waveOf } from './one-vector.js';
import type { Found, PeriodSearch } from './period-search.js';
import type { Dealing, Plan, Waveform } from './plan.js';
import { SampleFaults } from './sample-faults.js';
import { tile } from './tile.js';

/** Whether the plan observes more wires than the budget. A count that grows is let pass only by a large budget. */
function needsCompactor({ search, plan }: Found, requested: Netlist, outputs: number): boolean {
  if (!plan.hardware.some(({ kind }) => kind === 'observe')) return false;
  const countIn = (sample: Netlist): number =>
    unlessMismatch(() => testOutputsOf(tile(sample, plan, search.model).edits)) ?? 0;
  if (outputs > MAX_CHAINS) return [requested, ...search.simulated].some((each) => countIn(each) > outputs);
  const counts = search.simulated.map(countIn);
  return counts.some((count) => count > outputs || count !== counts[0]);
}

/** The waveforms that the XOR gates of a compactor receive, while its test pin is 0. */
function compactorInputs({ simulated, model }: PeriodSearch, plan: Plan): bigint[][] {
  const pairs = new Map<string, bigint[]>();
  for (const sample of simulated) {
    const { edits, vectors } = tile(sample, plan, model);
    const { netlist } = applyEdits(sample, edits);
    const blocks = vectors.blocks.map((block) => simulateBlock(netlist, block));
    const waveOn = (net: number): bigint =>
      blocks.reduce(
        (wave, values, at) =>
          wave | (BigInt((values[net] & lanesOf(vectors, at)) >>> 0) << BigInt(LANES * at)),
        0n,
      );
    for (let cell = 0; cell < netlist.cellCount; cell++) {
      const pair = typeOfCell(netlist, cell) === COMPACTOR_XOR && Array.from(pinsOf(netlist, cell), waveOn);
      if (pair) pairs.set(pair.join(), pair);
    }
  }
  return [...pairs.values()];
}

function randomWave(vectors: number, random: () => number): Waveform {
  return Array.from({ length: vectors }, () => random() & 1).join('');
}

/** The plan with a compactor. Its chains start from the test pin under which their gates lack the fewest rows. */
function withChains(search: PeriodSearch, plan: Plan, dealing: Dealing, mostPins: number): Plan {
  const { testPins, vectors } = plan;
  const from = (wave: Waveform): Plan => {
    const pins = [...new Set([...testPins, wave])];
    return { ...plan, testPins: pins, compactor: { ...dealing, pin: pins.indexOf(wave) } };
  };
  const pairs = compactorInputs(search, from('0'.repeat(vectors)));
  const needs = search.model.normalOnly ? [] : requirementsOf(COMPACTOR_XOR, 1, search.model, []);
  const all = (1n << BigInt(vectors)) - 1n;
  const unmetBy = (wave: Waveform): number => {
    const start = BigInt(`0b${[...wave].reverse().join('')}`);
    const receives = ([wire, parity]: bigint[], row: number): boolean =>
      ((row & 2 ? wire : ~wire) & (row & 1 ? parity ^ start : ~parity ^ start) & all) !== 0n;
    return sum(
      pairs.map((pair) => needs.filter((need) => !need.some(({ row }) => receives(pair, row))).length),
    );
  };
  const random = seededRandom(23);
  const fresh = range(testPins.length < mostPins ? CHAIN_STARTS_TRIED : 0).map(() =>
    randomWave(vectors, random),
  );
  return from(maxBy([...testPins, ...fresh], (wave) => -unmetBy(wave))!);
}

/** Makes controls that share a pin in `solution` share one in this formula. */
function keepPins({ solver, signals }: Labelling, { plan, options }: Solution): Literals[] {
  const pins: Literals[] = [];
  plan.hardware.forEach(({ pin }, at) => {
    const control = signals.controls.get(options[at]);
    control?.forEach((literal, vector) => equate(solver, literal, (pins[pin!] ??= control)[vector]));
  });
  return pins;
}

/** Up to a block of repeating vectors, each of which should detect some of the lost faults. */
function candidatesFor(found: Found, lost: readonly ClassRequirement[], random: () => number): Plan {
  const { search, plan, options } = found;
  return withSolver((solver) => {
    const formula = new OneVector(solver, search, options, lost);
    const pins = keepPins(formula.labelling, found);
    const compaction = new Compaction(formula, new Incidence(formula.targets.length), PROBE_CONFLICTS);
    const vectors = range(LANES).flatMap(() => {
      for (const wire of formula.wires) solver.prefer(random() & 1 ? wire : -wire);
      const targets = shuffled(range(formula.targets.length), random);
      return compaction.force([], targets.slice(0, TARGETS_A_CANDIDATE)) ?? [];
    });
    const { inputs } = formula.solutionOf(vectors).plan;
    const testPins = plan.testPins.map((_, pin) =>
      pins[pin] ? waveOf(vectors, pins[pin][0]) : randomWave(vectors.length, random),
    );
    return { ...plan, vectors: vectors.length, inputs, testPins };
  });
}

/** The plan with some vectors of another that has the same hardware. */
function extended(plan: Plan, other: Plan, vectors: readonly number[]): Plan {
  const joined = (own: Waveform, more: Waveform): Waveform =>
    own + vectors.map((vector) => more[vector]).join('');
  return {
    ...plan,
    vectors: plan.vectors + vectors.length,
    testPins: plan.testPins.map((wave, pin) => joined(wave, other.testPins[pin])),
    inputs: new Map([...plan.inputs].map(([key, wave]) => [key, joined(wave, other.inputs.get(key)!)])),
  };
}

/** Adds, round by round, the one candidate or the few that detect the most of what is lost. */
function toppedUp(found: Found, most: number): Plan | undefined {
  const { search } = found;
  const samples = search.simulated.map((sample) => new SampleFaults(sample, found.plan, search.model));
  const random = seededRandom(29);
  let { plan } = found;
  for (let fruitless = 0; fruitless < FRUITLESS_TOP_UPS && plan.vectors <= most;) {
    const lost = samples.flatMap((sample) => sample.lost());
    if (lost.length === 0) return plan;
    search.onStep();
    const candidates = candidatesFor(found, lost, random);
    let shown: number[] = [];
    for (const sample of samples)
      sample.list
        .copy()
        .apply(sample.vectorsOf(candidates), (_site, _fault, _block, lanes) => shown.push(lanes));
    const chosen: number[] = [];
    for (const all = shown.length; 2 * shown.length > all;) {
      const best = maxBy(range(candidates.vectors), (lane) =>
        sum(shown.map((lanes) => (lanes >> lane) & 1)),
      )!;
      shown = shown.filter((lanes) => !((lanes >> best) & 1));
      chosen.push(best);
    }
    if (chosen.length === 0) fruitless++;
    plan = extended(plan, candidates, chosen);
    for (const sample of samples) sample.list.apply(sample.vectorsOf(plan));
  }
  search.lostFaults(plan);
  return undefined;
}

/** Another labelling with as many vectors, and with the same hardware on the same pins. */
function solvedAgain(found: Found, fitted?: (plan: Plan) => Plan): Plan | undefined {
  const { search, options, plan } = found;
  return search.withLabelling({ vectors: plan.vectors, options, fixed: true }, (labelling) => {
    keepPins(labelling, found);
    for (let round = 0; round < SOLUTION_ROUNDS; round++) {
      const solution = search.attempt(labelling, [], HARDWARE_CONFLICTS.find, fitted);
      if (solution !== 'masked') return typeof solution === 'string' ? undefined : solution.plan;
    }
    return undefined;
  });
}

/** The ways to deal wires to that many test outputs. Errors run along the wires, so a run that starts at an end shows there. */
function dealingsFor(outputs: number): Dealing[] {
  return [
    { chains: outputs },
    ...(outputs > 1 ? (['first', 'last'] as const).map((apart) => ({ chains: outputs - 1, apart })) : []),
  ];
}

/** `isExact` where all vectors were solved together. Undefined where faults stay lost. */
export function finish(found: Found, requested: Netlist, goals: Goals, isExact: boolean): Plan | undefined {
  const { search, plan } = found;
  const { inputs, outputs } = pinBudget(goals);
  const longest = mostVectorsFor(plan.vectors);
  if (!needsCompactor(found, requested, outputs)) {
    if (search.lostFaults(plan).length === 0) return plan;
    // A new search may keep the count that further vectors would raise.
    return isExact ? solvedAgain(found) : toppedUp(found, longest);
  }
  const most = inputs > 0 ? Math.min(outputs, MAX_CHAINS) : 0;
  if (most === 0) return undefined;
  const counts = range(most).map((count) => (goals.delaysTestPins ? most - count : count + 1));
  // Where outputs come first, each count gets every remedy before the next is tried.
  for (const tried of goals.optimize === 'pins' ? counts.map((count) => [count]) : [counts]) {
    const losses = new Map<Dealing, number>();
    for (const dealing of tried.flatMap(dealingsFor)) {
      const fitted = withChains(search, plan, dealing, inputs);
      losses.set(dealing, search.lostFaults(fitted).length);
      if (losses.get(dealing) === 0) return fitted;
    }
    const best = maxBy([...losses.keys()].reverse(), (dealing) => -losses.get(dealing)!)!;
    const fitted = (own: Plan): Plan => withChains(search, own, best, inputs);
    const mended =
      (isExact ? solvedAgain(found, fitted) : undefined) ??
      toppedUp({ ...found, plan: fitted(plan) }, longest);
    if (mended) return mended;
  }
  return undefined;
}
