/* The last resort for a clocked array: every register joins one shift register, so that any state can be set and seen. */

import { topUp } from '../atpg/top-up.js';
import { SCAN_PINS } from '../ir/edits.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { registersOf, resetNet } from '../ir/register.js';
import { emptyVectors, packVectors, unpackVectors, type Vector } from '../ir/vectors.js';
import { oneClockView } from '../ir/views.js';
import { range } from '../support/collections.js';
import { seededRandom } from '../support/numbers.js';
import type { Test } from '../verify/recipe.js';
import { mayScan, withGeneratedClocks } from './sequence.js';
import { forOneSize, type Goals, type Strategy } from './strategy.js';

const REASON = 'no sequence was found that brings the registers to every state that a test needs';

function scanTest(source: Netlist, { model, onProgress }: Goals): Test {
  const [width, reset] = [inputCount(source), resetNet(source) - FIRST_INPUT];
  const logic = oneClockView(source).netlist;
  const onStep = (): void => onProgress('generating vectors for the scan chain');
  const vectors = unpackVectors(topUp(logic, model, emptyVectors(0, inputCount(logic)), onStep));

  const line = (inputs: ArrayLike<number>, shift: number, bit: number): Vector =>
    Uint8Array.from([...Array.from(inputs), shift, bit]).with(reset, 1);
  // Random inputs while it shifts test the multiplexers by the way.
  const random = seededRandom(13);
  const shiftIn = (state: Vector): Vector[] =>
    Array.from(state.toReversed(), (bit) =>
      line(
        range(width).map(() => random() & 1),
        1,
        bit,
      ),
    );
  const lines = [
    new Uint8Array(width + SCAN_PINS),
    ...vectors.flatMap((vector) => [
      ...shiftIn(vector.subarray(width)),
      line(vector.subarray(0, width), 0, random() & 1),
    ]),
    ...shiftIn(new Uint8Array(registersOf(source).cells.length)),
  ];
  return {
    edits: [{ kind: 'scan', reason: REASON }],
    vectors: packVectors(lines, width + SCAN_PINS),
    schedule: { method: 'scan', vectors: vectors.length, generatedClocks: 0 },
  };
}

export const scanStrategy: Strategy = {
  name: 'scan',
  summary: 'a scan chain, and vectors generated for the logic between its registers',
  scope: 'clocked',
  honours: ['testReset'],

  *propose(family, goals) {
    if (!mayScan(goals)) return;
    const { netlist } = family.requested;
    const test = withGeneratedClocks(netlist, scanTest(netlist, goals), { ...goals, persist: true }, false);
    yield forOneSize(family, test, 'the vectors for its scan chain were generated for this size');
  },
};
