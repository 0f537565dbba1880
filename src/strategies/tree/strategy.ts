import { LANES } from '../../ir/vectors.js';
import type { Circuit } from '../../frontends/arr/elaborate.js';
import type { Family } from '../../frontends/arr/family.js';
import type { Design } from '../design.js';
import { doublings, measureGrowth } from '../../verify/growth-fit.js';
import { parametersOf } from '../../analysis/samples.js';
import type { Goals } from '../periodic/search.js';
import { cellRequirementsOf } from './requirements.js';
import { finalAdderOf } from './final-adder.js';
import { Labeller, type Seeds, type Tested } from './labeller.js';
import { isTree, largerSize } from './shape.js';

/** Cells that need up to `rows` rows get `spare` vectors more. With fewer, nearly every cell needs an XOR. */
const SMALL_CELLS = { rows: 8, spare: 6 };
const EXTRA_VECTORS = 6;
/** With fewer than the least, some cell of a large tree is left that no XORs can mend. */
const TEST_PINS = { usual: 6, least: 5 };
/** A witness only has to show that a test exists, so its hardware may be more than the least. */
const EFFORT = { requested: 60_000, witness: 3000 };
/** Beyond this many cells no larger size is built, and smaller ones bear witness alone. */
const MAX_WITNESS_CELLS = 10_000;
const MAX_SMALL_WITNESS_CELLS = 1200;

/** One for each number of vectors and test pins to try, best first. These follow from the kinds of cell, never from the size. */
function labellers({ netlist }: Circuit, settings: Goals): Labeller[] {
  const { model, optimize, maxTestInputs = Infinity, onProgress } = settings;
  const adder = finalAdderOf(netlist);
  const demands = new Set(cellRequirementsOf(netlist, model, adder?.has));
  const rows = Math.max(0, ...[...demands].map(({ leastVectors }) => leastVectors));
  const mostPins = Math.min(TEST_PINS.usual, maxTestInputs - (adder ? 1 : 0));
  if (rows > LANES || mostPins < 1) return [];
  const few = rows <= SMALL_CELLS.rows && optimize !== 'area' ? [[rows + SMALL_CELLS.spare, 0]] : [];
  const pinCounts =
    optimize === 'pins' && mostPins > TEST_PINS.least ? [TEST_PINS.least, mostPins] : [mostPins];
  const seeds: Seeds = {};
  const onStep = (): void => onProgress('labelling the tree');
  return pinCounts.flatMap((testPins) =>
    [...few, [LANES, 0], [LANES, EXTRA_VECTORS]].map(
      ([vectors, extra]) => new Labeller({ model, vectors, testPins }, extra, seeds, onStep),
    ),
  );
}

function designOf(
  { netlist, vectors, changes, faults, escapes }: Tested,
  simulated: readonly Circuit[],
): Design {
  return { netlist, vectors, changes, faults, escapes, simulated: parametersOf(simulated) };
}

/** The tree gets a constant test; its fast final adder has none, and is tested apart. */
function designWithIsolation(family: Family, settings: Goals): Design | undefined {
  const { requested } = family;
  for (const labeller of labellers(requested, settings)) {
    const found = labeller.test(requested, EFFORT.requested);
    if (!found) continue;
    const countAt = (circuit: Circuit): number | undefined =>
      finalAdderOf(circuit.netlist) && labeller.test(circuit, EFFORT.witness)?.vectors.count;
    return {
      ...designOf(found, [requested]),
      growth: 'the vectors of its fast final adder were generated for this size alone',
      growthLaw: measureGrowth(family, found.vectors.count, countAt, MAX_SMALL_WITNESS_CELLS),
    };
  }
  return undefined;
}

/** Smallest first: a small size or two, and one larger than requested where that is cheap. */
function witnessesFor(family: Family): Circuit[] {
  const { requested } = family;
  const larger = requested.netlist.cellCount <= MAX_WITNESS_CELLS ? largerSize(family, requested) : undefined;
  const small = doublings(family, MAX_SMALL_WITNESS_CELLS).slice(larger ? -1 : -2);
  return [...new Set([...small, ...(larger ? [larger] : [])])].filter((each) => each !== requested);
}

function designWithConstantTest(family: Family, settings: Goals): Design | undefined {
  const { requested } = family;
  const hasPins = (settings.maxTestInputs ?? Infinity) >= TEST_PINS.least;
  const others = hasPins ? witnessesFor(family) : [];
  // A size may be too small to show the fast final adder that the others have.
  const isRepeatable = others.length > 0 && !others.some(({ netlist }) => finalAdderOf(netlist));
  const growth = hasPins
    ? 'no other size of the tree could be tested in the same way'
    : `a larger tree may need ${TEST_PINS.least} test inputs`;
  for (const labeller of labellers(others.at(-1) ?? requested, settings)) {
    if (isRepeatable && !others.every((circuit) => labeller.test(circuit, EFFORT.witness))) continue;
    const found = labeller.test(requested, EFFORT.requested);
    if (found)
      return isRepeatable
        ? designOf(found, [requested, ...others])
        : { ...designOf(found, [requested]), growth };
  }
  return undefined;
}

/** Undefined where the array is no tree, or no test is found for it. */
export function designTree(family: Family, settings: Goals): Design | undefined {
  if (!settings.addHardware || !isTree(family)) return undefined;
  return (finalAdderOf(family.requested.netlist) ? designWithIsolation : designWithConstantTest)(
    family,
    settings,
  );
}
