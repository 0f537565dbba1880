/*
 * Rebuilds the design of a plan. The plan's own size comes from the test that it spells out, or from its pattern, and
 * other sizes from the strategy that made it. The verifier treats the result like any other.
 */

import { fail } from '../diagnostics/diagnostic.js';
import type { Json } from '../diagnostics/json.js';
import type { FaultModel } from '../faults/models.js';
import type { Architectures } from '../ir/architecture.js';
import type { Family, Parameters } from '../ir/family.js';
import { hasFeedback } from '../ir/register.js';
import { readNumbers } from '../ir/json.js';
import type { Lowering } from '../ir/structure.js';
import { modesStrategy } from '../strategies/modes/strategy.js';
import { pipelineStrategy } from '../strategies/pipeline/strategy.js';
import { scanStrategy } from '../strategies/scan/strategy.js';
import type { Delegate, Design, Goals, Proposals, Strategy } from '../strategies/strategy.js';
import { formatValues } from '../support/text.js';
import { excessPins, type Recipe } from '../verify/recipe.js';
import { isCounterexample } from '../verify/simulate/trial.js';
import { wavesOf } from '../verify/simulate/waves.js';
import { designOrNone, findDesign, scopeOf } from './driver.js';
import { STRATEGIES, STRATEGY_NAMES } from './list.js';
import { inModel, type StoredOrder } from './ordering.js';
import { readTest } from './stored-test.js';

export const PLAN_FORMAT_VERSION = 1;

/** A `NAME.plan.json`. Its strategy reads the rest of `content`. */
export interface StoredPlan {
  readonly path: string;
  readonly strategy?: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModel['name'];
  readonly testReset: boolean;
  readonly testPorts?: readonly string[];
  readonly dropsIn: boolean;
  /** As the options named them. */
  readonly scanPins?: Readonly<Record<string, readonly string[] | undefined>>;
  /** Of its self-test wrapper. */
  readonly parities?: number;
  readonly lowering: Lowering;
  readonly architectures: Architectures;
  readonly content: Json;
}

/** The fields that no strategy owns. */
const COMMON_FIELDS = [
  'formatVersion',
  'top',
  'parameters',
  'faultModel',
  'strategy',
  'testReset',
  'testPorts',
  'dropsIn',
  'scanPins',
  'parities',
  'lowering',
  'architectures',
  'test',
  'order',
  'kept',
];

function isForOneSize({ content }: StoredPlan): boolean {
  return content.field('test').optional()?.field('reason').optional() !== undefined;
}

function isOwnSize(plan: StoredPlan, { requested }: Family): boolean {
  const { parameters } = plan;
  // The plan of a mapped netlist names the parameters of its source, which the netlist no longer has.
  if (Object.keys(requested.parameters).length === 0 && isForOneSize(plan)) return true;
  // dftc 0.2 stored a negative parameter of under 32 bits without its sign.
  const isSame = (own: number, stored: number): boolean =>
    own === stored || (own < 0 && stored >= -own && Number.isInteger(Math.log2(stored - own)));
  return Object.entries(parameters).every(([name, value]) => isSame(requested.parameters[name], value));
}

/** dftc 0.1 wrote such a plan for all but its periodic search. It holds no design, so it gets a search. */
export function namesDesignOnly(plan: StoredPlan, family: Family): boolean {
  const fields = plan.content.keys().filter((name) => !COMMON_FIELDS.slice(0, 4).includes(name));
  return fields.join() === 'repeats' && !plan.content.field('repeats').boolean() && isOwnSize(plan, family);
}

function makerOf({ content, faultModel }: StoredPlan): Strategy {
  const json = content.field(content.field('wires').optional() ? 'wires' : 'strategy');
  const name = json.optional()?.oneOf(STRATEGY_NAMES) ?? (faultModel === 'fabric' ? 'fabric' : 'periodic');
  return STRATEGIES.find((each) => each.name === name)!;
}

/** The strategy that follows a plan on this circuit. A plan for plain wires also serves their pipeline, and the reverse. */
function followerOf(plan: StoredPlan, scope: Strategy['scope']): Strategy {
  const [{ content }, maker] = [plan, makerOf(plan)];
  const isRepeating = maker.name !== 'periodic' || content.field('repeats').boolean();
  const follow = isRepeating ? maker.follow : undefined;
  const follower: Strategy = {
    ...maker,
    *propose(family, goals) {
      if (follow) yield* follow(content, family, goals);
    },
  };
  if (scope !== 'clocked' || maker.scope !== 'combinational') return follower;
  const delegate: Delegate = (logic, goals) => findDesign([follower], logic, goals);
  const outer = content.field('strategy').optional()?.text();
  if (outer !== 'modes')
    return outer === 'scan' ? scanStrategy(delegate) : pipelineStrategy(delegate, follower);
  const modes = modesStrategy((logic, goals) =>
    inModel(
      logic,
      goals,
      (own) => designOrNone(delegate(logic, own)),
      (design) => storedOrder(plan, logic, design),
    ),
  );
  return { ...modes, propose: (family, goals) => modes.follow!(content, family, goals) };
}

