import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { type FaultProver, withProver } from './fault-prover.js';
import { windowAround } from './window.js';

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
  readonly escapes: Coverage;
}

/** Most proofs are local, so in a large circuit they are tried in a small window first. */
const WINDOW = { cells: 48, mostUnits: 5000, fromCells: 200 };
/** So few faults are worth a second, longer try. */
const FEW_FAULTS = 12;

function excuseProved(coverage: Coverage, units: readonly number[], prover: FaultProver): void {
  for (const unit of units) {
    coverage.excuse(
      unit,
      (fault) => prover.excite(unit, fault) === 'untestable' || prover.expose(unit, fault) === 'untestable',
    );
  }
}

/** Takes off the faults that are proved to have no test: in `normalOperation`, or with test pins in use. */
export function excuseUntestable(coverage: Coverage, normalOperation: boolean): Coverage {
  const { netlist } = coverage;
  const openUnits = (): number[] => Array.from(coverage.undetected(), ([unit]) => unit);
  excuseByStructure(coverage, normalOperation);
  if (netlist.cellCount >= WINDOW.fromCells && openUnits().length <= WINDOW.mostUnits) {
    for (const unit of openUnits()) {
      const window = windowAround(netlist, unit, WINDOW.cells);
      withProver(netlist, normalOperation, (prover) => excuseProved(coverage, [unit], prover), window);
    }
  }
  if (coverage.undetectedCount === 0) return coverage;
  withProver(netlist, normalOperation, (prover) => {
    excuseProved(coverage, openUnits(), prover);
    if (coverage.undetectedCount > FEW_FAULTS) return;
    prover.persist();
    excuseProved(coverage, openUnits(), prover);
  });
  return coverage;
}

/** Takes the harmless faults off a simulated coverage, so that only the escapes stay. */
export function assessCoverage(coverage: Coverage): Assessment {
  const { total, undetectedCount } = coverage;
  excuseUntestable(coverage, true);
  const escaped = coverage.undetectedCount;
  return {
    faults: { total, detected: total - undetectedCount, harmless: undetectedCount - escaped, escaped },
    escapes: coverage,
  };
}

/** Simulates every fault, and tries to prove each undetected one harmless. */
export function assess(netlist: Netlist, model: FaultModel, vectors: Vectors): Assessment {
  return assessCoverage(new Coverage(netlist, model).apply(vectors));
}
