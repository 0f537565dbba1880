/* Keeps given vectors for the circuit as written, and adds the fewest that it can find to complete them. */

import { keepsStages } from '../../analysis/timing.js';
import { stepsOf } from '../../atpg/progress.js';
import { extension } from '../../atpg/short-test.js';
import type { Netlist } from '../../ir/netlist.js';
import type { Vectors } from '../../ir/vectors.js';
import { FaultList } from '../../sim/fault-list.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { scanOf } from '../../sim/sequential/scan-chain.js';
import { inOnePhase, type Test } from '../../verify/recipe.js';
import { wavesOf } from '../../verify/simulate/waves.js';
import { givenPhase, withVectors } from '../pipeline/schedule.js';
import { Loads } from '../scan/loads.js';
import { completing, withGeneratedClocks } from '../sequence/strategy.js';
import { forOneSize, type Goals, type Strategy } from '../strategy.js';

const REASON = 'its vectors were completed for this netlist alone';

function withClocks(netlist: Netlist, vectors: Vectors, goals: Goals): Test {
  const scan = scanOf(netlist);
  if (!scan)
    return withGeneratedClocks(
      netlist,
      inOnePhase({ edits: [], vectors }),
      { ...goals, persist: true },
      false,
    );
  const loads = new Loads(netlist, scan, vectors, goals);
  const left = loads.leftOf(clockedFaults(netlist, goals.model, goals.testReset));
  return { edits: [], ...loads.complete(left, 'vectors') };
}

export const extendStrategy = (scope: 'combinational' | 'clocked'): Strategy => ({
  name: 'extend',
  summary: 'the given vectors, and further ones for the faults that they leave',
  needs: '--extend',
  scope,
  honours: scope === 'clocked' ? ['testReset'] : [],

  *propose(family, goals) {
    const { extend: vectors, model, onProgress } = goals;
    if (!vectors) return;
    const { netlist } = family.requested;
    if (scope === 'combinational' || keepsStages(netlist, false)) {
      const faults = new FaultList(netlist, model).apply(wavesOf(netlist, vectors).inputs);
      const added = extension(faults, stepsOf(onProgress, 'generating vectors for single faults'));
      const recipe = forOneSize(
        family,
        withVectors(netlist, { edits: [], phases: [givenPhase(netlist, vectors)] }, added),
        REASON,
      );
      return scope === 'clocked' ? yield* completing(family, recipe, goals) : void (yield recipe);
    }
    yield forOneSize(family, withClocks(netlist, vectors, goals), REASON);
  },
});
