import { pinBit } from '../ir/cell-type.js';
import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import type { FaultModel } from '../sim/fault-models.js';
import { getOrAdd, maxBy } from '../support/collections.js';
import type { FoldedCell } from './fold.js';
import { fewestRows } from './lower-bound.js';
import { needsOf } from './needs.js';
import { costOf, type Option } from './options.js';
import type { Plan } from './plan.js';
import { probe } from './probe.js';
import { samplesFor } from './samples.js';
import { type Solution, Stage } from './stage.js';

export const OBJECTIVES = ['vectors', 'pins', 'area'] as const;
export type Objective = (typeof OBJECTIVES)[number];

export interface SearchSettings {
  readonly model: FaultModel;
  readonly addHardware: boolean;
  readonly optimize: Objective;
  /** Of those that dftc adds. */
  readonly maxTestInputs?: number;
  readonly onProgress: (activity: string) => void;
}

const PERIODS = [1, 2, 3, 4, 6, 5, 8, 12];
/** A period is left out when its fold would have more table rows than this, or times the vector count the second. */
const MOST_ROWS = 2500;
const MOST_ROW_VECTORS = 120_000;
const SMALL_FOLD_ROWS = 100;
const PERIODS_WITH_A_CHANCE = 3;
const USUAL_MOST_VECTORS = 64;
const ROUNDS_OF_DISTRUST = 3;

type Rung = (option: Option) => boolean;
const NO_HARDWARE: Rung = () => false;
const AT_THE_EDGES: Rung = (option) => !option.throughout;
const THROUGHOUT: Rung = () => true;

/** A period at which every goal can be met alone. */
interface Chance {
  readonly stage: Stage;
  readonly necessary: readonly Option[];
  readonly allowed: readonly Option[];
}

interface Found extends Solution {
  readonly stage: Stage;
}

/** One bit for each tier of hardware in use, driven constants aside, so that a smaller number is leaner. */
function gateTiers({ options }: Solution): number {
  return options.reduce((tiers, { kind, tier }) => (kind === 'drive' ? tiers : tiers | (1 << tier)), 0);
}

class Search {
  private readonly stages = new Map<number, Stage>();

  constructor(
    private readonly sizes: Sizes,
    private readonly settings: SearchSettings,
    private readonly alsoFold: readonly Circuit[],
  ) {}

  complete(): Plan | undefined {
    const asWritten = this.first().fold.cells.some((cell) => this.isStarved(cell)) ? [] : [NO_HARDWARE];
    for (const rung of [...asWritten, ...(this.settings.addHardware ? [AT_THE_EDGES, THROUGHOUT] : [])]) {
      const found = this.climb(rung);
      if (found) return (this.settings.optimize === 'pins' ? this.fewestPins(found) : found).plan;
    }
    return undefined;
  }

  /** Vectors for as many goals as can be met without hardware. */
  partial(): Plan | undefined {
    const probes = [...this.eachStage()].slice(0, 4).map((stage) => {
      const { unmet } = probe(stage, [], false);
      const share = (subject: string): number => {
        const { census } = stage.fold.cells.find(({ key }) => key === subject) ?? { census: [0] };
        return census[0] / stage.cellsInLargestSample;
      };
      return { stage, unmet, missed: unmet.reduce((total, goal) => total + share(goal.subject), 0) };
    });
    // Edge cells weigh less in the larger samples of a longer period, so that must do clearly better.
    const { stage, unmet } = maxBy(probes, (each) => -each.missed * each.stage.fold.period)!;
    stage.waive(unmet);
    return this.fewestVectors([{ stage, necessary: [], allowed: [] }], undefined, 1)?.plan;
  }

  /** A tied pin rules out a row that the cell needs, whatever the period. */
  private isStarved({ type, live, tied, reachable }: FoldedCell): boolean {
    const possible = (row: number): boolean =>
      tied.every((value, pin) => value === undefined || Boolean(row & pinBit(type, pin)) === Boolean(value));
    return needsOf(type, live, this.settings.model, reachable).some(
      (need) => !need.some(({ row }) => possible(row)),
    );
  }

  private first(): Stage {
    return this.stage(PERIODS[0]);
  }

  private stage(period: number): Stage {
    return getOrAdd(this.stages, period, () => {
      const { requested } = this.sizes;
      const { circuits } = samplesFor(this.sizes, period);
      // A small size has classes of its own, such as a first row that is also the last.
      const isSmall = requested.netlist.cellCount < (circuits.at(-1)?.netlist.cellCount ?? Infinity);
      const samples = new Set([...circuits, ...(isSmall ? [requested] : []), ...this.alsoFold]);
      const { model, onProgress } = this.settings;
      const netlists = [...samples].map((circuit) => circuit.netlist);
      return new Stage(netlists, period, model, () =>
        onProgress(`searching for a pattern of period ${period}`),
      );
    });
  }

  private *eachStage(): Generator<Stage> {
    const { cells } = this.first().fold;
    const rowsAt = (period: number): number =>
      cells.reduce(
        (rows, cell) =>
          rows + cell.type.table.length * period ** Math.min(cell.site.loops, this.dimensionOf(cell)),
        0,
      );
    for (const period of PERIODS)
      if (period <= 2 || rowsAt(period) <= MOST_ROWS / (period > 4 ? 4 : 1)) yield this.stage(period);
  }

