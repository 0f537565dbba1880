import { inputCount } from '../ir/netlist.js';
import { emptyVectors, type Vectors } from '../ir/vectors.js';
import type { Circuit } from '../language/elaborate.js';
import type { Sizes } from '../language/sizes.js';
import { assess } from '../sat/assessment.js';
import type { Design } from './design.js';
import { tryTile } from './insert.js';
import { parametersOf, witnesses } from './samples.js';
import { searchPartialPlan, type SearchSettings } from './search.js';
import { topUp } from './top-up.js';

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
    const vectors = topUp(circuit.netlist, model, start, () =>
      onProgress('generating vectors for single faults'),
    );
    return { vectors, repeats: vectors === start };
  };
  const { vectors, repeats } = complete(requested);
  onProgress('proving the undetected faults harmless');
  const assessment = assess(netlist, model, vectors);
  const design = { netlist, vectors, changes: [], ...assessment };
  const others =
    plan && repeats && assessment.faults.escaped === 0 ? witnesses(sizes, plan.period, true) : [];
  const holds = (circuit: Circuit): boolean => {
    const other = complete(circuit);
    return other.repeats && assess(circuit.netlist, model, other.vectors).faults.escaped === 0;
  };
  if (others.length > 0 && others.toReversed().every(holds))
    return { ...design, plan, simulated: parametersOf([requested, ...others]) };
  const growth = `no repeating test was found ${settings.addHardware ? 'within the limits of the search' : 'for the circuit as written'}`;
  return { ...design, simulated: parametersOf([requested]), growth };
}
