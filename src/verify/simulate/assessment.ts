/* The verdict on each fault that a test leaves: proved harmless, or else escaped. */

import { actsAsWires, keepsStages } from '../../analysis/timing.js';
import { needlessResets } from '../../atpg/proofs.js';
import {
  dropAsLogic,
  dropByLaunches,
  dropUnlaunched,
  dropUnseenResets,
  dropUntestable,
  inductionDepth,
} from '../../atpg/redundancy.js';
import type { Netlist } from '../../ir/netlist.js';
import { SequenceProver } from '../../sat/sequence-prover.js';
import type { FaultList } from '../../sim/fault-list.js';
import { NEVER_RESETS } from '../../sim/sequential/faults.js';
import { dropOverwritten } from '../../atpg/overwritten.js';
import { scanOf } from '../../sim/sequential/scan-chain.js';

/** The share of all faults that such a test leaves unproved. */
const NEARLY_COMPLETE = 0.02;

export interface FaultCounts {
  readonly total: number;
  readonly detected: number;
  /** Undetected, and proved unable to change a result in normal operation. */
  readonly harmless: number;
  readonly escaped: number;
}

export interface Assessment {
  readonly faults: FaultCounts;
  /** Its undetected faults are those that escape. */
  readonly escapes: FaultList;
}

function assessed(faults: FaultList, dropHarmless: () => void): Assessment {
  const { total, undetectedCount } = faults;
  dropHarmless();
  const escaped = faults.undetectedCount;
  return {
    faults: { total, detected: total - undetectedCount, harmless: undetectedCount - escaped, escaped },
    escapes: faults,
  };
}

/**
 * Takes the harmless faults off a simulated list, so that only the escapes stay. `withTestPins` asks for more: that a
 * fault has no test even with the test pins in use.
 */
export function assessSimulated(
  faults: FaultList,
  { withTestPins = false, region }: { withTestPins?: boolean; region?: ReadonlySet<number> } = {},
): Assessment {
  return assessed(faults, () => dropUntestable(faults, !withTestPins, { region }));
}

export function assessUnproved(faults: FaultList): Assessment {
  return assessed(faults, () => {});
}

/** For a size that a proof covers, which says of every missed fault that it is harmless. */
export function assessProved(faults: FaultList): Assessment {
  return assessed(faults, () => {
    for (const [site] of faults.undetected()) faults.drop(site, () => true);
  });
}

/**
 * Like `assessSimulated`, for a netlist with registers, by induction over the clocks. With `untilEscape`, the first fault
 * that it cannot prove harmless ends the work.
 */
export function assessClocked(netlist: Netlist, faults: FaultList, untilEscape = false): Assessment {
  // In a pipeline, delay faults are only sought in waves. A reset's zeros can give a cell rows that no wave does.
  if (faults.model.captures && keepsStages(netlist, false))
    return assessed(faults, () => dropUntestable(faults, actsAsWires(netlist)));
  return assessed(faults, () => {
    dropAsLogic(netlist, faults, !untilEscape && scanOf(netlist) ? 'by-scan' : undefined);
    if (scanOf(netlist)) dropByLaunches(netlist, faults);
    dropUnlaunched(netlist, faults);
    dropOverwritten(netlist, faults);
    // SAT on one clock decides what the sequence prover would give up on, and is affordable for a few.
    if (!untilEscape && !scanOf(netlist) && faults.undetectedCount <= NEARLY_COMPLETE * faults.total)
      dropAsLogic(netlist, faults, 'by-sample');
    for (const site of needlessResets(netlist)) faults.drop(site, (fault) => fault === NEVER_RESETS);
    dropUnseenResets(netlist, faults, true);
    const prover = new SequenceProver(netlist);
    let hasEscape = false;
    for (const [site] of faults.undetected())
      faults.drop(site, (fault) => {
        if (prover.isSpent || (untilEscape && hasEscape)) return false;
        const isHarmless = prover.cannotShow({ site, fault }, true, inductionDepth(netlist));
        hasEscape ||= !isHarmless;
        return isHarmless;
      });
  });
}
