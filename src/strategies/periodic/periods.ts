import { withLoops } from '../../analysis/coordinates.js';
import { withSharedParts } from '../../analysis/parts.js';
import { samplesFor } from '../../analysis/samples.js';
import type { FaultModel } from '../../faults/models.js';
import type { Circuit, Family } from '../../ir/family.js';
import type { Netlist } from '../../ir/netlist.js';
import { getOrAdd, sum } from '../../support/collections.js';
import { MAX_ROWS, PERIODS } from './budget.js';
import type { FoldedCell } from './fold.js';
import { PeriodSearch } from './period-search.js';

/** How many of a class's loop values vary, judged by how its members grow. */
function dimensionOf({ memberCounts: [large, middle, small], origin }: FoldedCell): number {
  if (small === undefined) return origin.loops;
  return Math.min(origin.loops, large === middle ? 0 : large - middle === middle - small ? 1 : Infinity);
}

/** The searches of one search, each built when first asked for. `alsoFold` holds further sizes that they must serve. */
export class Periods {
  readonly built = new Map<number, PeriodSearch>();

  constructor(
    private readonly family: Family,
    private readonly model: FaultModel,
    private readonly onProgress: (activity: string) => void,
    private readonly alsoFold: readonly Circuit[],
    private readonly sharesParts = false,
  ) {}

  /** The classes at period 1, which say what holds at every period. */
  get shapes(): readonly FoldedCell[] {
    return this.search(PERIODS[0]).fold.cells;
  }

  /** The cells lie along a line, so that long periods are cheap. */
  get isChain(): boolean {
    return this.shapes.every((cell) => dimensionOf(cell) <= 1);
  }

  /** About how many table rows the fold has at a period. */
  rowsAt(period: number): number {
    return sum(this.shapes.map((cell) => cell.type.table.length * period ** dimensionOf(cell)));
  }

  /** Those whose folds have at most `maxRows` table rows. */
  *within(maxRows: number, longest = Infinity): Generator<PeriodSearch> {
    for (const period of PERIODS.filter((each) => each <= longest)) {
      const rows = this.rowsAt(period);
      const isUsual = period <= 2 || rows <= MAX_ROWS / (period > 4 ? 4 : 1);
      if (isUsual && rows <= maxRows) yield this.search(period);
    }
  }

  viewOf({ netlist }: Circuit): Netlist {
    return this.sharesParts ? withSharedParts(netlist) : netlist;
  }

  private search(period: number): PeriodSearch {
    return getOrAdd(this.built, period, () => {
      const { requested } = withLoops(this.family);
      const circuits = samplesFor(this.family, period);
      // A small size has classes of its own, such as a first row that is also the last.
      const isSmall = requested.netlist.cellCount < (circuits.at(-1)?.netlist.cellCount ?? Infinity);
      const samples = new Set([...circuits, ...(isSmall ? [requested] : []), ...this.alsoFold]);
      const netlists = [...samples].map((circuit) => this.viewOf(circuit));
      return new PeriodSearch(netlists, period, this.model, () =>
        this.onProgress(`searching for a pattern of period ${period}`),
      );
    });
  }
}
