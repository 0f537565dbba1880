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
import { sizesToCheck } from '../../verify/check-sizes.js';
import { describeFailure } from '../../verify/claim.js';
import { MISSES_FAULTS } from '../../verify/recipe.js';
import { mayScan, withGeneratedClocks } from '../sequence/strategy.js';
import { type Delegate, forOneSize, type Goals, type Proposals, type Strategy } from '../strategy.js';
import { FLOW_SHARE, MAX_MENDINGS, MAX_SAMPLE_WORK, POINT_PINS, PRODUCT_SHARE, SHALLOW } from './budget.js';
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
      (view === 'products' ? inProducts > PRODUCT_SHARE * working : addHardware || cuts.size === 0),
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
  readonly script: Script;
}

/** The best script that is found on a few sizes, with test points where it needs them. Undefined where none makes the state known. */
function attemptOn(viewed: Viewed, goals: Goals): Attempt | undefined {
  const [{ requested }, { recipe, sizes }] = [viewed.family, viewed.inner!];
  const [isOneSize, isAbsent] = [sizes.ground === 'none', lacksReset(requested.netlist)];
  let stages = viewed.stages({ addsReset: goals.testReset && isAbsent });
  const samples = samplesOf(viewed, stages);
  const [depth, ...others] = new Set([...samples, requested].map((circuit) => stages.at(circuit).flow.depth));
  const outline = (): Script =>
    outlineOf(stages.at(samples[0]), goals, others.length === 0 && depth <= SHALLOW);
  let start = outline();
  if (leavesUnknown(stages.at(samples[0]), start)) {
    if (stages.addsReset || !isAbsent) return undefined;
    stages = viewed.stages({ addsReset: true });
    start = outline();
  }
  const attempt = (own: Stages, from: Script): Attempt => {
    const search = new ScriptSearch(samples.map(own.at), goals, {
      hasPattern: recipe.reuse === 'tiled' || isOneSize,
      isOneSize,
    });
    return { stages: own, search, script: search.complete(from) };
  };
  const plain = attempt(stages, start);
  const cells = plain.search.isComplete() ? [] : cellsOfPoints(plain.search.cellsLeft());
  for (const pin of cells.length > 0 ? range(POINT_PINS) : []) {
    const pointed = unlessMismatch(() =>
      attempt(viewed.stages({ ...stages, points: { pin, cells } }), plain.script),
    );
    if (pointed?.search.isComplete()) return pointed;
  }
  return plain;
}

/** A size at which the script fails joins those that it is made on. The last view also gets clocks for this size alone. */
function* through(viewed: Viewed, goals: Goals, isLast: boolean): Proposals {
  const [{ family }, { sizes }] = [viewed, viewed.inner!];
  const { requested } = family;
  const attempt = unlessMismatch(() => attemptOn(viewed, goals));
  if (!attempt) return;
  const { stages, search } = attempt;
  let [{ script }, reason] = [attempt, sizes.reason ?? GENERATED];
  for (
    let mendings = 0;
    sizes.ground !== 'none' && search.isComplete() && mendings <= MAX_MENDINGS;
    mendings++
  ) {
    const failure = yield viewed.proposal(stages, script);
    reason = describeFailure(family, failure);
    if (failure.failure !== MISSES_FAULTS || !search.add(stages.at(failure.circuit))) break;
    script = search.complete(script);
  }
  if (sizes.ground !== 'none' && !isLast) return;
  const { saved, honours, at } = viewed.proposal(stages, script);
  const persist = !mayScan(requested.netlist, goals) || goals.model.captures !== undefined;
  const test = withGeneratedClocks(requested.netlist, at(requested)!, { ...goals, persist }, false);
  yield { ...forOneSize(family, test, reason), detects: persist ? 'most' : 'harmful', saved, honours };
}

/** `design` makes the test of a view. */
export function modesStrategy(design: Delegate): Strategy {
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
      const names = viewsFor(requested, flowAt(requested), goals);
      for (const name of names) {
        const viewed = new Viewed(family, goals, mode, name, flowAt, design);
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
