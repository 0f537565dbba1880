/*
 * Tests a block through its control. While some inputs are held, its enables are on and its resets off, and it is a pipeline.
 * The combinational strategies test a view of that: its products alone where they are most of it, or else the whole. A script
 * applies their vectors in the mode, and adds a few steps for what is left. It is the same script at every size.
 */

import { isBalanced } from '../../analysis/timing.js';
import type { Json } from '../../diagnostics/json.js';
import { EditMismatch, testPinsOf, unlessMismatch, withReset } from '../../ir/edits.js';
import { bySize, type Circuit, type Family } from '../../ir/family.js';
import { isClocked, isRegister, lacksReset } from '../../ir/register.js';
import { registersIn } from '../../ir/structure.js';
import { logicCells } from '../../sim/sequential/machine.js';
import { memoized, sum } from '../../support/collections.js';
import { sizesToCheck } from '../../verify/check-sizes.js';
import { describeFailure } from '../../verify/claim.js';
import { countVectors } from '../../verify/phases.js';
import { MISSES_FAULTS } from '../../verify/recipe.js';
import { isCounterexample } from '../../verify/simulate/trial.js';
import { mayScan, withGeneratedClocks } from '../sequence/strategy.js';
import {
  type Delegate,
  type Design,
  forOneSize,
  type Goals,
  once,
  pinBudget,
  type Proposal,
  type Proposals,
  type Strategy,
} from '../strategy.js';
import { type Access, withDelays } from './access.js';
import { FLOW_SHARE, MAX_MENDINGS, MAX_SAMPLE_WORK, PRODUCT_SHARE, SHALLOW } from './budget.js';
import { type Flow, flowOf } from './flow.js';
import { productAccess } from './operands.js';
import { leavesUnknown, outlineOf } from './outline.js';
import { productsOf } from './products.js';
import { readMode, readScript, type Script, Stage } from './script.js';
import { ScriptSearch } from './search.js';
import { type Mode, modeOf } from './settings.js';
import { wholeAccess } from './whole.js';

const VIEWS = ['products', 'whole'] as const;
type ViewName = (typeof VIEWS)[number];

const GENERATED = 'the clocks for its controls were generated for this size';

/** A pipeline in which vectors keep apart by themselves needs no mode. */
export function hasControls({ netlist, structure }: Circuit): boolean {
  const registers = registersIn(structure);
  return (
    registers.some(({ hasEnable, clears }) => hasEnable || clears.length > 0) ||
    (registers.length > 0 && !isBalanced(netlist))
  );
}

/** The cells of a flow that do more than pass a value on. */
function workingCells({ held, cells }: Flow): number {
  return cells.filter((cell) => !isRegister(held.netlist, cell) && held.cell(cell).follows.includes(-1))
    .length;
}

/** The views that are worth a test, the most hopeful first. */
function viewsFor(circuit: Circuit, flow: Flow, { addHardware }: Goals): ViewName[] {
  const { held, cells, cuts, isOpen } = flow;
  const passing = cells.filter((cell) => !isRegister(held.netlist, cell)).length - workingCells(flow);
  const gating = sum(
    registersIn(circuit.structure).map(
      ({ bits, clears, hasEnable }) => bits.length * (clears.length + Number(hasEnable)),
    ),
  );
  if (workingCells(flow) < FLOW_SHARE * (logicCells(held.netlist).length - Math.max(gating, passing)))
    return [];
  const inProducts = sum(
    productsOf(circuit)
      .flat()
      .map((product) => product.cells.length),
  );
  return VIEWS.filter((view) =>
    view === 'products'
      ? inProducts > PRODUCT_SHARE * workingCells(flow)
      : isOpen && (addHardware || cuts.size === 0),
  );
}

/** One view of a family in a mode, with a test for it. */
class Viewed {
  readonly views: Family;
  private readonly access: (circuit: Circuit) => Access | undefined;

