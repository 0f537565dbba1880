/* One view of a family in a mode: its test, the design that this gives each size, and the recipe of a script on those. */

import { shrinks } from '../../analysis/samples.js';
import { EditMismatch, testInputsOf, testOutputsOf, withReset } from '../../ir/edits.js';
import { type Circuit, Family } from '../../ir/family.js';
import { isClocked, lacksReset } from '../../ir/register.js';
import { memoized } from '../../support/collections.js';
import { countVectors } from '../../verify/phases.js';
import { isCounterexample } from '../../verify/simulate/trial.js';
import { type Delegate, type Design, type Goals, once, pinBudget, type Proposal } from '../strategy.js';
import { type Access, type Reached, withDelays } from './access.js';
import type { Flow } from './flow.js';
import { productAccess } from './operands.js';
import { type Points, withPoints } from './points.js';
import { productsOf } from './products.js';
import { type Script, Stage } from './script.js';
import type { Mode } from './settings.js';
import { wholeAccess } from './whole.js';

export const VIEWS = ['products', 'whole'] as const;
export type ViewName = (typeof VIEWS)[number];

/** Hardware beside that of the view's test. */
export interface Extras {
  readonly addsReset: boolean;
  readonly points?: Points;
}

/** The design at each size. `at` throws an EditMismatch where there is none. */
export interface Stages extends Extras {
  readonly at: (circuit: Circuit) => Stage;
}

export class Viewed {
  /** The view's own design. */
  readonly inner?: Design;
  /** Why no other size is tried, where the family has some. */
  readonly reason?: string;
  private readonly reached: (circuit: Circuit) => Reached;

  constructor(
    readonly family: Family,
    private readonly goals: Goals,
    private readonly mode: Mode,
    private readonly name: ViewName,
    private readonly flowAt: (circuit: Circuit) => Flow,
    design: Delegate,
  ) {
    const accessAt = once((circuit) => this.accessAt(circuit));
    const all = family.map((circuit) => {
      const netlist = accessAt(circuit)?.view;
      return netlist && { netlist, parameters: circuit.parameters, assertions: [], splits: [] };
    });
    if (!shrinks(family)) this.reason = 'its other sizes are too large to try its test on';
    const views = this.reason ? new Family(all.requested, { ...all.source, sizeParameters: [] }) : all;
    this.reached = memoized((circuit: Circuit) => {
      const view = views.at(views.sizeOf(circuit));
      const test = view && this.inner!.recipe.at(view);
      if (!test) throw new EditMismatch('no such test was found');
      const own = accessAt(circuit)!.reach(test);
      return goals.model.captures ? withDelays(circuit.netlist, flowAt(circuit), own) : own;
    });
    const { requested } = family;
    const guard = Number(goals.model.captures !== undefined && lacksReset(requested.netlist));
    const kept =
      accessAt(requested)!.pins +
      guard +
      Number(name === 'products' && (flowAt(requested).cuts.size > 0 || accessAt(requested)!.pins > 0));
    const found = design(views, {
      ...goals,
      testReset: false,
      needsPattern: true,
      candidates: goals.candidates?.within('modes'),
      maxTestInputs: kept > 0 ? Math.max(0, pinBudget(goals).inputs - kept) : goals.maxTestInputs,
    });
    this.inner = found && !isCounterexample(found) ? found : undefined;
  }

  stages({ addsReset, points }: Extras): Stages {
    const { goals } = this;
    const at = memoized((circuit: Circuit) => {
      const [flow, own] = [this.flowAt(circuit), this.reached(circuit)];
      const reached = points ? withPoints(circuit.netlist, own, points) : own;
      const edits = addsReset ? withReset(circuit.netlist, reached.edits) : reached.edits;
      if (!goals.addHardware && edits.length > 0) throw new EditMismatch('it needs hardware');
      const { inputs, outputs } = pinBudget(goals);
      if (testInputsOf(edits) > inputs || testOutputsOf(edits) > outputs)
        throw new EditMismatch('it takes too many test pins');
      return new Stage(flow, this.mode, { ...reached, edits });
    });
    return { addsReset, points, at };
  }

  proposal({ at: stageAt, addsReset, points }: Stages, script: Script): Proposal {
    const [{ recipe, sizes, strategy, honours }, { requested }] = [this.inner!, this.family];
    const at = once((circuit) => stageAt(circuit).testOf(script));
    return {
      ...recipe,
      ...(sizes.reason !== null && { reason: sizes.reason }),
      ...(recipe.reuse !== 'one-size' && {
        vectors: countVectors(stageAt(requested).design, at(requested)!),
      }),
      detects: 'harmful',
      at,
      expected: undefined,
      law: undefined,
      measuredCells: 0,
      spelledOut: true,
      saved: {
        ...recipe.saved,
        wires: strategy.name,
        mode: { ...this.mode, view: this.name, addsReset, points, script },
      },
      honours: [...honours, 'testReset'],
    };
  }

  private accessAt(circuit: Circuit): Access | undefined {
    if (!isClocked(circuit.netlist)) return undefined;
    const flow = this.flowAt(circuit);
    if (!suits(this.name, circuit, flow)) return undefined;
    return this.name === 'products'
      ? productAccess(flow, this.mode, productsOf(circuit))
      : wholeAccess(flow, this.mode);
  }
}

export function suits(name: ViewName, circuit: Circuit, { isOpen, outputs }: Flow): boolean {
  return name === 'products' ? productsOf(circuit).length > 0 : isOpen && outputs.length > 0;
}