class Rebuild {
  private readonly follower: Strategy;

  constructor(
    private readonly plan: StoredPlan,
    private readonly family: Family,
    private readonly goals: Goals,
  ) {
    this.follower = followerOf(plan, scopeOf(family, goals));
  }

  run(): Design {
    const { plan, family, goals, follower } = this;
    // The flags only check the plan: what it holds is never searched for under them.
    const open = {
      ...goals,
      addHardware: true,
      maxTestInputs: undefined,
      maxTestOutputs: undefined,
      optimize: 'vectors',
    } as const;
    const outcome = findDesign(
      [{ ...follower, hope: undefined, propose: () => this.proposals(open) }],
      family,
      open,
    );
    const misfit = (): string | undefined => follower.misfit?.(plan.content, family, goals);
    if (!outcome) return this.refuse(this.whyNoProposal());
    const design = isCounterexample(outcome) ? this.refuse(misfit() ?? outcome.failure) : outcome;
    const why = design.faults.escaped > 0 && misfit();
    if (why) this.refuse(why);
    const excess = excessPins(design.test.edits, goals);
    if (!goals.addHardware && design.test.edits.length > 0)
      this.refuse('it adds hardware, which --dft none forbids');
    if (excess) this.refuse(`it needs ${excess}`);
    return { ...design, honours: design.honours.filter((option) => option !== 'optimize') };
  }

  private whyNoProposal(): string {
    const { follower, family, goals } = this;
    if (follower.scope === 'fabric') return 'it is not for a fabric of these tiles';
    if (follower.scope === 'elements') return 'it is not for an array of these elements';
    if (follower.scope !== scopeOf(family, goals)) return 'it is for a circuit with registers';
    const size = formatValues(this.plan.parameters);
    return this.plan.content.field('repeats').boolean()
      ? 'its pattern does not fit these registers at this size; the report of its compile says which sizes it covers'
      : `its design has a test for one size only${size && `, ${size}`}`;
  }

  private *proposals(goals: Goals): Proposals {
    const { plan, family, follower } = this;
    const json = isOwnSize(plan, family) ? plan.content.field('test').optional() : undefined;
    if (!json) return yield* follower.propose(family, goals);
    const stored = readTest(json, family.requested.netlist) ?? this.refuse('it was made for another circuit');
    const reason = json.field('reason').optional()?.text();
    const needsStrategy = reason === undefined || goals.model.severalCells;
    const made = needsStrategy ? (follower.propose(family, goals).next().value ?? undefined) : undefined;
    const test = goals.model.severalCells
      ? { ...stored, arguments: made?.at(family.requested)?.arguments }
      : stored;
    const at: Recipe['at'] = (circuit) => (circuit === family.requested ? test : made?.at(circuit));
    if (made && reason === undefined) return void (yield { ...made, at, detects: 'harmful' });
    const saved = Object.fromEntries(
      Object.entries(plan.content.record()).filter(([name]) => !COMMON_FIELDS.includes(name)),
    );
    yield { reuse: 'one-size', reason: reason ?? 'its plan holds no other size', detects: 'most', at, saved };
  }

  private refuse(why: string): never {
    return fail('plan-misfit', this.family.source.span, this.plan.path, why);
  }
}

/** A repeating test has one order for all sizes. Any other is put in order afresh at a size that is not the plan's own. */
function storedOrder(plan: StoredPlan, family: Family, { recipe, vectors, netlist }: Design): StoredOrder {
  const { content } = plan;
  if (!isOwnSize(plan, family) && (recipe.reuse !== 'tiled' || isForOneSize(plan))) return { kept: 0 };
  const kept = content.field('kept').optional()?.integer(0, vectors.count) ?? 0;
  const waves = wavesOf(netlist, vectors, 0).inputs.count;
  const order = [...readNumbers(content.field('order'), 0, waves - 1)];
  return order.length + kept > 0 ? { order, kept } : content.field('order').reject('at least one number');
}

export function designFromPlan(plan: StoredPlan, family: Family, goals: Goals): Design {
  if (goals.model.name !== plan.faultModel)
    fail('plan-misfit', family.source.span, plan.path, `it is for the ${plan.faultModel} fault model`);
  // A test that was simulated clock by clock is in its order already.
  if (
    plan.strategy === 'modes' ||
    plan.strategy === 'scan' ||
    family.requested.element ||
    (goals.model.captures && hasFeedback(family.requested.netlist))
  )
    return new Rebuild(plan, family, goals).run();
  return inModel(
    family,
    goals,
    (own) => new Rebuild(plan, family, own).run(),
    (design) => storedOrder(plan, family, design),
  );
}
