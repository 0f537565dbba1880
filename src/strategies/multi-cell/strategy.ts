import { InputError } from '../../diagnostics/diagnostic.js';
import type { Circuit } from '../../frontends/arr/elaborate.js';
import type { Family } from '../../frontends/arr/family.js';
import { assess } from '../../verify/assessment.js';
import { memoized, sum } from '../../support/collections.js';
import type { Design } from '../design.js';
import type { GrowthLaw } from '../../verify/growth-fit.js';
import { parametersOf, samplesFor, witnesses } from '../../analysis/samples.js';
import type { Goals } from '../periodic/search.js';
import { construct, type Construction } from './construction.js';
import { type ConstructAt, gatherEvidence } from '../../verify/multi-cell.js';
import { attempt } from './refusal.js';

export type { MultipleFaultEvidence } from '../../verify/multi-cell.js';

const GRID_GROWTH =
  'with several faulty cells, each row and column of a grid needs vectors of its own; Schlag and Ferguson prove ' +
  'that no constant set exists for a carry-save multiplier, or even for a grid of buffers';

/** Infinite for a grid. */
function boundOf({ tests }: Construction): number {
  return sum(tests.map(({ mostVectors = Infinity }) => mostVectors));
}

/** The theorems give the law wherever the circuit keeps its structure, and other sizes are built to see that it does. */
function growthOf(
  family: Family,
  own: Construction,
  constructAt: ConstructAt,
  serves: (other: Construction) => boolean,
): Pick<Design, 'growth' | 'growthLaw' | 'simulated'> {
  const { requested } = family;
  const alone = parametersOf([requested]);
  const circuits = boundOf(own) < Infinity ? witnesses(family) : samplesFor(family, 1).circuits;
  const built = [...new Set([requested, ...circuits])]
    .sort((x, y) => x.netlist.cellCount - y.netlist.cellCount)
    .map((circuit) => ({ circuit, test: constructAt(circuit) }));
  const others = built.flatMap(({ circuit, test }) => (test instanceof InputError ? [] : { circuit, test }));
  if (others.length < Math.max(2, built.length))
    return { simulated: alone, growth: 'the construction could not be repeated at other sizes' };

  const measured = others.map(({ circuit, test }) => ({
    parameters: circuit.parameters,
    vectors: test.vectors.count,
  }));
  const law = (kind: GrowthLaw['law'], basis: string): GrowthLaw => ({ law: kind, basis, measured });
  const [before, bound] = others.slice(-2).map(({ test }) => boundOf(test));
  if (bound === Infinity) {
    const basis = `the construction is linear in the number of rows, columns and diagonals: ${GRID_GROWTH}`;
    return { simulated: alone, growth: GRID_GROWTH, growthLaw: law('linear', basis) };
  }
  if (bound > before) return { simulated: alone, growth: 'the chains change with the size' };
  const growthLaw = law(
    'constant',
    `the construction gives at most ${bound} vectors for chains of any length`,
  );
  const alike = others.filter(
    ({ test }) => test.vectors.count <= own.vectors.count && (test === own || serves(test)),
  );
  const growth =
    alike.length < others.length ? `longer chains need up to ${bound} vectors, and no more` : undefined;
  return { simulated: growth ? alone : parametersOf(alike.map(({ circuit }) => circuit)), growth, growthLaw };
}

/** Undefined under a model with one faulty cell. */
export function designForMultipleFaults(family: Family, settings: Goals): Design | undefined {
  const { model, onProgress } = settings;
  if (!model.severalCells) return undefined;
  onProgress('building the test for several faulty cells');
  const own = construct(family.requested.netlist, settings);
  const unlimited = { addHardware: settings.addHardware };
  const constructAt = memoized((circuit: Circuit) =>
    circuit === family.requested ? own : attempt(() => construct(circuit.netlist, unlimited)),
  );
  onProgress('simulating faults');
  const { netlist, vectors, changes } = own;
  const assessment = assess(netlist, model, vectors);
  onProgress('checking combinations of faults');
  const multipleFaults = gatherEvidence(family, own, constructAt);
  onProgress('checking other sizes');
  const serves = (other: Construction): boolean =>
    assess(other.netlist, model, other.vectors).faults.escaped === 0;
  return {
    netlist,
    vectors,
    changes,
    ...assessment,
    ...growthOf(family, own, constructAt, serves),
    multipleFaults,
  };
}
