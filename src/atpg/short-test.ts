/* The shortest complete test that can be found for one netlist: greedy vectors, quicker ones for what is left, and compaction. */

import type { FaultModel } from '../faults/models.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import { GREEDY, PRUNING, SAT_BUDGETS, USUAL_EFFORT } from './budget.js';
import { compact } from './compaction.js';
import { greedyVectors } from './greedy.js';
import { LongTest, pruned } from './long-test.js';
import { dropByStructure } from './redundancy.js';
import { topUp } from './top-up.js';

/** A test, and the faults that have neither a vector nor a proof that there is none. */
export interface Generated<V = Vectors> {
  readonly vectors: V;
  readonly undecided?: FaultList;
}

function generated(faults: FaultList, onStep: () => void, satBudgets: number): Generated<Vector[]> {
  const { vectors, isComplete } = greedyVectors(faults, onStep);
  if (isComplete) return { vectors };
  const open = faults.copy().apply(packVectors(vectors, inputCount(faults.netlist)));
  new LongTest(open, vectors, onStep).complete(satBudgets);
  return { vectors, undecided: open.undetectedCount > 0 ? open : undefined };
}

/** Fewer vectors that detect the same of the listed faults. `share` is of the usual effort. */
export function compacted(faults: FaultList, vectors: Vector[], onStep: () => void, share = 1): Vector[] {
  return vectors.length > GREEDY.vectors && faults.undetectedCount * vectors.length > PRUNING.fromPairs
    ? pruned(faults, vectors)
    : compact(faults, vectors, { ...USUAL_EFFORT, work: share * USUAL_EFFORT.work }, onStep);
}

/** As few vectors as can be found for the faults on a list, with a share of the usual effort of compaction. */
export function extension(faults: FaultList, onStep: () => void, share = 1): Vector[] {
  dropByStructure(faults, false);
  const { vectors } = generated(faults, onStep, SAT_BUDGETS.lastResort);
  return vectors.length > 0 ? compacted(faults, vectors, onStep, share) : [];
}

/**
 * Like `topUp`, but for a circuit with too many faults for that to compact well, it builds a short test from the start. Where
 * the caller has another way with undecided faults, SAT gives up sooner, and such a test is not compacted.
 */
export function shortTest(
  netlist: Netlist,
  model: FaultModel,
  start: Vectors,
  onStep: () => void,
  mayGiveUp = false,
): Generated {
  const all = new FaultList(netlist, model);
  if (model.normalOnly || all.total < GREEDY.fromFaults)
    return { vectors: topUp(netlist, model, start, onStep) };
  dropByStructure(all, false);
  const satBudgets = mayGiveUp ? SAT_BUDGETS.usual : SAT_BUDGETS.lastResort;
  const added = generated(all.copy().apply(start), onStep, satBudgets);
  if (added.vectors.length === 0 && start.count > 0) return { ...added, vectors: start };
  const completed = { ...added, vectors: [...unpackVectors(start), ...added.vectors] };
  const fresh =
    start.count > 0 && added.vectors.length > start.count ? generated(all, onStep, satBudgets) : completed;
  const { vectors, undecided } = fresh.vectors.length < completed.vectors.length ? fresh : completed;
  // SAT gains on the last vectors of a long test, each of which has few faults of its own, and hardly at all on a short one.
  const share = vectors.length > GREEDY.shortTest ? 1 : GREEDY.shortShare;
  const kept = undecided && mayGiveUp ? vectors : compacted(all, vectors, onStep, share);
  return { vectors: packVectors(kept, inputCount(netlist)), undecided };
}
