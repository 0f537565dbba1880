import { keepsStages } from '../../analysis/timing.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import type { Netlist } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import { complement } from '../../ir/runs.js';
import type { Peeks } from '../../ir/vector-file.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { type Detecting, detectingClocks, detectingVectors } from '../../sim/detecting.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful, ignoring } from '../../sim/masked.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { scanOf } from '../../sim/sequential/scan-chain.js';
import { lowestBit } from '../../support/numbers.js';
import { assessClocked, assessSimulated } from './assessment.js';
import { dropByClocks } from './clocked.js';
import { dropByScan, isShort } from './scanned.js';
import { wavesOf } from './waves.js';

const MAX_RANDOM_BLOCKS = 64;

/** What a set of vectors does to the faults of one cell or input bit. */
export interface SiteGrade {
  readonly site: number;
  readonly total: number;
  readonly undetected: readonly CellFault[];
  readonly harmless: readonly CellFault[];
}

export interface Grading {
  /** For each vector, how many faults it is the first to detect. */
  readonly added: readonly number[];
  readonly sites: readonly SiteGrade[];
}

/** In a pipeline, delay faults pass the registers in waves, which the combinational simulator follows. */
export const goesByClocks = (netlist: Netlist, model: FaultModel): boolean =>
  isClocked(netlist) && !(model.captures && keepsStages(netlist, false));

export function faultsToGrade(netlist: Netlist, model: FaultModel, testReset: boolean): FaultList {
  return goesByClocks(netlist, model)
    ? clockedFaults(netlist, model, testReset)
    : new FaultList(netlist, model);
}

/** Takes the detected faults off the list, and returns how many each line is the first to detect. */
function simulate(
  netlist: Netlist,
  faults: FaultList,
  lines: Vectors,
  masked: Vectors,
  peeks?: Peeks,
): number[] {
  const added = new Array<number>(lines.count).fill(0);
  if (goesByClocks(netlist, faults.model)) {
    const [scan, compared] = [scanOf(netlist), complement(masked)];
    if (!scan) return dropByClocks(netlist, lines, faults, compared);
    // Only this way gives each fault to the very first clock that shows it.
    const gains = isShort(netlist, lines) ? dropByClocks(netlist, lines, faults, compared) : added;
    dropByScan(netlist, scan, lines, faults, dropByClocks, { compared, peeks, gains });
    return gains;
  }
  const { inputs, ofOutputs, lastLine } = wavesOf(netlist, lines);
  faults.apply(
    inputs,
    (_site, _fault, block, lanes) => added[lastLine(block * LANES + lowestBit(lanes))]++,
    ignoring(netlist, ofOutputs(masked)),
  );
  return added;
}

/** Simulates the faults under `lines`, in order, and tries to prove each undetected one harmless. */
export function gradeLines(
  netlist: Netlist,
  faults: FaultList,
  lines: Vectors,
  masked: Vectors,
  peeks?: Peeks,
): Grading {
  const all = [...faults.undetected()];
  const snapshot = (): (readonly CellFault[])[] => all.map(([site]) => faults.undetectedIn(site));
  const added = simulate(netlist, faults, lines, masked, peeks);
  const undetected = snapshot();
  // These would use up the prover's budget.
  if (!goesByClocks(netlist, faults.model)) dropHarmful(faults, MAX_RANDOM_BLOCKS);
  const doubtful = snapshot();
  const { escapes } = isClocked(netlist) ? assessClocked(netlist, faults) : assessSimulated(faults);
  const sites = all.map(([site, { length }], at) => {
    const escaped = new Set(escapes.undetectedIn(site));
    const harmless = doubtful[at].filter((fault) => !escaped.has(fault));
    return { site, total: length, undetected: undetected[at], harmless };
  });
  return { added, sites };
}

/** Every line that shows each of a few faults. */
export function detectingLines(
  netlist: Netlist,
  faults: FaultList,
  lines: Vectors,
  masked: Vectors,
): Detecting {
  if (goesByClocks(netlist, faults.model)) return detectingClocks(netlist, faults, lines, masked);
  const { inputs, ofOutputs, lastLine } = wavesOf(netlist, lines);
  return detectingVectors(faults, inputs, ofOutputs(masked)).map(([fault, own]) => [
    fault,
    own.map(lastLine),
  ]);
}