  /** How many of a class's loop values vary, judged by how its members grow. */
  private dimensionOf({ census: [large, middle, small] }: FoldedCell): number {
    if (small === undefined) return Infinity;
    return large === middle ? 0 : large - middle === middle - small ? 1 : Infinity;
  }

  private *chances(rung: Rung): Generator<Chance> {
    let count = 0;
    for (const stage of this.eachStage()) {
      const usable = stage.options.filter(
        (option) =>
          this.settings.maxTestInputs !== 0 || option.kind === 'observe' || option.kind === 'change',
      );
      const allowed = usable.filter(rung);
      const { necessary, unmet } = probe(stage, allowed, true);
      if (unmet.length > 0) continue;
      yield { stage, necessary, allowed };
      if (++count === PERIODS_WITH_A_CHANCE) return;
    }
  }

  /** Searches with one rung's hardware. Where errors keep cancelling, their nets have to be observed directly. */
  private climb(rung: Rung): Found | undefined {
    for (let round = 0; round <= ROUNDS_OF_DISTRUST; round++) {
      const found =
        (this.settings.optimize === 'area' && this.leastArea(rung)) ||
        this.fewestVectors(this.chances(rung), this.settings.maxTestInputs);
      if (found) return { ...found, ...found.stage.sharePins(found) };
      const doubted = [...this.stages.values()].filter(({ masked, distrusted }) =>
        [...masked].some((key) => !distrusted.has(key)),
      );
      if (rung === NO_HARDWARE || doubted.length === 0) break;
      for (const { masked, distrusted, fold } of doubted) {
        const everything = rung === THROUGHOUT && round === ROUNDS_OF_DISTRUST - 1;
        for (const key of everything ? [...fold.nets, ...fold.branches].map((each) => each.key) : masked)
          distrusted.add(key);
      }
    }
    return undefined;
  }

  private leastArea(rung: Rung): Found | undefined {
    const share = ({ stage, necessary }: Chance): number =>
      costOf(necessary) / Math.sqrt(stage.cellsInLargestSample);
    const cheapest = maxBy(
      this.chances(rung),
      (chance) => -share(chance) * (1 + chance.stage.fold.period / 10),
    );
    return (
      cheapest &&
      this.fewestVectors([{ ...cheapest, allowed: cheapest.necessary }], this.settings.maxTestInputs)
    );
  }

  private fewestPins(start: Found): Found {
    let best = start;
    while (best.plan.testPins.length > 1) {
      const found = this.fewestVectors(
        [{ stage: best.stage, necessary: best.options, allowed: best.options }],
        best.plan.testPins.length - 1,
      );
      if (!found) break;
      best = found;
    }
    return best;
  }

  private fewestVectors(
    chances: Iterable<Chance>,
    pins: number | undefined,
    least = this.leastVectors(),
  ): Found | undefined {
    const solve = ({ stage, necessary, allowed }: Chance, vectors: number): Found | undefined => {
      const solution =
        stage.size * vectors > MOST_ROW_VECTORS && vectors > least
          ? undefined
          : stage.solve(vectors, necessary, allowed, pins);
      return solution && { ...solution, stage };
    };
    const tried: Chance[] = [];
    let leanest: Found | undefined;
    for (const chance of chances) {
      const found = solve(chance, least);
      if (found && (!leanest || gateTiers(found) < gateTiers(leanest))) leanest = found;
      // A longer period may do without gates that a short one needs, and on a small fold it is cheap to ask.
      if (leanest && (gateTiers(leanest) === 0 || chance.stage.size > SMALL_FOLD_ROWS)) break;
      tried.push(chance);
    }
    if (leanest) return leanest;
    const most = Math.max(USUAL_MOST_VECTORS, 2 * least);
    const ladder = [
      ...new Set([1.5, 2, 4, Infinity].map((factor) => Math.min(most, Math.ceil(least * factor)))),
    ];
    let best: Found | undefined;
    for (const chance of tried) {
      let tooFew = least;
      let found: Found | undefined;
      for (const vectors of best ? [best.plan.vectors - 1] : ladder) {
        if (vectors > least && (found = solve(chance, vectors))) break;
        tooFew = vectors;
      }
      while (found && found.plan.vectors - tooFew > 1) {
        const middle = (found.plan.vectors + tooFew) >> 1;
        const fewer = solve(chance, middle);
        if (fewer) found = fewer;
        else tooFew = middle;
      }
      best = found ?? best;
    }
    return best;
  }

  private leastVectors(): number {
    const { model } = this.settings;
    const counts = this.first().fold.cells.map(({ type, live, reachable }) =>
      fewestRows(needsOf(type, live, model, reachable)),
    );
    return Math.max(1, ...counts);
  }
}

/** Finds a test that repeats, and the least hardware that allows one. `alsoFold` holds further sizes that it must serve. */
export function searchPlan(
  sizes: Sizes,
  settings: SearchSettings,
  alsoFold: readonly Circuit[],
): Plan | undefined {
  return new Search(sizes, settings, alsoFold).complete();
}

/** Where no complete plan exists: repeating vectors that detect what such vectors can in the circuit as written. */
export function searchPartialPlan(sizes: Sizes, settings: SearchSettings): Plan | undefined {
  return new Search(sizes, settings, []).partial();
}
