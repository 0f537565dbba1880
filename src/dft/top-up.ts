import { inputCount, inputPorts, FIRST_INPUT, type Netlist } from '../ir/netlist.js';
import { emptyVectors, LANES, packVectors, unpackVectors, type Vector, type Vectors } from '../ir/vectors.js';
import { type FaultProver, withProver } from '../sat/fault-prover.js';
import { Coverage } from '../sim/coverage.js';
import type { CellFault, FaultModel } from '../sim/fault-models.js';
import { excuseByStructure } from '../sim/harmless.js';
import { range } from '../support/collections.js';
import { lowestBit, seededRandom } from '../support/numbers.js';

const FRUITLESS_RANDOM_BLOCKS = 4;
const FAULTS_TRIED_A_VECTOR = 48;
const COMPACTION_PASSES = 3;

/** Applies vectors, and returns those that were the first to detect some fault. */
function usefulOf(coverage: Coverage, vectors: Vectors): Vector[] {
  const useful = vectors.blocks.map(() => 0);
  coverage.apply(vectors, (_unit, _fault, block, lanes) => {
    if (!(useful[block] & lanes)) useful[block] |= 1 << lowestBit(lanes);
  });
  return unpackVectors(vectors).filter((_, vector) => (useful[vector >> 5] >> (vector & 31)) & 1);
}

/** Long carry chains need mostly ones or mostly zeros, so each port gets its own bias in each lane. */
function randomBlock(netlist: Netlist, random: () => number): Vectors {
  const vectors = emptyVectors(LANES, inputCount(netlist));
  for (const { nets } of inputPorts(netlist)) {
    const [biased, high] = [random(), random()];
    for (const net of nets) {
      const follows = biased & (random() | random());
      vectors.blocks[0][net - FIRST_INPUT] = (follows & high) | (~follows & random());
    }
  }
  return vectors;
}

function* otherTargets(coverage: Coverage, unit: number): Generator<[number, CellFault]> {
  let count = 0;
  for (const [other, faults] of coverage.undetected()) {
    if (other === unit) continue;
    if (count++ === FAULTS_TRIED_A_VECTOR) return;
    yield [other, faults[0]];
  }
}

function targetEachFault(coverage: Coverage, prover: FaultProver, onStep: () => void): Vector[] {
  const width = inputCount(coverage.netlist);
  const added: Vector[] = [];
  for (const [unit, faults] of coverage.undetected()) {
    for (const fault of faults) {
      const isOpen = (): boolean => coverage.undetectedIn(unit).includes(fault);
      // Applying the row is far cheaper to solve than following the error, and usually enough.
      for (const find of [
        () => prover.excite(unit, fault, otherTargets(coverage, unit)),
        () => prover.expose(unit, fault),
      ]) {
        const verdict = isOpen() ? find() : 'untestable';
        if (typeof verdict === 'string') break;
        onStep();
        added.push(...usefulOf(coverage, packVectors([verdict], width)));
      }
      coverage.excuse(unit, (each) => each === fault);
    }
  }
  return added;
}

/**
 * Completes a test at one size: random vectors while they pay, then SAT for each fault that is left, then
 * compaction. Returns `start` itself when no vector can be added to it.
 */
export function topUp(netlist: Netlist, model: FaultModel, start: Vectors, onStep: () => void): Vectors {
  const coverage = new Coverage(netlist, model).apply(start);
  excuseByStructure(coverage, model.normalOnly);
  if (coverage.undetectedCount === 0 && start.count > 0) return start;
  if (model.normalOnly) {
    withProver(netlist, true, (prover) => {
      for (const [unit] of coverage.undetected())
        coverage.excuse(unit, (fault) => prover.excite(unit, fault) === 'untestable');
    });
  }
  const added: Vector[] = [];
  const random = seededRandom(3);
  for (let fruitless = 0; fruitless < FRUITLESS_RANDOM_BLOCKS && coverage.undetectedCount > 0;) {
    onStep();
    const before = coverage.undetectedCount;
    // A few faults are better served by vectors made for them, which share.
    if (before <= FAULTS_TRIED_A_VECTOR) break;
    const useful = usefulOf(coverage, randomBlock(netlist, random));
    added.push(...useful);
    if (before - coverage.undetectedCount <= 2 * useful.length) fruitless++;
  }
  added.push(...withProver(netlist, false, (prover) => targetEachFault(coverage, prover, onStep)));
  if (added.length === 0 && start.count > 0) return start;

  const width = inputCount(netlist);
  let kept = [...added, ...unpackVectors(start)];
  range(COMPACTION_PASSES).forEach(() => {
    onStep();
    kept = usefulOf(new Coverage(netlist, model), packVectors(kept.toReversed(), width));
  });
  return packVectors(kept.length > 0 ? kept : [new Uint8Array(width)], width);
}
