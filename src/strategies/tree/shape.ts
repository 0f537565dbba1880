/* Tells a tree from a grid: as a tree grows, ever more chains of sums meet, or its outputs outgrow its inputs. */

import { fromWiring, repeats } from '../../analysis/coordinates.js';
import { pinEffects } from '../../ir/cell-type.js';
import type { Circuit, Family } from '../../ir/family.js';
import { inputCount, type Netlist, readCounts } from '../../ir/netlist.js';
import { outputNets } from '../../sim/logic.js';
import { lowestBit } from '../../support/numbers.js';
import { DIVERGENT_POWER, MAX_SHAPE_CELLS, SAMPLE_SIZES, TELLING_CELLS } from '../labelling/budget.js';

/**
 * A sum is an output that passes every error of some input, in a cell with other outputs too. In a grid of adders the
 * sums form chains; in a tree the chains meet. This is the most meetings behind any one sum.
 */
function mostMeetings(netlist: Netlist): number {
  const { pins, pinStart, outputStart, typeOf } = netlist;
  const effects = netlist.types.map((type) => (type.outputs.length > 1 ? pinEffects(type) : []));
  /** For a sum, 1 more than the meetings behind it. */
  const chains = new Int32Array(netlist.netCount);
  const readers = readCounts(netlist);
  let most = 1;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    let sums = 0;
    let arriving = 0;
    for (let pin = 0; pin < effects[typeOf[cell]].length; pin++) {
      const { always } = effects[typeOf[cell]][pin];
      const net = pins[pinStart[cell] + pin];
      sums |= always;
      if (always && readers[net] === 1) arriving += chains[net];
    }
    if (sums) chains[outputStart[cell] + lowestBit(sums)] = Math.max(1, arriving);
    most = Math.max(most, arriving);
  }
  return most - 1;
}

function spread(netlist: Netlist): number {
  return outputNets(netlist).length / Math.max(1, inputCount(netlist));
}

/** Whether the outputs grow faster than even the square of the inputs would. */
function diverges(small: Netlist, large: Netlist): boolean {
  const inputs = inputCount(large) / inputCount(small);
  return inputs > 1 && outputNets(large).length / outputNets(small).length > inputs ** DIVERGENT_POWER;
}

/** The two largest of a few small sizes, or else the requested size and its double. */
function twoSizes(family: Family): Netlist[] {
  const found: Netlist[] = [];
  for (const value of SAMPLE_SIZES) {
    const [before, last] = found.slice(-2).map(({ cellCount }) => Math.max(1, cellCount));
    if (last ** 2 / before > Math.min(MAX_SHAPE_CELLS / 2, family.source.maxSampleCells ?? Infinity)) break;
    const circuit = family.at(family.sizeParameters.map(() => value));
    if (circuit) found.push(circuit.netlist);
  }
  if (found.length >= 2) return found.slice(-2);
  const larger = largerSize(family, family.requested);
  return larger ? [family.requested.netlist, larger.netlist] : [];
}

/** Whether the array branches ever more as it grows: its sums converge, or its outputs outgrow its inputs. */
export function isTree(family: Family): boolean {
  const { netlist } = family.requested;
  if (netlist.cellCount === 0) return false;
  if (family.sizeParameters.length === 0) return mostMeetings(netlist) > 2 || spread(netlist) > 3;
  if (netlist.cellCount >= TELLING_CELLS && spread(netlist) <= 2 && mostMeetings(netlist) === 0) return false;
  const [small, large] = twoSizes(family);
  return large !== undefined && (mostMeetings(large) > mostMeetings(small) || diverges(small, large));
}

/** Whether a circuit of one size is a tree, however small. Its source may have loops, but no pattern repeats along them. */
export function isTreeOfOneSize({ sizeParameters, requested: { netlist } }: Family): boolean {
  return sizeParameters.length === 0 && mostMeetings(netlist) > 0 && !repeats(fromWiring(netlist));
}

/** A size with one more level: each parameter 1 higher where that doubles the cells, and otherwise doubled. */
export function largerSize(family: Family, circuit: Circuit): Circuit | undefined {
  const values = family.sizeOf(circuit);
  const cellsAt = (step: number): number =>
    family.at(values.map((value) => value + step))?.netlist.cellCount ?? NaN;
  const isSteep = Math.max(...values) < 24 && cellsAt(1) >= 1.9 * circuit.netlist.cellCount;
  const larger = family.at(values.map((value) => (isSteep ? value + 1 : 2 * value)));
  return larger && larger.netlist.cellCount > circuit.netlist.cellCount ? larger : undefined;
}
