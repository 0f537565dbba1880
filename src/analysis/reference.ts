/* The area and the delay that synthesis would give a source, against which every design is stated. */

import { areaOf } from '../ir/area.js';
import type { Circuit, Family, OpenOperators } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import { regatedIn, withoutRegating } from '../ir/regated.js';
import { gateCount } from '../sim/gate-graph.js';
import { memoized } from '../support/collections.js';
import { type Figures, whenRestructured, whenSynthesized } from './estimate.js';
import { doublings } from './samples.js';

/** In gates: the `most` that take about a tenth of a second to restructure, and the `least` that tell of a larger size. */
const RESTRUCTURED = { most: 1200, least: 100 };
/** The smaller size has at most so many cells. */
const SAMPLE_CELLS = 600;

const synthesisOf = memoized((operators: OpenOperators) => whenSynthesized(operators.sketch('synthesis')));

const plain = ({ netlist, structure }: Circuit): Netlist =>
  withoutRegating(netlist, regatedIn(netlist, structure));

/** A large circuit is taken to gain as much by restructuring as a small size of it does. Verilog is too slow to build again. */
function ofSpelledOut(family: Family): Figures {
  const netlist = plain(family.requested.element ?? family.requested);
  const isSmall = (each: Netlist): boolean => gateCount(each) <= RESTRUCTURED.most;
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
  const own = source.operators ? synthesisOf(source.operators) : ofSpelledOut(family);
  if (!requested.element) return own;
  // Synthesis trims the elements at the edges of an array.
  return { ...own, area: (own.area * areaOf(requested.netlist)) / areaOf(requested.element.netlist) };
}
