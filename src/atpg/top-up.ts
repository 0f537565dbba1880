import { inputCount, type Netlist } from '../ir/netlist.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { type SatAtpg, withSatAtpg } from '../sat/sat-atpg.js';
import { FaultList } from '../sim/fault-list.js';
import type { FaultModel } from '../faults/models.js';
import { dropByStructure } from './redundancy.js';
import { lowestBit, seededRandom } from '../support/numbers.js';
import { compact, type Effort } from './compaction.js';
import { randomBlock, rotations } from './random.js';

const FRUITLESS_RANDOM_BLOCKS = 4;
const USUAL_EFFORT: Effort = { work: 20_000_000, exchanges: 8 };

/** Applies vectors, and returns those that were the first to detect some fault. */
function usefulOf(coverage: FaultList, vectors: Vectors): Vector[] {
  const useful = vectors.blocks.map(() => 0);
  coverage.apply(vectors, (_unit, _fault, block, lanes) => {
    if (!(useful[block] & lanes)) useful[block] |= 1 << lowestBit(lanes);
  });
  return unpackVectors(vectors).filter((_, vector) => (useful[vector >> 5] >> (vector & 31)) & 1);
}

function tryRandomVectors(coverage: FaultList, onStep: () => void): Vector[] {
  const added: Vector[] = [];
  const random = seededRandom(3);
  for (let fruitless = 0; fruitless < FRUITLESS_RANDOM_BLOCKS && coverage.undetectedCount > 0;) {
    onStep();
    const before = coverage.undetectedCount;
    const useful = usefulOf(coverage, randomBlock(coverage.netlist, random));
    added.push(...useful);
    if (before - coverage.undetectedCount <= 2 * useful.length) fruitless++;
  }
  return added;
}

function targetEachFault(coverage: FaultList, prover: SatAtpg, onStep: () => void): Vector[] {
  const added: Vector[] = [];
  for (const [unit, faults] of coverage.undetected()) {
    for (const fault of faults) {
      // Applying the row is far cheaper to solve than following the error, and often enough.
      for (const find of [() => prover.excite(unit, fault), () => prover.generateTest(unit, fault)]) {
        const verdict = coverage.undetectedIn(unit).includes(fault) ? find() : 'untestable';
        if (typeof verdict === 'string') break;
        onStep();
        added.push(...usefulOf(coverage, rotations(coverage.netlist, verdict)));
      }
      coverage.drop(unit, (each) => each === fault);
    }
  }
  return added;
}

/** Vectors for the faults still undetected, as far as they have any: random ones while they pay, and then SAT. */
export function generateVectors(coverage: FaultList, onStep: () => void): Vector[] {
  const { netlist, model } = coverage;
  dropByStructure(coverage, model.normalOnly);
  const guessed = model.normalOnly ? [] : tryRandomVectors(coverage, onStep);
  if (coverage.undetectedCount === 0) return guessed;
  if (model.normalOnly) {
    withSatAtpg(netlist, true, (prover) => {
      for (const [unit] of coverage.undetected())
        coverage.drop(unit, (fault) => prover.excite(unit, fault) === 'untestable');
    });
    guessed.push(...tryRandomVectors(coverage, onStep));
  }
  return [...guessed, ...withSatAtpg(netlist, false, (prover) => targetEachFault(coverage, prover, onStep))];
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
  return packVectors(compact(netlist, model, kept, effort, onStep), width);
}
