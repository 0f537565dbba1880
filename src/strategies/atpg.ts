import { inputCount, type Netlist } from '../ir/netlist.js';
import { emptyVectors, type Vectors } from '../ir/vectors.js';
import type { Circuit } from '../frontends/arr/elaborate.js';
import type { Family } from '../frontends/arr/family.js';
import { assess } from '../verify/assessment.js';
import { NO_CONTROLS, withControls } from './test-points/controls.js';
import type { Design } from './design.js';
import { doublings, type GrowthLaw, measureGrowth } from '../verify/growth-fit.js';
import { tryTile } from './periodic/tile.js';
import { chooseControls } from './test-points/choose.js';
import { parametersOf } from '../analysis/samples.js';
import { searchPartialPlan, type Goals } from './periodic/search.js';
import { topUp } from '../atpg/top-up.js';
import { sizesToTry } from './witnesses.js';

const MAX_CELLS_MEASURED = 500;
const CELLS_OF_A_SAMPLE = 150;
const GENERATING = 'generating vectors for single faults';
const PROVING = 'proving the undetected faults harmless';

/** A large circuit is compacted less, so its count would bend the law and is left out. */
function lawOf(
  family: Family,
  { count }: Vectors,
  countAt: (circuit: Circuit) => number,
): GrowthLaw | undefined {
  const { cellCount } = family.requested.netlist;
  const mostCells = Math.min(MAX_CELLS_MEASURED, Math.max(MAX_CELLS_MEASURED / 2, cellCount));
  return measureGrowth(family, cellCount <= mostCells ? count : undefined, countAt, mostCells);
}

/** No hardware: repeating vectors as far as they go, and generated ones for the rest. */
export function completeAsWritten(family: Family, settings: Goals): Design {
  const { model, onProgress } = settings;
  const { requested } = family;
  const { netlist } = requested;
  const plan = searchPartialPlan(family, settings);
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
    plan && repeats && assessment.faults.escaped === 0 ? sizesToTry(family, plan, false) : undefined;
  const others = trial && !trial.growth ? trial.others : [];
  const holds = (circuit: Circuit): boolean => {
    const other = complete(circuit);
    return other.repeats && assess(circuit.netlist, model, other.vectors).faults.escaped === 0;
  };
  if (others.length > 0 && others.toReversed().every(holds))
    return { ...design, plan, simulated: parametersOf([requested, ...others]) };
  const growth = `no repeating test was found ${settings.addHardware ? 'within the limits of the search' : 'for the circuit as written'}`;
  const countAt = (circuit: Circuit): number => complete(circuit).vectors.count;
  const growthLaw = lawOf(family, vectors, countAt);
  return { ...design, simulated: parametersOf([requested]), growth, growthLaw };
}

/** For a circuit that does not repeat: vectors generated for this size, and gates only where logic is redundant. */
export function designForOneSize(family: Family, settings: Goals): Design {
  const { model, onProgress } = settings;
  const { requested } = family;
  const isSmall = requested.netlist.cellCount <= CELLS_OF_A_SAMPLE;
  const sample = isSmall ? requested : doublings(family, CELLS_OF_A_SAMPLE).at(-1);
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
    growthLaw: lawOf(family, vectors, countAt),
  };
}
