/* Vectors for wide logic. Each takes in as many open faults as fit, the hardest first. */

import { inputCount, type Netlist } from '../ir/netlist.js';
import { packVectors, type Vector } from '../ir/vectors.js';
import type { FaultList } from '../sim/fault-list.js';
import { gateCount } from '../sim/gate-graph.js';
import { range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import { PACKING } from './budget.js';
import { Cube } from './cube.js';
import { Detector } from './detection-table.js';
import type { OnStep } from './progress.js';

/** Whether most gates depend on few of the inputs, as between many flip-flops. */
export function isWide(netlist: Netlist): boolean {
  const gates = gateCount(netlist);
  return (
    gates >= PACKING.fromGates &&
    inputCount(netlist) >= Math.max(PACKING.fromInputs, gates / PACKING.gatesAnInput)
  );
}

/** For most of the listed faults. It proves nothing of the rest. */
export function packedVectors(faults: FaultList, onStep: OnStep): Vector[] {
  const [detector, cube] = [new Detector(faults), new Cube(faults.netlist, seededRandom(43))];
  const { targets, sizes, netlist } = detector;
  const costs = targets.map((target) => cube.costOf(target));
  /** How often each was first in a vector and did not fit, or fitted and did not show. */
  const failures = new Uint8Array(targets.length);
  /** Those that do not easily fit even an empty vector. While they are many they wait, and most show by the way. */
  const isHard = new Uint8Array(targets.length);
  const test: Vector[] = [];
  let open = range(targets.length);
  let wanted = open.toSorted((x, y) => costs[y] - costs[x]);

  /** Takes a target into an empty vector, or gives it up. */
  function begin(target: number): boolean {
    for (; failures[target] < PACKING.tries && cube.work < PACKING.work; failures[target]++) {
      cube.isBold = failures[target] > 0;
      if (cube.add(targets[target], PACKING.first)) return true;
    }
    return false;
  }

  /** Marks those that it takes in. */
  function build(isTaken: Uint8Array): Vector | undefined {
    const first = wanted.find((target) => !isTaken[target] && begin(target));
    if (first === undefined) return undefined;
    isTaken[first] = 1;
    const limit =
      cube.work + Math.min(PACKING.aGate * gateCount(netlist), PACKING.share * (PACKING.work - cube.work));
    for (const target of wanted) {
      if (cube.work > limit || isHard[target] > isHard[first]) break;
      if (isTaken[target] || failures[target] >= PACKING.tries) continue;
      cube.isBold = failures[target] > 0;
      isTaken[target] = Number(cube.add(targets[target], PACKING.further));
    }
    return cube.take();
  }

  for (let round = 0; wanted.length > 0 && cube.work < PACKING.work; round++) {
    if (round === PACKING.easyRounds) {
      cube.isBold = false;
      for (const target of wanted) isHard[target] = Number(!cube.fitsAlone(targets[target], PACKING.alone));
      wanted.sort((x, y) => isHard[x] - isHard[y]);
    }
    const hard = wanted.filter((target) => isHard[target]);
    if (hard.length > 0 && (hard.length <= PACKING.fewHard || hard.length === wanted.length)) {
      // One that fits no vector would be tried in all.
      for (const target of hard) if (begin(target)) cube.clear();
      isHard.fill(0);
      wanted.sort((x, y) => costs[y] - costs[x]);
    }
    onStep(open.reduce((count, target) => count + sizes[target], 0));
    const isTaken = new Uint8Array(targets.length);
    const vectors = range(PACKING.together).flatMap(() => build(isTaken) ?? []);
    if (vectors.length === 0) break;
    const found = detector.lanesOf(packVectors(vectors, inputCount(netlist)), open);
    const useful = found.reduce((all, lanes) => all | lanes, 0);
    test.push(...vectors.filter((_, lane) => (useful >> lane) & 1));
    open = open.filter((target, at) => {
      failures[target] = found[at] ? PACKING.tries : failures[target] + isTaken[target];
      return !found[at];
    });
    wanted = wanted.filter((target) => failures[target] < PACKING.tries);
  }
  return test;
}
