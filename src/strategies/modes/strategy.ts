/*
 * Tests a block through its control. While some inputs are held, its enables are on and its resets off, and it is a pipeline.
 * The combinational strategies test a view of that: its products alone where they are much of it, or else the whole. A script
 * applies their vectors in the mode, and adds a few steps for what is left. It is the same script at every size.
 */

import { isBalanced } from '../../analysis/timing.js';
import { unlessMismatch } from '../../ir/edits.js';
import { bySize, type Circuit } from '../../ir/family.js';
import { isRegister, lacksReset } from '../../ir/register.js';
import { registersIn } from '../../ir/structure.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { memoized, range, sum } from '../../support/collections.js';
import { Allowance, scaled } from '../../support/work.js';
import { sizesToCheck } from '../../verify/check-sizes.js';
import { describeFailure } from '../../verify/claim.js';
import { MISSES_FAULTS, type Test } from '../../verify/recipe.js';
import { mayScan, withGeneratedClocks } from '../sequence/strategy.js';
import { type Delegate, forOneSize, type Goals, type Proposals, type Strategy } from '../strategy.js';
import {
  FLOW_SHARE,
  LOADING_SHARE,
  MAX_MENDINGS,
  MAX_PIPELINE,
  MAX_SAMPLE_WORK,
  POINTS,
  PRODUCT_SHARE,
  SHALLOW,
  SHARES,
} from './budget.js';
import { type Flow, flowOf } from './flow.js';
import { leavesUnknown, outlineOf } from './outline.js';
import { cellsOfPoints, readPoints } from './points.js';
import { productsOf } from './products.js';
import { readMode, readScript, type Script } from './script.js';
import { ScriptSearch } from './search.js';
import { modeOf } from './settings.js';
import { type Stages, suits, Viewed, type ViewName, VIEWS } from './viewed.js';

const GENERATED = 'the clocks for its controls were generated for this size';

/** A pipeline in which vectors keep apart by themselves needs no mode. */
export function hasControls({ netlist, structure }: Circuit): boolean {
  const registers = registersIn(structure);
  return (
    registers.some(({ hasEnable, clears }) => hasEnable || clears.length > 0) ||
    (registers.length > 0 && !isBalanced(netlist))
  );
}

/** The views that are worth a test, the most hopeful first. */
function viewsFor(circuit: Circuit, flow: Flow, { addHardware }: Goals): ViewName[] {
  const { held, cells, cuts } = flow;
  const logic = cells.filter((cell) => !isRegister(held.netlist, cell));
  const working = logic.filter((cell) => held.cell(cell).follows.includes(-1)).length;
  const gating = sum(
    registersIn(circuit.structure).map(
      ({ bits, clears, hasEnable }) => bits.length * (clears.length + Number(hasEnable)),
    ),
  );
  if (working < FLOW_SHARE * (logicCells(held.netlist).length - Math.max(gating, logic.length - working)))
    return [];
  const inProducts = sum(
    productsOf(circuit).flatMap((alike) => alike.map((product) => product.cells.length)),
  );
  return VIEWS.filter(
    (view) =>
      suits(view, circuit, flow) &&
      (view === 'products'
        ? inProducts > PRODUCT_SHARE * working
        : cuts.size === 0 || (addHardware && flow.loading >= LOADING_SHARE)),
  );
}

/** The smallest of the sizes that the verifier will try, and the largest that is quick to simulate. */
function samplesOf({ family, inner }: Viewed, stages: Stages): Circuit[] {
  const { recipe, sizes } = inner!;
  const checked = recipe.reuse !== 'one-size' && sizes.ground !== 'none' && sizesToCheck(family, recipe);
  if (!checked || typeof checked === 'string') return [family.requested];
  const [first, ...others] = checked.circuits;
  const isSlow = (circuit: Circuit): boolean => {
    const { design, flow, reached } = stages.at(circuit);
    return design.cellCount * flow.depth * reached.pool.length > MAX_SAMPLE_WORK;
  };
  const slow = others.findIndex(isSlow);
  const quick = others.slice(0, slow < 0 ? undefined : Math.max(1, slow));
  return recipe.reuse === 'tiled' ? bySize([first, quick[0], quick.at(-1)!]) : [first, ...quick];
}

interface Attempt {
  readonly stages: Stages;
  readonly search: ScriptSearch;
  script: Script;
}

/** The best script on a few sizes, and then others with test points for what it leaves. None where the state stays unknown. */
function* attemptsOn(viewed: Viewed, goals: Goals): Generator<Attempt, void, void> {
  const [{ requested }, { recipe, sizes }] = [viewed.family, viewed.inner!];
  const [isOneSize, isAbsent] = [sizes.ground === 'none', lacksReset(requested.netlist)];
  let stages = viewed.stages({ addsReset: goals.testReset && isAbsent });
  const samples = samplesOf(viewed, stages);
  const [depth, ...others] = new Set([...samples, requested].map((circuit) => stages.at(circuit).flow.depth));
  const isShallow = others.length === 0 && depth <= (isOneSize ? 2 : 1) * SHALLOW;
  let start = outlineOf(stages.at(samples[0]), goals, isShallow, isOneSize);
  if (leavesUnknown(stages.at(samples[0]), start)) {
    if (stages.addsReset || !isAbsent) return;
    stages = viewed.stages({ addsReset: true });
    start = outlineOf(stages.at(samples[0]), goals, isShallow, isOneSize);
  }
  const attempt = (own: Stages, from: Script, fixedSteps: number): Attempt => {
    const freedom = { hasPattern: recipe.reuse === 'tiled' || isOneSize, isOneSize, fixedSteps };
    const search = new ScriptSearch(samples.map(own.at), goals, freedom);
    return { stages: own, search, script: search.complete(from) };
  };
  // Each vector for delay faults launches what the next captures, so nothing may come between them.
  const plain = attempt(stages, start, goals.model.captures ? start.steps.length : 0);
  if (plain.search.isHopeless) return;
  yield plain;
  const { search, script } = plain;
  const left = search.isComplete() || !goals.addHardware ? [] : search.cellsLeft();
  const cells = left.every(
    ([source, own]) => own.size <= Math.min(POINTS.many, POINTS.share * source.cellCount),
  )
    ? cellsOfPoints(left)
    : [];
  if (cells.length === 0) return;
  const controlled = range(POINTS.pins).map((pin) => ({ pin, observes: false }));
  for (const way of [
    ...(search.excitesAll(script) ? [{ observes: true }] : controlled),
    { pin: 0, observes: true },
  ])
    yield attempt(viewed.stages({ ...stages, points: { ...way, cells } }), script, script.steps.length);
}

