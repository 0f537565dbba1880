import type { Netlist } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { Coverage } from '../sim/coverage.js';
import type { FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { withProver } from './fault-prover.js';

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

/** Takes off the faults that are proved to have no test: in `normalOperation`, or with test pins in use. */
export function excuseUntestable(coverage: Coverage, normalOperation: boolean): Coverage {
  excuseByStructure(coverage, normalOperation);
  if (coverage.undetectedCount === 0) return coverage;
  withProver(coverage.netlist, normalOperation, (prover) => {
    for (const [unit] of coverage.undetected()) {
      coverage.excuse(
        unit,
        (fault) => prover.excite(unit, fault) === 'untestable' || prover.expose(unit, fault) === 'untestable',
      );
    }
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
