import type { Netlist } from '../ir/netlist.js';
import { sumBelow } from '../sat/formulas.js';
import { type Literal, withSolver } from '../sat/solver.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { range, sum } from '../support/collections.js';
import { bitsOf, seededRandom, shuffled } from '../support/numbers.js';
import { type Fold, fold } from './fold.js';
import { tile } from './insert.js';
import { type Goal, Labelling, type LabellingProblem } from './labelling.js';
import { type Need, needOf } from './needs.js';
import { costOf, hardwareOptions, type Option } from './options.js';
import type { Plan } from './plan.js';
import { cheapestTier, goalKey } from './probe.js';
import type { LabellingShape } from './signals.js';

/** Budgets in solver conflicts. */
const CONFLICTS = { find: 12_000, refute: 1500, improve: 1500, fewerGates: 4000, fewerPins: 8000 };
/** Getting down to this many test pins is worth a long search; each pin after that, a short one. */
const FEW_PINS = 7;
const FEW_XOR_CLASSES = 5;
const RESTARTS_FOR_PINS = 14;
const RETRIES_WHEN_MASKED = 8;

export interface Solution {
  readonly plan: Plan;
  readonly options: readonly Option[];
}

type Attempt = Solution | 'unsatisfiable' | 'unknown' | 'masked';

/** The search at one period. Every solution that it returns has been fault-simulated on each sample. */
export class Stage implements LabellingProblem {
  readonly fold: Fold;
  readonly options: readonly Option[];
  readonly distrusted = new Set<string>();
  /** The nets whose errors some labelling lost, though each had a sensitised path. */
  readonly masked = new Set<string>();
  /** Goals to do without; a solution is then not expected to detect every fault. */
  private waived = new Set<string>();

  constructor(
    private readonly samples: readonly Netlist[],
    period: number,
    readonly model: FaultModel,
    private readonly onStep: () => void,
  ) {
    this.fold = fold(samples, period, model);
    this.options = hardwareOptions(this.fold, model);
  }

  /** Roughly the variables of one vector. */
  get size(): number {
    return sum(this.fold.cells.map((cell) => cell.type.table.length));
  }

  get cellsInLargestSample(): number {
    return this.samples[0].cellCount;
  }

  waive(goals: readonly Goal[]): void {
    this.waived = new Set(goals.map(goalKey));
  }

  /** A test with the `necessary` hardware, and with as little more of `allowed` as it takes. */
  solve(
    vectors: number,
    necessary: readonly Option[],
    allowed: readonly Option[],
    pins?: number,
  ): Solution | undefined {
    const extras = allowed.filter((option) => !necessary.includes(option));
    const lean = this.withLabelling({ vectors, options: necessary, pins, fixed: true }, (labelling) =>
      this.attempt(labelling, [], extras.length > 0 ? CONFLICTS.refute : CONFLICTS.find),
    );
    if (typeof lean !== 'string') return lean;
    if (extras.length === 0) return undefined;
    return this.withLabelling({ vectors, options: allowed, pins }, (labelling) => {
      const found = this.addHardware(labelling, extras);
      if (!found) return undefined;
      const pruned = this.removeHardware(labelling, this.lessOf('observe', labelling, found));
      // Below this, other gates could hardly be fewer, and the search for them is slow.
      const gates = pruned.options.filter(({ kind }) => kind === 'xor');
      return gates.length > FEW_XOR_CLASSES ? this.lessOf('xor', labelling, pruned) : pruned;
    });
  }

  /** The same vector count on as few test pins as the budget finds. */
  sharePins(solution: Solution): Solution {
    let best = solution;
    let tooFew = 0;
    while (best.plan.testPins.length - tooFew > 1) {
      const have = best.plan.testPins.length;
      const pins = tooFew < FEW_PINS ? Math.min(have - 1, FEW_PINS) : (have + tooFew) >> 1;
      const found =
        this.withPins(best.plan.vectors, best.options, pins) ??
        (pins === FEW_PINS && this.restartForFewPins(best));
      if (found) best = found;
      else tooFew = pins;
    }
    return best;
  }

  private withLabelling<T>(shape: LabellingShape, use: (labelling: Labelling) => T): T {
    return withSolver((solver) => {
      const labelling = new Labelling(solver, this, shape);
      labelling.require(
        labelling.goals.filter((goal) => this.waived.size === 0 || !this.waived.has(goalKey(goal))),
      );
      return use(labelling);
    });
  }

  private without(labelling: Labelling, options: readonly Option[]): Literal[] {
    return options.map((option) => -labelling.signals.present.get(option)!);
  }

  /** Each refutation names the hardware whose absence it rests on; the cheapest of that is allowed next. */
  private addHardware(labelling: Labelling, extras: readonly Option[]): Solution | undefined {
    for (let withheld = extras; ;) {
      const absent = this.without(labelling, withheld);
      const found = this.attempt(labelling, absent, withheld.length > 0 ? CONFLICTS.refute : CONFLICTS.find);
      if (typeof found !== 'string') return found;
      const blamed = withheld.filter(
        (_, at) => found !== 'unsatisfiable' || labelling.solver.needed(absent[at]),
      );
      if (blamed.length === 0) return undefined;
      const released = new Set(cheapestTier(blamed));
      withheld = withheld.filter((option) => !released.has(option));
    }
  }

