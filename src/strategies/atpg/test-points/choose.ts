/* Chooses test points that give redundant logic a test, greedily and by trial on one small size. */

import { SAT_BUDGETS } from '../../../atpg/budget.js';
import { Completion } from '../../../atpg/completion.js';
import { stepsOf } from '../../../atpg/progress.js';
import { dropByStructure } from '../../../atpg/redundancy.js';
import type { FaultModel } from '../../../faults/models.js';
import { inputCount, type Netlist, readersOf, typeOfCell } from '../../../ir/netlist.js';
import { packVectors, type Vector } from '../../../ir/vectors.js';
import { FaultList } from '../../../sim/fault-list.js';
import { groupBy, maxBy, range, sum } from '../../../support/collections.js';
import { type Goals, pinBudget } from '../../strategy.js';
import { allGroups, type Controls, groupsOf, NO_CONTROLS, withControls } from './controls.js';

const MAX_ROUNDS = 6;
const MAX_CANDIDATES = { pins: 12, outputs: 4 };
/** Hardware is out of proportion beyond a few gates, and one more for every five of the source. */
const MAX_ADDED_GATES = { always: 8, share: 1 / 5 };

/** Groups that are tried together, each on a test pin of its own. */
type Candidate = readonly string[];

/** The unit of each fault that changes its cell's table, and yet has no test. */
function untestableFaults(netlist: Netlist, model: FaultModel, onStep: () => void): number[] {
  const [open, vectors] = [new FaultList(netlist, model), [] as Vector[]];
  dropByStructure(open, false);
  new Completion(open, vectors, onStep).complete(SAT_BUDGETS.usual);
  const left = new FaultList(netlist, model).apply(packVectors(vectors, inputCount(netlist)));
  return left.list().flatMap(({ site, fault }) => (fault.effects.length > 0 ? site : []));
}

/** An error in redundant logic is masked where that rejoins the rest: at the last faulty cells, or at their readers. */
function pinsNear(netlist: Netlist, sites: readonly number[]): Candidate[] {
  const { start, items } = readersOf(netlist);
  const faulty = [...new Set(sites)].filter((site) => site >= 0).sort((x, y) => y - x);
  const readers = faulty.flatMap((cell) => [
    ...items.subarray(start[netlist.outputStart[cell]], start[netlist.outputStart[cell + 1]]),
  ]);
  const pins = [...faulty, ...readers].flatMap((cell) => groupsOf(netlist)[cell].pins);
  return [...new Set(pins)].map((group) => [group]);
}

/** Rows never occur because of signals that exclude each other, and those start at the first cells. */
function firstOutputs(netlist: Netlist): Candidate[] {
  const outputs = groupsOf(netlist).flatMap((groups) => groups.outputs.flatMap((output) => output ?? []));
  return [...groupBy(outputs, ({ both }) => both).values()].map((each) => [
    ...new Set(each.map(({ own }) => own)),
  ]);
}

const onOwnPins = (groups: readonly string[]): Map<string, number> =>
  new Map(groups.map((group, pin) => [group, pin]));

/** Drops the groups that are not needed, and puts each other on the first earlier pin that serves as well as its own. */
function leanest(groups: readonly string[], serves: (controls: Controls) => boolean): Controls {
  const controls = onOwnPins(groups);
  let pins = 0;
  for (const group of groups) {
    controls.delete(group);
    if (serves(controls)) continue;
    const shared = range(pins).find((pin) => serves(new Map(controls).set(group, pin)));
    controls.set(group, shared ?? pins++);
  }
  return controls;
}

/**
 * Chooses, greedily and by trial on one small size, the few test gates that give its untestable faults a test.
 * None where that would leave most of those faults as they are.
 */
export function chooseControls(sample: Netlist, settings: Goals): Controls {
  const { addHardware, model, onProgress } = settings;
  const maxTestInputs = pinBudget(settings).inputs;
  if (!addHardware || model.normalOnly || maxTestInputs === 0) return NO_CONTROLS;
  const onStep = stepsOf(onProgress, 'making redundant logic testable');
  const leftBy = (controls: Controls): number =>
    untestableFaults(withControls(sample, controls), model, onStep).length;
  const untestable = untestableFaults(sample, model, onStep);
  if (untestable.length === 0) return NO_CONTROLS;

  const members = groupBy(allGroups(sample), (group) => group);
  const gatesOf = (groups: Candidate): number => sum(groups.map((group) => members.get(group)!.length));
  const sourceGates = sum(range(sample.cellCount).map((cell) => typeOfCell(sample, cell).gates.length));
  const mostGates = MAX_ADDED_GATES.always + MAX_ADDED_GATES.share * sourceGates;
  const chosen: string[] = [];
  const fits = (candidate: Candidate): boolean => gatesOf([...chosen, ...candidate]) <= mostGates;
  let candidates = [
    ...pinsNear(sample, untestable).filter(fits).slice(0, MAX_CANDIDATES.pins),
    ...firstOutputs(sample).filter(fits).slice(0, MAX_CANDIDATES.outputs),
  ].sort((x, y) => gatesOf(x) - gatesOf(y));

  let left = untestable.length;
  for (let round = 0; round < MAX_ROUNDS && left > 0; round++) {
    const helpful: { candidate: Candidate; left: number }[] = [];
    for (const candidate of candidates.filter(fits)) {
      const trial = { candidate, left: leftBy(onOwnPins([...chosen, ...candidate])) };
      if (trial.left < left) helpful.push(trial);
      if (trial.left === 0) break;
    }
    // Squared, so that neither a cheap trifle nor a costly cure for everything comes first.
    const best = maxBy(helpful, (trial) => (left - trial.left) ** 2 / gatesOf(trial.candidate));
    if (!best) break;
    chosen.push(...best.candidate);
    left = best.left;
    candidates = helpful.filter((trial) => trial !== best).map(({ candidate }) => candidate);
  }
  if (2 * left > untestable.length) return NO_CONTROLS;
  const controls = leanest(chosen, (fewer) => leftBy(fewer) <= left);
  return new Map([...controls].map(([group, pin]) => [group, Math.min(pin, maxTestInputs - 1)]));
}
