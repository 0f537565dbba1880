import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import type { FaultModel } from '../sim/fault-models.js';
import { getOrAdd, sum } from '../support/collections.js';
import type { FoldedCell } from './fold.js';
import { samplesFor } from './samples.js';
import { Stage } from './stage.js';

const PERIODS = [1, 2, 3, 4, 6, 5, 8, 7, 12];
/** A period is left out when its fold would have more table rows than this; a long one, a quarter of this. */
const MOST_ROWS = 2500;

/** How many of a class's loop values vary, judged by how its members grow. */
function dimensionOf({ census: [large, middle, small], site }: FoldedCell): number {
  if (small === undefined) return site.loops;
  return Math.min(site.loops, large === middle ? 0 : large - middle === middle - small ? 1 : Infinity);
}

/** The stages of one search, each built when first asked for. `alsoFold` holds further sizes that they must serve. */
export class Periods implements Iterable<Stage> {
  readonly built = new Map<number, Stage>();

  constructor(
    private readonly sizes: Sizes,
    private readonly model: FaultModel,
    private readonly onProgress: (activity: string) => void,
    private readonly alsoFold: readonly Circuit[] = [],
  ) {}

  /** The classes at period 1, which say what holds at every period. */
  get shapes(): readonly FoldedCell[] {
    return this.stage(PERIODS[0]).fold.cells;
  }

  /** The cells lie along a line, so that long periods are cheap. */
  get isChain(): boolean {
    return this.shapes.every((cell) => dimensionOf(cell) <= 1);
  }

  *[Symbol.iterator](): Generator<Stage> {
    for (const period of PERIODS) {
      const rows = sum(this.shapes.map((cell) => cell.type.table.length * period ** dimensionOf(cell)));
      if (period <= 2 || rows <= MOST_ROWS / (period > 4 ? 4 : 1)) yield this.stage(period);
    }
  }

  private stage(period: number): Stage {
    return getOrAdd(this.built, period, () => {
      const { requested } = this.sizes;
      const { circuits } = samplesFor(this.sizes, period);
      // A small size has classes of its own, such as a first row that is also the last.
      const isSmall = requested.netlist.cellCount < (circuits.at(-1)?.netlist.cellCount ?? Infinity);
      const samples = new Set([...circuits, ...(isSmall ? [requested] : []), ...this.alsoFold]);
      const netlists = [...samples].map((circuit) => circuit.netlist);
      return new Stage(netlists, period, this.model, () =>
        this.onProgress(`searching for a pattern of period ${period}`),
      );
    });
  }
}
