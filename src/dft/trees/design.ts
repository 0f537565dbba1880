import { LANES } from '../../ir/vectors.js';
import type { Circuit } from '../../language/elaborate.js';
import type { Sizes } from '../../language/sizes.js';
import { type Assessment, assessCoverage } from '../../sat/assessment.js';
import { Coverage } from '../../sim/coverage.js';
import { range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { Design } from '../design.js';
import { constantGrowth, doublings } from '../growth-law.js';
import { parametersOf } from '../samples.js';
import type { SearchSettings } from '../search.js';
import type { Limits } from './anneal.js';
import { demandsOf } from './demands.js';
import { fit, type Fitted } from './insert.js';
import { labelTree } from './label.js';
import { isTree, largerSize } from './shape.js';

/** Cells that need up to `rows` rows get `spare` vectors more. With fewer, nearly every cell needs an XOR. */
const SMALL_CELLS = { rows: 8, spare: 6 };
const TEST_PINS = 6;
const ATTEMPTS = 12;
/** A witness only has to show that a test exists, so its hardware may be more than the least. */
const EFFORT = { requested: 60_000, witness: 3000 };
/** Beyond this many cells no larger size is built, and smaller ones bear witness alone. */
const MOST_WITNESS_CELLS = 10_000;
const MOST_SMALL_WITNESS_CELLS = 1200;

/** Finds labellings that simulation shows to be complete. A seed that served one size is tried first on the next. */
function labeller(limits: Limits): (circuit: Circuit, effort: number) => (Fitted & Assessment) | undefined {
  let seed = 0;
  return (circuit, effort) => {
    const demands = demandsOf(circuit.netlist, limits.model);
    for (const last = seed + ATTEMPTS; seed < last; seed++) {
      const labels = labelTree(circuit, demands, limits, effort, seededRandom(seed));
      if (labels.unmet > 0) continue;
      const fitted = fit(circuit.netlist, labels);
      const coverage = new Coverage(fitted.netlist, limits.model).apply(fitted.vectors);
      if (coverage.undetectedCount === 0) return { ...fitted, ...assessCoverage(coverage) };
    }
    return undefined;
  };
}

/** The numbers of vectors and test pins to try, best first. They follow from the kinds of cell, never from the size. */
function limitsToTry({ netlist }: Circuit, settings: SearchSettings): Limits[] {
  const { model, optimize, maxTestInputs = TEST_PINS } = settings;
  const rows = Math.max(
    0,
    ...[...new Set(demandsOf(netlist, model))].map(({ leastVectors }) => leastVectors),
  );
  const mostPins = Math.min(TEST_PINS, maxTestInputs);
  if (rows > LANES) return [];
  const few = rows <= SMALL_CELLS.rows && optimize === 'vectors' ? [rows + SMALL_CELLS.spare] : [];
  const pinCounts = optimize === 'pins' ? range(mostPins).map((count) => count + 1) : [mostPins];
  return pinCounts.flatMap((testPins) => [...few, LANES].map((vectors) => ({ model, vectors, testPins })));
}

/** Undefined where the array is no tree, or no test is found for it. */
export function designTree(sizes: Sizes, settings: SearchSettings): Design | undefined {
  if (!settings.addHardware || settings.maxTestInputs === 0 || !isTree(sizes)) return undefined;
  const { requested } = sizes;
  const larger = requested.netlist.cellCount <= MOST_WITNESS_CELLS ? largerSize(sizes, requested) : undefined;
  const small = doublings(sizes, MOST_SMALL_WITNESS_CELLS).slice(larger ? -1 : -2);
  const others = [...new Set([...small, ...(larger ? [larger] : [])])].filter((each) => each !== requested);
  for (const limits of limitsToTry(others.at(-1) ?? requested, settings)) {
    const label = labeller(limits);
    settings.onProgress('checking other sizes');
    if (!others.every((circuit) => label(circuit, EFFORT.witness))) continue;
    settings.onProgress('labelling the tree');
    const found = label(requested, EFFORT.requested);
    if (!found) continue;
    const simulated = parametersOf([requested, ...others]);
    if (others.length === 0)
      return { ...found, simulated, growth: 'the tree could be built at no other size' };
    return { ...found, simulated, growthLaw: constantGrowth(simulated, limits.vectors) };
  }
  return undefined;
}
