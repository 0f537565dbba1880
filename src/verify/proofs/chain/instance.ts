/* A design whose steps, with the values on them, are a head, a stage that repeats, and a tail. */

import { fits, type Shape, shapeOf, stagesIn } from '../../../analysis/chain/chain.js';
import { ORDERS } from '../../../analysis/chain/orders.js';
import { type Reading, StepReader } from '../../../analysis/chain/steps.js';
import { rowsInNormalOperation } from '../../../analysis/reachability.js';
import type { FaultModel } from '../../../faults/models.js';
import { type FaultSite, faultSiteInputs, faultSiteOutput } from '../../../faults/sites.js';
import type { Family } from '../../../ir/family.js';
import { markedOutputs, netsBehindResults } from '../../../ir/liveness.js';
import type { Netlist } from '../../../ir/netlist.js';
import { lanesOf, type Vectors } from '../../../ir/vectors.js';
import { simulateBlock } from '../../../sim/logic.js';
import { getOrAdd, range } from '../../../support/collections.js';
import type { Counterexample, TiledRecipe } from '../../recipe.js';
import { buildAt, type Built, isCounterexample } from '../../simulate/trial.js';

/** The proof follows concrete values, so only its cost bounds the wires that may be open at once. */
const MAX_OPEN_WIRES = 256;
/** A first stage, one with a stage on either side, and a last. */
export const MIN_STAGES = 3;

/** One size of such a design. */
export class ChainInstance {
  readonly netlist: Netlist;
  readonly sites: readonly FaultSite[];
  readonly stages: number;
  private readonly open = new Map<number, number[]>();

  constructor(
    readonly shape: Shape,
    readonly size: number,
    reading: Reading,
    readonly vectors: Vectors,
  ) {
    [this.netlist, this.sites, this.stages] = [
      reading.netlist,
      reading.sites,
      stagesIn(shape, reading.steps),
    ];
    let nets: number[] = [];
    const starts = new Set(range(this.stages + 1).map((stage) => this.startOfStage(stage)));
    reading.steps.forEach(({ keptBits, keptOutputs }, position) => {
      if (starts.has(position)) this.open.set(position, nets);
      const first = faultSiteOutput(this.netlist, this.sites[position]);
      nets = [...keptBits.map((bit) => nets[bit]), ...keptOutputs.map((output) => first + output)];
    });
  }

  /** The tail starts where a further stage would. */
  startOfStage(stage: number): number {
    return this.shape.head.length + stage * this.shape.stage.length;
  }

  /** The nets that are open where a stage starts. None are at the end. */
  openAt(position: number): readonly number[] {
    return this.open.get(position) ?? [];
  }
}

/**
 * All that the proof takes to be the same in every stage, besides the wiring: the good values, the rows of normal
 * operation, and whether a result depends on the outputs. Each follows from the stage before or after, so three equal
 * stages make all of them equal.
 */
function labelsOf(netlist: Netlist, vectors: Vectors): (site: FaultSite) => string {
  const good = vectors.blocks.map((block) => simulateBlock(netlist, block));
  const { setOf, sets } = rowsInNormalOperation(netlist);
  const matters = netsBehindResults(netlist);
  return (site) => {
    const values = faultSiteInputs(netlist, site).flatMap((net) =>
      good.map((block, at) => block[net] & lanesOf(vectors, at)),
    );
    const rest =
      site < 0 ? matters[-site] : `${markedOutputs(netlist, site, matters)} ${sets[setOf[site]].join('')}`;
    return `${values.join()} ${rest}`;
  };
}

/**
 * Reads a recipe's design at `first` and the two sizes after it as one chain, and returns the smallest size from `least`
 * on that still has that shape. A number is a size at which the recipe gives no design.
 */
export function readInstance(
  family: Family,
  recipe: TiledRecipe,
  model: FaultModel,
  { least, first, stride }: { least: number; first: number; stride: number },
): ChainInstance | number | undefined {
  const designs = new Map<number, Built | Counterexample | undefined>();
  const designAt = (size: number): Built | Counterexample | undefined =>
    getOrAdd(designs, size, () => {
      const circuit = family.at([size]);
      return circuit && buildAt(circuit, recipe);
    });
  const witnesses = range(3).map((step) => first + step * stride);
  if (!witnesses.every(designAt)) return undefined;
  const failing = witnesses.find((size) => isCounterexample(designAt(size)!));
  if (failing !== undefined) return failing;

  const reader = new StepReader(model, MAX_OPEN_WIRES);
  for (const order of ORDERS) {
    const read = (size: number): { reading: Reading; vectors: Vectors } | undefined => {
      const built = designAt(size);
      if (!built || isCounterexample(built)) return undefined;
      const [{ netlist }, { vectors }] = [built.edited, built];
      const reading = reader.read(netlist, order(netlist), labelsOf(netlist, vectors));
      return reading && { reading, vectors };
    };
    let own = read(first);
    const next = own && read(witnesses[1]);
    const shape = own && next && shapeOf(own.reading.steps, next.reading.steps);
    if (!own || !next || !shape) continue;
    let [size, stages] = [first, stagesIn(shape, own.reading.steps)];
    const readings = [own, next, read(witnesses[2])];
    if (stages < MIN_STAGES || !readings.every((each, more) => fits(shape, stages + more, each?.reading)))
      continue;
    for (; stages > MIN_STAGES && size - stride >= least; size -= stride, stages--) {
      const smaller = read(size - stride);
      if (!fits(shape, stages - 1, smaller?.reading)) break;
      own = smaller!;
    }
    return new ChainInstance(shape, size, own.reading, own.vectors);
  }
  return undefined;
}