  /** Dropping options one by one cannot trade two for a better one, so the total cost of a kind is bounded instead. */
  private lessOf(kind: 'observe' | 'xor', labelling: Labelling, solution: Solution): Solution {
    const { present } = labelling.signals;
    const ofKind = (option: Option): boolean => option.kind === kind;
    const mayJoin = (option: Option): boolean =>
      !option.throughout && (ofKind(option) || option.kind === 'drive' || option.kind === 'xor');
    let best = solution;
    while (best.options.filter(ofKind).length > 1 && !best.options.some((option) => option.throughout)) {
      const withheld = [...present.keys()].filter(
        (option) => !mayJoin(option) && !best.options.includes(option),
      );
      const terms = [...present]
        .filter(([option]) => ofKind(option) && mayJoin(option))
        .map(([option, literal]) => ({ literal, weight: option.cost }));
      const less = sumBelow(labelling.solver, terms, costOf(best.options.filter(ofKind)));
      const conflicts = kind === 'observe' ? CONFLICTS.fewerPins : CONFLICTS.fewerGates;
      const found = this.attempt(labelling, [less, ...this.without(labelling, withheld)], conflicts);
      if (typeof found === 'string') break;
      best = found;
    }
    return best;
  }

  private removeHardware(labelling: Labelling, solution: Solution): Solution {
    const all = [...labelling.signals.present.keys()];
    let best = solution;
    for (const option of all.toReversed()) {
      if (!best.options.includes(option)) continue;
      const withheld = all.filter((each) => each === option || !best.options.includes(each));
      const found = this.attempt(labelling, this.without(labelling, withheld), CONFLICTS.improve);
      if (typeof found !== 'string') best = found;
    }
    return best;
  }

  /** How few pins will do depends on which of many equal sets of hardware was found, and on luck, so both are drawn again. */
  private restartForFewPins({ plan: { vectors }, options }: Solution): Solution | undefined {
    if (options.some((option) => option.throughout)) return undefined;
    const random = seededRandom(1);
    const drives = options.filter(({ kind }) => kind === 'drive');
    const kinds = new Set(options.map(({ kind }) => kind));
    const similar = this.options.filter(
      (option) =>
        options.includes(option) ||
        (!option.throughout && kinds.has(option.kind) && option.kind !== 'observe'),
    );
    for (let restart = 0; restart < RESTARTS_FOR_PINS; restart++) {
      const reordered = shuffled(similar, random).sort((x, y) => x.tier - y.tier);
      const hardware = this.solve(vectors, drives, reordered)?.options ?? options;
      const found = this.withPins(vectors, shuffled(hardware, random), FEW_PINS);
      if (found) return found;
    }
    return undefined;
  }

  private withPins(vectors: number, options: readonly Option[], pins: number): Solution | undefined {
    const shape = { vectors, options, fixed: true, pins };
    const found = this.withLabelling(shape, (labelling) => this.attempt(labelling, [], CONFLICTS.fewerPins));
    return typeof found === 'string' ? undefined : found;
  }

  private attempt(labelling: Labelling, assumptions: Literal[], conflicts: number): Attempt {
    for (const retry of range(RETRIES_WHEN_MASKED)) {
      this.onStep();
      const outcome = labelling.solver.solve(assumptions, conflicts);
      if (outcome !== 'satisfiable') return retry > 0 ? 'masked' : outcome;
      const plan = labelling.plan();
      const lost = this.waived.size > 0 ? [] : this.lostFaults(plan);
      if (lost.length === 0) return { plan, options: labelling.usedOptions() };
      const doubts = lost.flatMap(({ subject, need }) =>
        subject && labelling.knows(subject) ? labelling.doubt(subject, need) : [],
      );
      if (doubts.length === 0) break;
      for (const doubt of doubts) doubt();
    }
    return 'masked';
  }

  /** One fault of each kind that the plan misses in the first sample where it misses any. */
  private lostFaults(plan: Plan): { subject?: string; need: Need }[] {
    const lost = new Map<string, { subject?: string; need: Need }>();
    for (const sample of this.samples.toReversed()) {
      const { netlist, vectors, subjectOf } = tile(sample, plan, this.model);
      const coverage = new Coverage(netlist, this.model).apply(vectors);
      if (this.model.normalOnly) excuseByStructure(coverage, true);
      for (const [unit, faults] of coverage.undetected()) {
        const subject = subjectOf(unit);
        const cell = this.fold.cells.find(({ key }) => key === subject);
        for (const fault of faults.filter(({ effects }) => effects.length > 0)) {
          const need = needOf(fault);
          lost.set(goalKey({ subject: subject ?? '', need }), { subject, need });
          const outputs = bitsOf(fault.effects[0].flips).map(
            (output) => cell?.outputs[output].key ?? subject ?? '',
          );
          const trusted = outputs.find((key) => !this.distrusted.has(key));
          if (trusted) this.masked.add(trusted);
        }
      }
      if (lost.size > 0) break;
    }
    return [...lost.values()];
  }
}
