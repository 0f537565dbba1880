/* The area and the delay that synthesis would give a source, against which every design is stated. */

import { areaOf } from '../ir/area.js';
import type { Circuit, Family, OpenOperators } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import { regatedIn, withoutRegating } from '../ir/regated.js';
import { operatorsIn } from '../ir/structure.js';
import { gateCount } from '../sim/gate-graph.js';
import { memoized } from '../support/collections.js';
import { isDivision } from './division.js';
import { type Figures, whenRestructured, whenSynthesized } from './estimate.js';
import { doublings } from './samples.js';

/** In gates: the `most` that take about a tenth of a second to restructure, and the `least` that tell of a larger size. */
const RESTRUCTURED = { most: 1200, least: 100 };
/** The smaller size has at most so many cells. */
const SAMPLE_CELLS = 600;

const sketchOf = memoized((operators: OpenOperators) => operators.sketch('synthesis'));
const isSmall = (netlist: Netlist): boolean => gateCount(netlist) <= RESTRUCTURED.most;

/** The delays of sums are fitted as they are. Synthesis folds the rows of a small divider together. */
function ofOperators({ source, requested }: Family): Figures {
  const sketch = sketchOf(source.operators!);
  const divides = operatorsIn((requested.element ?? requested).structure).some(isDivision);
  return divides && isSmall(sketch) ? whenRestructured(sketch) : whenSynthesized(sketch);
}

const plain = ({ netlist, structure }: Circuit): Netlist =>
  withoutRegating(netlist, regatedIn(netlist, structure));

/** A large circuit is taken to gain as much by restructuring as a small size of it does. Verilog is too slow to build again. */
function ofSpelledOut(family: Family): Figures {
  const netlist = plain(family.requested.element ?? family.requested);
  if (isSmall(netlist)) return whenRestructured(netlist);
  const sizes = family.source.verilog ? [] : doublings(family, SAMPLE_CELLS);
  const [own, sample] = [whenSynthesized(netlist), sizes.map(plain).findLast(isSmall)];
  if (!sample || gateCount(sample) < RESTRUCTURED.least) return own;
  const [before, after] = [whenSynthesized(sample), whenRestructured(sample)];
  return {
    area: (own.area * after.area) / before.area,
    delay: (own.delay * after.delay) / before.delay || 0,
  };
}

/** What the user would get without dftc. */
export function referenceOf(family: Family): Figures {
  const { source, requested } = family;
  const own = source.operators ? ofOperators(family) : ofSpelledOut(family);
  if (!requested.element) return own;
  // Synthesis trims the elements at the edges of an array.
  return { ...own, area: (own.area * areaOf(requested.netlist)) / areaOf(requested.element.netlist) };
}
