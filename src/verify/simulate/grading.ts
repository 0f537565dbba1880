import type { CellFault, FaultModel } from '../../faults/models.js';
import type { Netlist } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { dropHarmful, ignoring } from '../../sim/masked.js';
import { lowestBit } from '../../support/numbers.js';
import { assessClocked, assessSimulated } from './assessment.js';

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

/** Simulates every fault under `vectors`, in order, and tries to prove each undetected one harmless. */
export function gradeVectors(
  netlist: Netlist,
  model: FaultModel,
  vectors: Vectors,
  masked: Vectors,
): Grading {
  const faultList = new FaultList(netlist, model);
  const all = [...faultList.undetected()];
  const snapshot = (): (readonly CellFault[])[] => all.map(([site]) => faultList.undetectedIn(site));
  const added = new Array<number>(vectors.count).fill(0);
  faultList.apply(
    vectors,
    (_site, _fault, block, lanes) => added[block * LANES + lowestBit(lanes)]++,
    ignoring(netlist, masked),
  );
  const undetected = snapshot();
  // These would use up the prover's budget.
  dropHarmful(faultList, MAX_RANDOM_BLOCKS);
  const doubtful = snapshot();
  const { escapes } = isClocked(netlist) ? assessClocked(netlist, faultList) : assessSimulated(faultList);
  const sites = all.map(([site, faults], at) => {
    const escaped = new Set(escapes.undetectedIn(site));
    const harmless = doubtful[at].filter((fault) => !escaped.has(fault));
    return { site, total: faults.length, undetected: undetected[at], harmless };
  });
  return { added, sites };
}