  constructor(
    private readonly family: Family,
    private readonly mode: Mode,
    private readonly name: ViewName,
    private readonly flowAt: (circuit: Circuit) => Flow,
  ) {
    this.access = once((circuit) => {
      if (!isClocked(circuit.netlist)) return undefined;
      const [flow, shapes] = [flowAt(circuit), name === 'products' ? productsOf(circuit) : undefined];
      if (shapes) return shapes.length > 0 ? productAccess(flow, mode, shapes) : undefined;
      return flow.isOpen && flow.outputs.length > 0 ? wholeAccess(flow, mode) : undefined;
    });
    this.views = family.map((circuit) => {
      const netlist = this.access(circuit)?.view;
      return netlist && { netlist, parameters: circuit.parameters, assertions: [], splits: [] };
    });
  }

  designed(design: Delegate, goals: Goals): Design | undefined {
    const { netlist } = this.family.requested;
    const access = this.access(this.family.requested);
    if (!access) return undefined;
    const guard = Number(goals.model.captures !== undefined && lacksReset(netlist));
    const found = design(this.views, {
      ...goals,
      testReset: false,
      candidates: goals.candidates?.within('modes'),
      maxTestInputs:
        access.pins + guard > 0
          ? Math.max(0, pinBudget(goals).inputs - access.pins - guard)
          : goals.maxTestInputs,
    });
    return found && !isCounterexample(found) ? found : undefined;
  }

  /** Each size's design, with the view's vectors as lines. It throws an EditMismatch where there is none. */
  stages({ recipe }: Design, goals: Goals, addsReset: boolean): (circuit: Circuit) => Stage {
    return memoized((circuit: Circuit) => {
      const view = this.views.at(this.family.sizeOf(circuit));
      const test = view && recipe.at(view);
      if (!test) throw new EditMismatch('no such test was found');
      const [flow, own] = [this.flowAt(circuit), this.access(circuit)!.reach(test)];
      const { edits, pool } = goals.model.captures ? withDelays(circuit.netlist, flow, own) : own;
      if (!goals.addHardware && edits.length > 0) throw new EditMismatch('it needs hardware');
      if (testPinsOf(edits).length > pinBudget(goals).inputs)
        throw new EditMismatch('its operands take too many test pins');
      return new Stage(flow, this.mode, {
        edits: addsReset ? withReset(circuit.netlist, edits) : edits,
        pool,
      });
    });
  }

  proposal(
    inner: Design,
    stageAt: (circuit: Circuit) => Stage,
    script: Script,
    addsReset: boolean,
  ): Proposal {
    const at = once((circuit) => stageAt(circuit).testOf(script));
    const { requested } = this.family;
    const { mode, name: view } = this;
    return {
      ...inner.recipe,
      ...(inner.sizes.reason !== null && { reason: inner.sizes.reason }),
      vectors: countVectors(stageAt(requested).design, at(requested)!),
      detects: 'harmful',
      at,
      expected: undefined,
      law: undefined,
      measuredCells: 0,
      spelledOut: true,
      saved: {
        ...inner.recipe.saved,
        wires: inner.strategy.name,
        mode: { ...mode, view, addsReset, script },
      },
      honours: [...inner.honours, 'testReset'],
    } as Proposal;
  }
}

/** The smallest of the sizes that the verifier will try, and the largest that is quick to simulate. */
function samplesOf(
  family: Family,
  { recipe, sizes }: Design,
  stageAt: (circuit: Circuit) => Stage,
): Circuit[] {
  const checked = recipe.reuse !== 'one-size' && sizes.ground !== 'none' && sizesToCheck(family, recipe);
  if (!checked || typeof checked === 'string') return [family.requested];
  const [first, ...others] = checked.circuits;
  const isQuick = (circuit: Circuit): boolean => {
    const { design, flow, reached } = stageAt(circuit);
    return design.cellCount * flow.depth * reached.pool.length <= MAX_SAMPLE_WORK;
  };
  const quick = others.slice(0, others.findIndex((circuit) => !isQuick(circuit)) >>> 0);
  return recipe.reuse === 'tiled'
    ? bySize([first, ...quick.slice(0, 1), ...quick.slice(-1)])
    : [first, ...quick];
}

