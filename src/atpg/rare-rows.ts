/*
 * Decides whether a cell ever gets a row, by simulating every value of the inputs behind its pins. Near the top of a product, SAT
 * may take a minute to find that out, and the good circuit alone takes a second for sixteen million values.
 */

import { cellsDriving, netsBehind } from '../ir/liveness.js';
import { FIRST_INPUT, inputCount, type Netlist, ONE, pinsOf, typeOfCell } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { LANES, type Vector } from '../ir/vectors.js';
import type { FaultList } from '../sim/fault-list.js';
import { rowLanes } from '../sim/logic.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { Batches } from '../sim/sequential/batches.js';
import { getOrAdd, memoized, range } from '../support/collections.js';
import { lowestBit } from '../support/numbers.js';
import { spendOnCells } from '../support/work.js';
import { RARE_ROWS } from './budget.js';
import { recordProof } from './proofs.js';

/** The first five inputs take all their values across the lanes. */
const ACROSS_LANES = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000].map((lanes) => lanes | 0);

/** A few vectors that apply each of these rows, as far as any does. Undefined where the inputs are too many. */
function vectorsFor(
  netlist: Netlist,
  cell: number,
  wanted: readonly number[],
  isIdle: Uint8Array,
): Map<number, Vector[]> | undefined {
  const isBehind = netsBehind(netlist, pinsOf(netlist, cell), false);
  const inputs = range(netlist.outputStart[0]).filter(
    (net) => net >= FIRST_INPUT && isBehind[net] && !isIdle[net],
  );
  const [cells, blocks] = [cellsDriving(netlist, isBehind), Math.ceil(2 ** inputs.length / LANES)];
  if (blocks * cells.length > RARE_ROWS.work) return undefined;
  const [logic, values] = [new Batches(netlist, Int32Array.from(cells)), new Int32Array(netlist.netCount)];
  const [lanes, found] = [
    new Int32Array(typeOfCell(netlist, cell).table.length),
    new Map<number, Vector[]>(),
  ];
  values[ONE] = -1;
  inputs.forEach((net, at) => (values[net] = ACROSS_LANES[at] ?? 0));
  for (let [block, open] = [1, wanted.length]; open > 0; block++) {
    logic.simulate(values);
    rowLanes(netlist, cell, values, -1, lanes);
    for (const row of wanted) {
      if (!lanes[row] || found.get(row)?.length === RARE_ROWS.vectors) continue;
      const vector = Uint8Array.from(
        range(inputCount(netlist)),
        (bit) => (values[FIRST_INPUT + bit] >>> lowestBit(lanes[row])) & 1,
      );
      if (getOrAdd(found, row, () => []).push(vector) === RARE_ROWS.vectors) open--;
    }
    if (block === blocks) break;
    // A Gray code changes one input a block.
    values[inputs[ACROSS_LANES.length + lowestBit(block)]] ^= -1;
  }
  spendOnCells((blocks * cells.length) / RARE_ROWS.cellsAStep);
  return found;
}

const asked = memoized<Netlist, Set<string>>(() => new Set());

/** Of the `hard` sites, drops the faults none of whose rows occurs. Returns vectors that apply the rows of others, and that may well detect them. */
export function dropUnapplied(faults: FaultList, normalOperation: boolean, hard = faults.sites()): Vector[] {
  const { netlist } = faults;
  const sites = hard.filter((site) => site >= 0);
  if (isClocked(netlist) || sites.length > RARE_ROWS.sites) return [];
  return sites.flatMap((site) => {
    const open = faults.undetectedIn(site);
    const rows = [...new Set(open.flatMap(({ effects }) => effects.map(({ row }) => row)))];
    const isNew = asked(netlist).size < asked(netlist).add(`${normalOperation} ${site} ${rows.join()}`).size;
    const found = isNew && vectorsFor(netlist, site, rows, idleInputs(netlist, normalOperation));
    if (!found) return [];
    const never = open.filter(({ effects }) => effects.every(({ row }) => !found.has(row)));
    for (const fault of never) recordProof(netlist, normalOperation, site, fault);
    faults.drop(site, (fault) => never.includes(fault));
    return [...found.values()].flat();
  });
}
