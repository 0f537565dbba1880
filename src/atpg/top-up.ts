/*
 * Completes a test at one size: random vectors with fault dropping, SAT for each fault that is left, and compaction.
 */

import type { FaultModel } from '../faults/models.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { LANES, packVectors, unpackVectors, type Vector, vectorAt, type Vectors } from '../ir/vectors.js';
import { type AtpgResult, type SatAtpg, withSatAtpg } from '../sat/sat-atpg.js';
import { FaultList } from '../sim/fault-list.js';
import { bitsOf, lowestBit, seededRandom } from '../support/numbers.js';
import { FEW_FAULTS, FRUITLESS_RANDOM_BLOCKS, USUAL_EFFORT } from './budget.js';
import { compact } from './compaction.js';
import { randomBlock, rotations } from './random.js';
import { dropByStructure } from './redundancy.js';

/** Applies vectors, and returns those that were the first to detect some fault. */
export function usefulOf(faultList: FaultList, vectors: Vectors): Vector[] {
  const useful = vectors.blocks.map(() => 0);
  faultList.apply(vectors, (_site, _fault, block, lanes) => {
    if (!(useful[block] & lanes)) useful[block] |= 1 << lowestBit(lanes);
  });
  return useful.flatMap((lanes, block) =>
    bitsOf(lanes).map((lane) => vectorAt(vectors, LANES * block + lane)),
  );
}

function tryRandomVectors(faultList: FaultList, onStep: () => void): Vector[] {
  const added: Vector[] = [];
  const random = seededRandom(3);
  for (let fruitless = 0; fruitless < FRUITLESS_RANDOM_BLOCKS && faultList.undetectedCount > 0;) {
    onStep();
    const before = faultList.undetectedCount;
    const useful = usefulOf(faultList, randomBlock(faultList.netlist, random));
    added.push(...useful);
    if (before - faultList.undetectedCount <= 2 * useful.length) fruitless++;
  }
  return added;
}

function targetEachFault(faultList: FaultList, prover: SatAtpg, onStep: () => void): Vector[] {
  const added: Vector[] = [];
  for (const [site, faults] of faultList.undetected()) {
    for (const fault of faults) {
      let verdict: AtpgResult = 'untestable';
      // Applying the row is far cheaper to solve than following the error, and often enough.
      for (const find of [() => prover.excite(site, fault), () => prover.generateTest(site, fault)]) {
        verdict = faultList.undetectedIn(site).includes(fault) ? find() : 'untestable';
        if (typeof verdict === 'string') break;
        onStep();
        added.push(...usefulOf(faultList, rotations(faultList.netlist, verdict)));
      }
      if (verdict !== 'aborted') faultList.drop(site, (each) => each === fault);
    }
  }
  return added;
}

/** The same, with a longer try where the solver gave up on only a few. */
function targetPersistently(faultList: FaultList, prover: SatAtpg, onStep: () => void): Vector[] {
  const added = targetEachFault(faultList, prover, onStep);
  if (faultList.undetectedCount > FEW_FAULTS) return added;
  prover.persist();
  return [...added, ...targetEachFault(faultList, prover, onStep)];
}

/** Vectors for the faults still undetected, as far as they have any: random ones while they pay, and then SAT. */
export function generateVectors(faultList: FaultList, onStep: () => void): Vector[] {
  const { netlist, model } = faultList;
  dropByStructure(faultList, model.normalOnly);
  const guessed = model.normalOnly ? [] : tryRandomVectors(faultList, onStep);
  if (faultList.undetectedCount === 0) return guessed;
  if (model.normalOnly) {
    withSatAtpg(netlist, true, (prover) => {
      for (const [site] of faultList.undetected())
        faultList.drop(site, (fault) => prover.excite(site, fault) === 'untestable');
    });
    guessed.push(...tryRandomVectors(faultList, onStep));
  }
  return [
    ...guessed,
    ...withSatAtpg(netlist, false, (prover) => targetPersistently(faultList, prover, onStep)),
  ];
}

/** Completes a test at one size, and compacts it. Returns `start` itself when no vector can be added to it. */
export function topUp(
  netlist: Netlist,
  model: FaultModel,
  start: Vectors,
  onStep: () => void,
  effort = USUAL_EFFORT,
): Vectors {
  const width = inputCount(netlist);
  const added = generateVectors(new FaultList(netlist, model).apply(start), onStep);
  if (added.length === 0) return start.count > 0 ? start : packVectors([new Uint8Array(width)], width);
  const lastFirst = packVectors([...added.toReversed(), ...unpackVectors(start)], width);
  const kept = usefulOf(new FaultList(netlist, model), lastFirst);
  return packVectors(compact(new FaultList(netlist, model), kept, effort, onStep), width);
}