function* through(family: Family, goals: Goals, viewed: Viewed, inner: Design, isLast: boolean): Proposals {
  const { requested } = family;
  const isOneSize = inner.sizes.ground === 'none';
  let addsReset = goals.testReset && lacksReset(requested.netlist);
  let stageAt = viewed.stages(inner, goals, addsReset);
  const samples = unlessMismatch(() =>
    samplesOf(family, inner, stageAt).filter((circuit) => stageAt(circuit)),
  );
  if (!samples || !unlessMismatch(() => stageAt(requested))) return;
  const depths = new Set([...samples, requested].map((circuit) => stageAt(circuit).flow.depth));
  const isShallow =
    depths.size === 1 && (isOneSize ? [...depths][0] <= 2 * SHALLOW : [...depths][0] <= SHALLOW);
  let script = outlineOf(stageAt(samples[0]), goals, isShallow);
  if (leavesUnknown(stageAt(samples[0]), script)) {
    if (addsReset || !lacksReset(requested.netlist) || !goals.addHardware) return;
    stageAt = viewed.stages(inner, goals, (addsReset = true));
    script = outlineOf(stageAt(samples[0]), goals, isShallow);
  }
  const hasPattern = inner.recipe.reuse === 'tiled' || isOneSize;
  const search = new ScriptSearch(samples.map(stageAt), goals, {
    hasPattern,
    isOneSize,
    testReset: goals.testReset,
  });
  let reason = inner.sizes.reason ?? GENERATED;
  for (let mendings = 0; mendings <= MAX_MENDINGS; mendings++) {
    const before = script;
    ({ script } = search.complete(script));
    if (isOneSize || (mendings > 0 && script === before)) break;
    const failure = yield viewed.proposal(inner, stageAt, script, addsReset);
    reason = describeFailure(family, failure);
    if (failure.failure !== MISSES_FAULTS || (mendings === 0 && samples.includes(failure.circuit))) break;
    search.add(stageAt(failure.circuit));
  }
  if (!isOneSize && !isLast) return;
  const { saved, honours, at } = viewed.proposal(inner, stageAt, script, addsReset);
  const persist = !mayScan(requested.netlist, goals) || goals.model.captures !== undefined;
  const test = withGeneratedClocks(requested.netlist, at(requested)!, { ...goals, persist }, false);
  yield { ...forOneSize(family, test, reason), detects: persist ? 'most' : 'harmful', saved, honours };
}

/** `design` makes the test of a view. */
export function modesStrategy(design: Delegate): Strategy {
  return {
    name: 'modes',
    summary: 'vectors for the pipeline that it is while its controls are held, and a few clocks for those',
    needs: 'Verilog whose registers can all be made to load',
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
        const viewed = new Viewed(family, mode, name, flowAt);
        const inner = viewed.designed(design, goals);
        if (inner) yield* through(family, goals, viewed, inner, name === names.at(-1));
      }
    },

    *follow(plan: Json, family, goals) {
      const json = plan.field('mode');
      const [mode, addsReset] = [readMode(json), json.field('addsReset').boolean()];
      const script = readScript(json.field('script'), mode);
      if (registersIn(family.requested.structure).length === 0) return;
      const viewed = new Viewed(
        family,
        mode,
        json.field('view').oneOf(VIEWS),
        memoized((circuit: Circuit) => flowOf(circuit, mode)),
      );
      const inner = viewed.designed(design, goals);
      const proposal =
        inner &&
        unlessMismatch(() =>
          viewed.proposal(inner, viewed.stages(inner, goals, addsReset), script, addsReset),
        );
      if (proposal) yield proposal;
    },
  };
}
