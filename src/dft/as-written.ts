import { inputCount, type Netlist } from '../ir/netlist.js';
import { emptyVectors, type Vectors } from '../ir/vectors.js';
import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assess } from '../sat/assessment.js';
import { NO_CONTROLS, withControls } from './controls.js';
import type { Design } from './design.js';
import { doublings, type GrowthLaw, measureGrowth } from './growth-law.js';
import { tryTile } from './insert.js';
import { chooseControls } from './redundancy.js';
import { parametersOf } from './samples.js';
import { searchPartialPlan, type SearchSettings } from './search.js';
import { topUp } from './top-up.js';
import { sizesToTry } from './witnesses.js';

const MOST_CELLS_MEASURED = 500;
const CELLS_OF_A_SAMPLE = 150;
const GENERATING = 'generating vectors for single faults';
const PROVING = 'proving the undetected faults harmless';

/** A large circuit is compacted less, so its count would bend the law and is left out. */
function lawOf(
  sizes: Sizes,
  { count }: Vectors,
  countAt: (circuit: Circuit) => number,
): GrowthLaw | undefined {
  const { cellCount } = sizes.requested.netlist;
  const mostCells = Math.min(MOST_CELLS_MEASURED, Math.max(MOST_CELLS_MEASURED / 2, cellCount));
  return measureGrowth(sizes, cellCount <= mostCells ? count : undefined, countAt, mostCells);
}

/** No hardware: repeating vectors as far as they go, and generated ones for the rest. */
export function completeAsWritten(sizes: Sizes, settings: SearchSettings): Design {
  const { model, onProgress } = settings;
  const { requested } = sizes;
  const { netlist } = requested;
  const plan = searchPartialPlan(sizes, settings);
  const complete = (circuit: Circuit): { vectors: Vectors; repeats: boolean } => {
    const start =
      (plan && tryTile(circuit.netlist, plan, model)?.vectors) ??
      emptyVectors(0, inputCount(circuit.netlist));
    const vectors = topUp(circuit.netlist, model, start, () => onProgress(GENERATING));
    return { vectors, repeats: vectors === start };
  };
  const { vectors, repeats } = complete(requested);
  onProgress(PROVING);
  const assessment = assess(netlist, model, vectors);
  const design = { netlist, vectors, changes: [], ...assessment };
  const trial =
    plan && repeats && assessment.faults.escaped === 0 ? sizesToTry(sizes, plan, false) : undefined;
  const others = trial && !trial.growth ? trial.others : [];
  const holds = (circuit: Circuit): boolean => {
    const other = complete(circuit);
    return other.repeats && assess(circuit.netlist, model, other.vectors).faults.escaped === 0;
  };
  if (others.length > 0 && others.toReversed().every(holds))
    return { ...design, plan, simulated: parametersOf([requested, ...others]) };
  const growth = `no repeating test was found ${settings.addHardware ? 'within the limits of the search' : 'for the circuit as written'}`;
  const countAt = (circuit: Circuit): number => complete(circuit).vectors.count;
  const growthLaw = lawOf(sizes, vectors, countAt);
  return { ...design, simulated: parametersOf([requested]), growth, growthLaw };
}

/** For a circuit that does not repeat: vectors generated for this size, and gates only where logic is redundant. */
export function designForOneSize(sizes: Sizes, settings: SearchSettings): Design {
  const { model, onProgress } = settings;
  const { requested } = sizes;
  const isSmall = requested.netlist.cellCount <= CELLS_OF_A_SAMPLE;
  const sample = isSmall ? requested : doublings(sizes, CELLS_OF_A_SAMPLE).at(-1);
  const controls = sample ? chooseControls(sample.netlist, settings) : NO_CONTROLS;
  const testOf = (netlist: Netlist): Vectors =>
    topUp(netlist, model, emptyVectors(0, inputCount(netlist)), () => onProgress(GENERATING));
  const { netlist, changes } = withControls(requested.netlist, controls);
  const vectors = testOf(netlist);
  onProgress(PROVING);
  const countAt = (circuit: Circuit): number => testOf(withControls(circuit.netlist, controls).netlist).count;
  return {
    netlist,
    vectors,
    changes,
    ...assess(netlist, model, vectors),
    simulated: parametersOf([requested]),
    growth: 'it is no regular grid, so its vectors were generated for this size alone',
    growthLaw: lawOf(sizes, vectors, countAt),
  };
}
