/* Keeps given vectors for the circuit as written, and adds the fewest that it can find to complete them. */

import { scanChainOf, type ShiftRegister } from '../../sim/sequential/scan-chain.js';
import { keepsStages } from '../../analysis/timing.js';
import { extension } from '../../atpg/short-test.js';
import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { resetNet } from '../../ir/register.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import { FaultList } from '../../sim/fault-list.js';
import { inOnePhase } from '../../verify/recipe.js';
import { undetectedByClocks } from '../../verify/simulate/clocked.js';
import { wavesOf } from '../../verify/simulate/waves.js';
import { givenPhase, withVectors } from '../pipeline/schedule.js';
import { completing, withGeneratedClocks } from '../sequence/strategy.js';
import { forOneSize, type Goals, type Strategy } from '../strategy.js';

const REASON = 'its vectors were completed for this netlist alone';

/** With a load of the scan chain for each vector that the logic between the registers still needs. */
function withLoads(
  netlist: Netlist,
  chain: ShiftRegister,
  lines: Vectors,
  left: FaultList,
  goals: Goals,
): Vectors {
  const view = oneClockView(netlist);
  const open = new FaultList(view.netlist, goals.model);
  for (const [site] of open.undetected())
    open.drop(site, (fault) => site < 0 || !left.undetectedIn(view.cells[site]).includes(fault));
  const vectors = extension(open, () => goals.onProgress('generating vectors for the scan chain'));
  const [{ width }, { shift, first, stages }] = [lines, chain];
  const running = (line: Vector): Vector => line.with(resetNet(netlist) - FIRST_INPUT, 1);
  const shifting = running(new Uint8Array(width)).with(shift - FIRST_INPUT, 1);
  const load = (vector: Vector): Vector[] =>
    stages
      .toReversed()
      .map(({ register, isInverted }) =>
        shifting.with(first - FIRST_INPUT, vector[width + register] ^ Number(isInverted)),
      );
  const added = vectors.flatMap((vector) => [...load(vector), running(vector.slice(0, width))]);
  return packVectors(
    [...unpackVectors(lines), ...added, ...(added.length > 0 ? load(vectors[0]) : [])],
    width,
  );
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
      const added = extension(faults, () => onProgress('generating vectors for single faults'));
      const recipe = forOneSize(
        family,
        withVectors(netlist, { edits: [], phases: [givenPhase(netlist, vectors)] }, added),
        REASON,
      );
      return scope === 'clocked' ? yield* completing(family, recipe, goals) : void (yield recipe);
    }
    const chain = scanChainOf(netlist);
    const left = chain && undetectedByClocks(netlist, vectors, goals);
    const loaded = left ? withLoads(netlist, chain, vectors, left, goals) : vectors;
    const test = withGeneratedClocks(
      netlist,
      inOnePhase({ edits: [], vectors: loaded }),
      { ...goals, persist: true },
      false,
      left,
    );
    yield forOneSize(family, test, REASON);
  },
});