/** With clocks for the faults that the script leaves at the requested size. None where a scan chain is the quicker way to those. */
function* completed(
  viewed: Viewed,
  { stages, search, script }: Attempt,
  goals: Goals,
  reason: string,
): Proposals {
  const [{ family }, { saved, honours, at }] = [viewed, viewed.proposal(stages, script)];
  const { requested } = family;
  const [canScan, isDelay] = [mayScan(requested.netlist, goals), goals.model.captures !== undefined];
  // SAT takes minutes over a few hundred delay faults of a deep pipeline.
  const persist = !canScan && !isDelay;
  const left = search.leftOn(stages.at(requested));
  const mayFail = canScan && !isDelay;
  const generate = (): Test =>
    withGeneratedClocks(requested.netlist, at(requested)!, { ...goals, persist }, false, left);
  const test =
    left && search.isComplete()
      ? at(requested)
      : mayFail
        ? new Allowance(SHARES.clocks).run(generate)
        : generate();
  if (test)
    yield { ...forOneSize(family, test, reason), detects: mayFail ? 'harmful' : 'most', saved, honours };
}

/** A size at which a script fails joins those that it is made on. Where none has a claim, the last view gets a test of one size. */
function* through(viewed: Viewed, goals: Goals, isLast: boolean): Proposals {
  const [{ family }, { sizes }] = [viewed, viewed.inner!];
  const attempts = attemptsOn(viewed, goals);
  let [best, reason] = [undefined as Attempt | undefined, GENERATED];
  for (let attempt; (attempt = unlessMismatch(() => attempts.next().value));) {
    const { stages, search } = attempt;
    if (sizes.reason !== null && (!best || search.isComplete()))
      yield* completed(viewed, attempt, goals, viewed.reason ?? sizes.reason);
    if (!best || search.isComplete()) best = attempt;
    for (
      let mendings = 0;
      sizes.reason === null && search.isComplete() && mendings <= MAX_MENDINGS;
      mendings++
    ) {
      const failure = yield viewed.proposal(stages, attempt.script);
      reason = describeFailure(family, failure);
      if (failure.failure !== MISSES_FAULTS || !search.add(stages.at(failure.circuit))) break;
      attempt.script = search.complete(attempt.script);
    }
  }
  if (best && isLast && sizes.reason === null) yield* completed(viewed, best, goals, reason);
}

/** `design` makes the test of a view, and so does `withoutGenerating`, but only by a pattern. */
export function modesStrategy(design: Delegate, withoutGenerating = design): Strategy {
  return {
    name: 'modes',
    summary: 'vectors for the pipeline that it is while its controls are held, and a few clocks for those',
    needs: 'Verilog with enables or resets, whose registers can be made to load',
    scope: 'clocked',
    honours: ['optimize', 'testReset'],

    *propose(family, goals) {
      const { requested } = family;
      if (!hasControls(requested) || goals.rival) return;
      goals.onProgress('finding a mode');
      const mode = modeOf(requested);
      const flowAt = memoized((circuit: Circuit) => flowOf(circuit, mode));
      const exceeds = (most: number): boolean =>
        mayScan(requested.netlist, goals) &&
        !goals.model.captures &&
        requested.netlist.cellCount * flowAt(requested).depth > scaled(most);
      const names = exceeds(MAX_PIPELINE.simulated) ? [] : viewsFor(requested, flowAt(requested), goals);
      for (const name of names) {
        const own = name === 'whole' && exceeds(MAX_PIPELINE.generated) ? withoutGenerating : design;
        const viewed = new Viewed(family, goals, mode, name, flowAt, own);
        if (viewed.inner) yield* through(viewed, goals, name === names.at(-1));
      }
    },

    *follow(plan, family, goals) {
      const [json, { requested }] = [plan.field('mode'), family];
      const [mode, name] = [readMode(json), json.field('view').oneOf(VIEWS)];
      const script = readScript(json.field('script'), mode);
      const extras = {
        addsReset: json.field('addsReset').boolean(),
        points: json.field('points').optional() && readPoints(json.field('points')),
      };
      const flowAt = memoized((circuit: Circuit) => flowOf(circuit, mode));
      if (!hasControls(requested) || !suits(name, requested, flowAt(requested))) return;
      const viewed = new Viewed(family, goals, mode, name, flowAt, design);
      const proposal = viewed.inner && unlessMismatch(() => viewed.proposal(viewed.stages(extras), script));
      if (proposal) yield proposal;
    },
  };
}
