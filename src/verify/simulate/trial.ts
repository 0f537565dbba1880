/* A recipe at one size: its hardware goes in, and every fault is simulated. */

import { stepsOf } from '../../atpg/progress.js';
import { inheritProofs } from '../../atpg/proofs.js';
import { load, type Loaded, simulateSessions } from '../../fabric/simulation/evidence.js';
import { applyEdits } from '../../ir/apply-edits.js';
import type { Edited } from '../../ir/edited.js';
import { EditMismatch } from '../../ir/edits.js';
import { bodyOf } from '../../ir/elements/element.js';
import type { Circuit } from '../../ir/family.js';
import { isClocked, lacksReset } from '../../ir/register.js';
import type { Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful } from '../../sim/masked.js';
import { OutputObserver } from '../../sim/observer.js';
import { usesReset } from '../../sim/sequential/machine.js';
import { plural } from '../../support/text.js';
import { assessArray } from '../elements/assessment.js';
import { lowerBound } from '../lower-bound.js';
import { countVectors, linesOf, sessionsIn, windowsIn } from '../phases.js';
import { requireSameFunction } from '../proofs/equivalence.js';
import { checkTheorems, type Theorem } from '../proofs/multi-cell/theorems.js';
import {
  type Aim,
  type Counterexample,
  excessPins,
  MISSES_FAULTS,
  type Recipe,
  type Rules,
  type SearchedRecipe,
  type Test,
  type TiledRecipe,
} from '../recipe.js';
import {
  assessClocked,
  type Assessment,
  assessProved,
  assessSimulated,
  assessUnproved,
} from './assessment.js';
import { undetectedByClocks } from './clocked.js';

export interface Built {
  readonly test: Test;
  readonly edited: Edited;
  /** The lines of all its phases. Of a fabric, those of the first. */
  readonly vectors: Vectors;
  /** How many vectors they stand for. */
  readonly count: number;
  readonly theorems?: readonly Theorem[];
  readonly loaded?: Loaded;
}

/** The recipe's design for one circuit, or why it has none that keeps the circuit's function. */
export function buildAt(
  circuit: Circuit,
  { at }: Pick<Recipe, 'at'>,
  { model, testPorts }: Partial<Rules> = {},
): Built | Counterexample {
  try {
    const test = at(circuit);
    if (!test) return { circuit, failure: 'no such test was found' };
    if (test.edits.some(({ kind }) => kind === 'wrap'))
      throw new EditMismatch('it wraps a design that is not yet certified');
    const edited = applyEdits(circuit.netlist, test.edits, testPorts);
    requireSameFunction(circuit.netlist, test.edits);
    const count = countVectors(edited.netlist, test, circuit.fabric);
    const vectors = circuit.fabric ? { ...test.phases[0].lines, count } : linesOf(test.phases);
    if (lacksReset(edited.netlist) && usesReset(edited.netlist, vectors))
      throw new EditMismatch('it uses a reset that the registers lack');
    if (test.edits.every(({ kind }) => kind !== 'replace') && !isClocked(circuit.netlist))
      inheritProofs(circuit.netlist, edited.netlist, edited.cellOf);
    const theorems = model?.severalCells
      ? checkTheorems(circuit.netlist, edited, vectors, test.arguments)
      : undefined;
    return {
      test,
      edited,
      vectors,
      count,
      theorems,
      loaded: circuit.fabric && load(circuit, sessionsIn(test.phases)),
    };
  } catch (thrown) {
    if (thrown instanceof EditMismatch) return { circuit, failure: thrown.message };
    throw thrown;
  }
}

export function isCounterexample(outcome: object): outcome is Counterexample {
  return 'failure' in outcome;
}

/** The faults that the vectors leave undetected. */
export function simulateFaults(
  { vectors, edited: { netlist }, loaded }: Built,
  { model, testReset, onProgress }: Rules,
): FaultList {
  if (loaded) return simulateSessions(loaded).faults;
  if (isClocked(netlist)) return undetectedByClocks(netlist, vectors, { model, testReset });
  const [faults, onStep] = [new FaultList(netlist, model), stepsOf(onProgress, 'simulating faults')];
  return faults.apply(vectors, undefined, (good, block) => {
    if (block > 0) onStep(faults.undetectedCount);
    return new OutputObserver(netlist, good);
  });
}

function missesNoEffect(faults: FaultList): boolean {
  for (const [, left] of faults.undetected())
    if (left.some(({ effects }) => effects.length > 0)) return false;
  return true;
}

/** Sorts the undetected faults into harmless ones and escapes. Undefined where the test falls short of its aim. */
export function judge(
  faults: FaultList,
  { test, edited, loaded }: Built,
  aim: Aim,
  isProved = false,
): Assessment | undefined {
  const { netlist, cellOf } = edited;
  // Some configuration would use any line of a fabric, so none of its faults is harmless.
  if (loaded) return aim === 'most' || faults.undetectedCount === 0 ? assessUnproved(faults) : undefined;
  const asksForMore = !faults.model.normalOnly;
  if (aim === 'all' && asksForMore && !missesNoEffect(faults)) return undefined;
  // Proofs are slow to fail, so a few random operands get the first try.
  const mayBeRefuted = aim !== 'most' && faults.undetectedCount > 0 && !isClocked(netlist);
  if (mayBeRefuted && dropHarmful(faults.copy(), 1).undetectedCount < faults.undetectedCount)
    return undefined;
  if (isProved) return assessProved(faults);
  const region = test.region && new Set(test.region.map((cell) => cellOf[cell]));
  const assessment = isClocked(netlist)
    ? assessClocked(netlist, faults, aim !== 'most')
    : assessSimulated(faults, { withTestPins: aim === 'testable' && asksForMore, region });
  return aim === 'most' || assessment.faults.escaped === 0 ? assessment : undefined;
}

/** Simulates the faults and judges them. Undefined where the test falls short of its aim. */
export function assess(
  built: Built,
  rules: Rules,
  aim: Aim,
  { isProved = false, wantsBound = false } = {},
): (Assessment & { readonly lowerBound: number }) | undefined {
  const { test, edited, vectors } = built;
  if (bodyOf(edited.netlist)) {
    const found = assessArray(edited.netlist, vectors, windowsIn(test.phases), rules.model, aim !== 'most');
    return found && { ...found, lowerBound: wantsBound ? found.lowerBound() : 1 };
  }
  const missed = simulateFaults(built, rules);
  const bound = wantsBound ? lowerBound(missed) : 1;
  const assessment = judge(missed, built, aim, isProved);
  return assessment && { ...assessment, lowerBound: bound };
}

/** Undefined where the recipe serves this circuit within its own number of vectors and the limits on pins. */
export function refuteAt(
  circuit: Circuit,
  built: Built,
  recipe: TiledRecipe | SearchedRecipe,
  rules: Rules,
): Counterexample | undefined {
  const [{ count }, excess] = [built, excessPins(built.test.edits, rules)];
  if (excess) return { circuit, failure: `it needs ${excess}` };
  if (count > recipe.vectors) return { circuit, failure: `it takes ${plural(count, 'vector')}` };
  const aim = recipe.detects === 'most' ? 'harmful' : recipe.detects;
  return assess(built, rules, aim) ? undefined : { circuit, failure: MISSES_FAULTS };
}
