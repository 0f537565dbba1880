import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import type { FaultModel } from '../faults/models.js';
import { dropByStructure } from '../atpg/redundancy.js';
import { type SatAtpg, withSatAtpg } from '../sat/sat-atpg.js';
import { windowAround } from '../sat/window.js';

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

/** Most proofs are local, so in a large circuit they are tried in a small window first. */
const WINDOW = { cells: 48, mostUnits: 5000, fromCells: 200 };
/** So few faults are worth a second, longer try. */
const FEW_FAULTS = 12;

function dropProved(coverage: FaultList, units: readonly number[], prover: SatAtpg): void {
  for (const unit of units) {
    coverage.drop(
      unit,
      (fault) =>
        prover.excite(unit, fault) === 'untestable' || prover.generateTest(unit, fault) === 'untestable',
    );
  }
}

/** Takes off the faults that are proved to have no test: in `normalOperation`, or with test pins in use. */
export function dropUntestable(coverage: FaultList, normalOperation: boolean): FaultList {
  const { netlist } = coverage;
  const openUnits = (): number[] => Array.from(coverage.undetected(), ([unit]) => unit);
  dropByStructure(coverage, normalOperation);
  if (netlist.cellCount >= WINDOW.fromCells && openUnits().length <= WINDOW.mostUnits) {
    for (const unit of openUnits()) {
      const window = windowAround(netlist, unit, WINDOW.cells);
      withSatAtpg(netlist, normalOperation, (prover) => dropProved(coverage, [unit], prover), window);
    }
  }
  if (coverage.undetectedCount === 0) return coverage;
  withSatAtpg(netlist, normalOperation, (prover) => {
    dropProved(coverage, openUnits(), prover);
    if (coverage.undetectedCount > FEW_FAULTS) return;
    prover.persist();
    dropProved(coverage, openUnits(), prover);
  });
  return coverage;
}

/** Takes the harmless faults off a simulated coverage, so that only the escapes stay. */
export function assessSimulated(coverage: FaultList): Assessment {
  const { total, undetectedCount } = coverage;
  dropUntestable(coverage, true);
  const escaped = coverage.undetectedCount;
  return {
    faults: { total, detected: total - undetectedCount, harmless: undetectedCount - escaped, escaped },
    escapes: coverage,
  };
}

/** Simulates every fault, and tries to prove each undetected one harmless. */
export function assess(netlist: Netlist, model: FaultModel, vectors: Vectors): Assessment {
  return assessSimulated(new FaultList(netlist, model).apply(vectors));
}
