/*
 * The one generator of combinational tests. Where there are too many faults for SAT to compact well, greedy vectors come
 * first, or packed ones in wide logic. Guesses and SAT complete the test, and compaction shortens it.
 */

import type { FaultModel } from '../faults/models.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { emptyVectors, packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import { type Effort, GREEDY, PACKING, PRUNING, SAT_BUDGETS, SLIGHT_EFFORT, USUAL_EFFORT } from './budget.js';
import { compact } from './compaction.js';
import { Completion, pruned } from './completion.js';
import { greedyVectors } from './greedy.js';
import { isWide, packedVectors } from './packing.js';
import type { OnStep } from './progress.js';
import { dropByStructure, dropUnexcited } from './redundancy.js';

/** A test, and the faults that have neither a vector nor a proof that there is none. */
export interface Generated<V = Vectors> {
  readonly vectors: V;
  readonly undecided?: FaultList;
}

interface Settings {
  /** Vectors to begin with. They are returned as they are if none can be added. */
  readonly start?: Vectors;
  /** The caller has another way with undecided faults, so SAT gives up sooner, and such a test is not compacted. */
  readonly mayGiveUp?: boolean;
  /** That other way costs so little that no fault is worth a long try. */
  readonly isHasty?: boolean;
  /** The circuit is no array, whose repeating guesses would serve it better than packed vectors. */
  readonly mayPack?: boolean;
  /** Of the compaction. By default it follows from the test. */
  readonly effort?: Effort;
  /** Asked of a complete test. One that the caller knows to be of no use is not worth more than a slight effort. */
  readonly isDoomed?: (vectors: Vectors) => boolean;
}

const hasMany = ({ model, total }: FaultList): boolean => !model.normalOnly && total >= GREEDY.fromFaults;

function generated(
  faults: FaultList,
  onStep: OnStep,
  { mayGiveUp, mayPack, isHasty }: Settings,
): Generated<Vector[]> {
  const isPacked = mayPack && isWide(faults.netlist);
  const greedy = hasMany(faults) && !isPacked ? greedyVectors(faults, onStep) : undefined;
  const vectors = isPacked ? packedVectors(faults, onStep) : (greedy?.vectors ?? []);
  if (greedy?.isComplete) return { vectors };
  const open = faults.copy().apply(packVectors(vectors, inputCount(faults.netlist)));
  new Completion(open, vectors, onStep).complete(
    mayGiveUp ? SAT_BUDGETS.usual : SAT_BUDGETS.lastResort,
    isPacked ? PACKING.guesses : 1,
    !isHasty,
  );
  return { vectors, undecided: open.undetectedCount > 0 ? open : undefined };
}

/** Fewer vectors that detect the same of the listed faults. */
export function compacted(
  faults: FaultList,
  vectors: Vector[],
  onStep: OnStep,
  effort = USUAL_EFFORT,
): Vector[] {
  return vectors.length > GREEDY.vectors && faults.undetectedCount * vectors.length > PRUNING.fromPairs
    ? pruned(faults, vectors)
    : compact(faults, vectors, effort, onStep);
}

/** As few vectors as can be found for the faults on a list. */
export function extension(
  faults: FaultList,
  onStep: OnStep,
  settings: Omit<Settings, 'start' | 'isDoomed'> = {},
): Vector[] {
  dropByStructure(faults, false);
  const { vectors } = generated(faults, onStep, settings);
  return vectors.length > 0 ? compacted(faults, vectors, onStep, settings.effort) : [];
}

/** The shortest complete test that can be found for one netlist. It has at least one vector. */
export function shortTest(
  netlist: Netlist,
  model: FaultModel,
  onStep: OnStep,
  settings: Settings = {},
): Generated {
  const { start = emptyVectors(0, inputCount(netlist)), mayGiveUp, isDoomed } = settings;
  const [all, { width }] = [new FaultList(netlist, model), start];
  dropByStructure(all, model.normalOnly);
  if (model.normalOnly) dropUnexcited(all);
  const added = generated(all.copy().apply(start), onStep, settings);
  if (added.vectors.length === 0)
    return { ...added, vectors: start.count > 0 ? start : emptyVectors(1, width) };
  const completed = { ...added, vectors: [...unpackVectors(start), ...added.vectors] };
  const isPoorStart = hasMany(all) && start.count > 0 && added.vectors.length > start.count;
  const fresh = isPoorStart ? generated(all, onStep, settings) : completed;
  const { vectors, undecided } = fresh.vectors.length < completed.vectors.length ? fresh : completed;
  const usual = hasMany(all) && vectors.length <= GREEDY.shortTest ? SLIGHT_EFFORT : USUAL_EFFORT;
  const effort = isDoomed?.(packVectors(vectors, width)) ? SLIGHT_EFFORT : (settings.effort ?? usual);
  const kept = undecided && mayGiveUp ? vectors : compacted(all, vectors, onStep, effort);
  return { vectors: packVectors(kept, width), undecided };
}
