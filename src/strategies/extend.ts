/* Keeps given vectors for the circuit as written, and adds the fewest that it can find to complete them. */

import { keepsStages } from '../analysis/timing.js';
import { extension } from '../atpg/short-test.js';
import { FaultList } from '../sim/fault-list.js';
import type { Schedule, Test } from '../verify/recipe.js';
import { wavesOf } from '../verify/waves.js';
import { withVectors } from './pipeline/schedule.js';
import { completing, withGeneratedClocks } from './sequence.js';
import { forOneSize, type Strategy } from './strategy.js';

const REASON = 'its vectors were completed for this netlist alone';

export const extendStrategy = (scope: 'combinational' | 'clocked'): Strategy => ({
  name: 'extend',
  summary: 'the given vectors, and further ones for the faults that they leave',
  scope,
  honours: scope === 'clocked' ? ['testReset'] : [],

  *propose(family, goals) {
    const { extend: vectors, model, onProgress } = goals;
    if (!vectors) return;
    const { netlist } = family.requested;
    const completed = (schedule?: Schedule): Test => {
      const faults = new FaultList(netlist, model).apply(wavesOf(netlist, vectors).inputs);
      const added = extension(faults, () => onProgress('generating vectors for single faults'));
      return withVectors(netlist, { edits: [], vectors, schedule }, added);
    };
    if (scope === 'combinational') return void (yield forOneSize(family, completed(), REASON));
    if (keepsStages(netlist, false)) {
      const test = completed({
        method: 'pipeline',
        vectors: wavesOf(netlist, vectors).inputs.count,
        generatedClocks: 0,
      });
      return yield* completing(family, forOneSize(family, test, REASON), goals);
    }
    const schedule = { method: 'sequence', vectors: vectors.count, generatedClocks: 0 } as const;
    const test = withGeneratedClocks(
      netlist,
      { edits: [], vectors, schedule },
      { ...goals, persist: true },
      false,
    );
    yield forOneSize(family, test, REASON);
  },
});
