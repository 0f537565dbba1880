/*
 * Every register joins one shift register, so that any state can be set and seen. What is left is one clock of logic.
 * The combinational strategies may find a constant test for that; as a last resort, vectors are generated for it.
 */

import { doublings, shrinks } from '../../analysis/samples.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { testPointShare } from '../../ir/area.js';
import {
  type Edit,
  SCAN_PINS,
  type ScanChain,
  testInputsOf,
  testOutputsOf,
  testPinsOf,
  withReset,
} from '../../ir/edits.js';
import type { Family } from '../../ir/family.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../../ir/netlist.js';
import { hasFeedback, isClocked, lacksReset, registersOf, resetNet } from '../../ir/register.js';
import { packVectors, unpackVectors, type Vector } from '../../ir/vectors.js';
import { editsOnOriginal, oneClockView } from '../../ir/views.js';
import { hoped } from '../../search/rule/cost.js';
import { beats } from '../../search/rule/prefer.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { requireRoom } from '../../sim/sequential/machine.js';
import { ownEnables, scanOf } from '../../sim/sequential/scan-chain.js';
import { memoized, range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import { linesOf } from '../../verify/phases.js';
import type { Test } from '../../verify/recipe.js';
import { isCounterexample } from '../../verify/simulate/trial.js';
import { mayScan } from '../sequence/strategy.js';
import {
  type Delegate,
  forOneSize,
  type Goals,
  once,
  pinBudget,
  type Proposals,
  type Strategy,
} from '../strategy.js';
import { Loads } from './loads.js';
import { loadedInParallel, parallelLoad } from './parallel.js';

const CHAIN: Edit & ScanChain = {
  kind: 'scan',
  reason: 'no short sequence brings the registers to every state that a test needs',
};

export const hasOwnScan = (source: Netlist): boolean => ownEnables(source).length > 0;

/** The area of a chain is judged at a size of up to this many cells. */
const JUDGED_CELLS = 3000;

/** A parallel load takes twice the area of a chain. It is for so many `flipFlops` or more, where it adds at most this share of `area`. */
const PARALLEL = { flipFlops: 32, area: 0.08 };

const shareOfChain = memoized((family: Family): number =>
  testPointShare((doublings(family, JUDGED_CELLS).at(-1) ?? family.requested).netlist, [CHAIN]),
);

/** `vectors` hold the inputs of the design and then the state. Each is shifted in, and applied for one clock. */
function scanned(
  source: Netlist,
  edits: readonly Edit[],
  vectors: readonly Vector[],
  testReset: boolean,
): Test {
  const [own, width] = [inputCount(source), inputCount(source) + testPinsOf(edits).length];
  requireRoom(source, (vectors.length + 1) * (registersOf(source).cells.length + 1));
  const line = (inputs: ArrayLike<number>): Vector =>
    Uint8Array.from(inputs).with(resetNet(source) - FIRST_INPUT, 1);
  // Random inputs while it shifts test the multiplexers by the way.
  const random = seededRandom(13);
  const noise = (count: number): number[] => range(count).map(() => random() & 1);
  const shiftIn = (state: Vector): Vector[] =>
    Array.from(state.toReversed(), (bit) => line([...noise(own), 1, bit, ...noise(width - own - SCAN_PINS)]));
  // The first load makes every register known, so only a test of the reset needs one added.
  const all = testReset ? withReset(source, edits) : edits;
  const opening = new Uint8Array(width);
  const lines = [
    lacksReset(source) && !testReset ? line(opening) : opening,
    ...vectors.flatMap((vector) => {
      const [inputs, state] = [
        vector.subarray(0, -registersOf(source).cells.length),
        vector.subarray(-registersOf(source).cells.length),
      ];
      return [...shiftIn(state), line(inputs.length < width ? [...inputs, 0, random() & 1] : inputs)];
    }),
    ...shiftIn(new Uint8Array(registersOf(source).cells.length)),
  ];
  return { edits: all, phases: [{ kind: 'scan', lines: packVectors(lines, width) }] };
}

function generatedTest(source: Netlist, goals: Goals): Test {
  const chains = Math.min(goals.scanChains ?? 1, registersOf(source).cells.length);
  const added = hasOwnScan(source) ? [] : [chains > 1 ? { ...CHAIN, chains } : CHAIN];
  const edits = goals.testReset ? withReset(source, added) : added;
  const { netlist } = applyEdits(source, edits);
  const opening = new Uint8Array(inputCount(netlist)).with(
    resetNet(netlist) - FIRST_INPUT,
    Number(lacksReset(netlist)),
  );
  const loads = new Loads(netlist, scanOf(netlist)!, packVectors([opening], opening.length), goals);
  return { edits, ...loads.complete(clockedFaults(netlist, goals.model, goals.testReset), 'scan') };
}

/** One clock of the source with its scan chain, whose multiplexers need a test too, and the source's cell for each of its own. */
const scanView = memoized((source: Netlist): { netlist: Netlist; cells: number[] } => {
  const { netlist, cellOf } = applyEdits(source, [CHAIN]);
  const original = new Map(Array.from(cellOf, (own, cell) => [own, cell]));
  const view = oneClockView(netlist);
  return { netlist: view.netlist, cells: view.cells.map((cell) => original.get(cell) ?? -1) };
});

/** The test of the source, from one of its `scanView`. The chain has the first test pins. */
function throughChain(source: Netlist, { edits, phases }: Test, testReset: boolean): Test {
  const { netlist, cells } = scanView(source);
  const moved = editsOnOriginal(source, netlist, cells, edits).map((edit) =>
    'testPin' in edit ? { ...edit, testPin: edit.testPin + SCAN_PINS } : edit,
  );
  const [given, all] = [inputCount(source) + SCAN_PINS, inputCount(netlist)];
  const ordered = unpackVectors(linesOf(phases)).map((vector) =>
    Uint8Array.from([...vector.subarray(0, given), ...vector.subarray(all), ...vector.subarray(given, all)]),
  );
  return scanned(source, [CHAIN, ...moved], ordered, testReset);
}

function* proposeConstant(family: Family, goals: Goals, design: Delegate): Proposals {
  const logic = family.map((circuit) =>
    isClocked(circuit.netlist) ? { ...circuit, netlist: scanView(circuit.netlist).netlist } : undefined,
  );
  const { inputs, outputs } = pinBudget(goals);
  const addsReset = goals.testReset && lacksReset(family.requested.netlist);
  const found = design(logic, {
    ...goals,
    testReset: false,
    candidates: goals.candidates?.within('scan'),
    maxTestInputs: inputs - SCAN_PINS - Number(addsReset),
    maxTestOutputs: outputs - 1,
  });
  if (!found || isCounterexample(found)) return;
  const at = once((circuit) => {
    const view = logic.at(family.sizeOf(circuit));
    const test = view && found.recipe.at(view);
    return test && throughChain(circuit.netlist, test, addsReset);
  });
  const saved = { ...found.recipe.saved, wires: found.strategy.name };
  yield {
    ...found.recipe,
    detects: 'harmful',
    expected: { chainArea: shareOfChain(family) },
    at,
    saved,
    spelledOut: true,
    honours: [...found.honours, 'testReset'],
  };
}

/** In place of the chain, where the rule prefers it. It needs the same vectors. */
function* proposeParallel(family: Family, goals: Goals): Proposals {
  const { netlist } = family.requested;
  const { length } = registersOf(netlist).cells;
  const edits = length >= PARALLEL.flipFlops && hasFeedback(netlist) && parallelLoad(netlist, goals);
  if (!edits) return;
  const [chain, own] = [[CHAIN], edits].map((each) =>
    hoped({
      growth: 'unknown',
      clocks: each === edits ? 2 : length + 1,
      pins: testInputsOf(each) + testOutputsOf(each),
      area: testPointShare(netlist, each),
    }),
  );
  if (own.area > PARALLEL.area || !beats(own, chain, goals)) return;
  const reason = 'the vectors for its registers were generated for this size';
  yield { ...forOneSize(family, loadedInParallel(netlist, edits, goals), reason), detects: 'harmful' };
}

/** `design` seeks a constant test for the logic between the registers. Without it, vectors are generated for one size. */
export function scanStrategy(design?: Delegate): Strategy {
  const mayBeConstant = (family: Family, goals: Goals): boolean =>
    family.sizeParameters.length > 0 &&
    goals.delayLimit === undefined &&
    (goals.scanChains ?? 1) === 1 &&
    hasFeedback(family.requested.netlist) &&
    mayScan(family.requested.netlist, goals) &&
    shrinks(family);
  return {
    name: 'scan',
    summary: 'a scan chain or a parallel load, and vectors for the logic between its registers',
    needs: 'registers in scan chains of their own, or with leave to add two test inputs and an output',
    scope: 'clocked',
    honours: ['testReset'],

    hope: (family, goals) => ({
      growth: design && mayBeConstant(family, goals) ? 'constant' : 'unknown',
      clocks: Infinity,
      chainArea: mayBeConstant(family, goals) ? shareOfChain(family) : 0,
      changesCircuit: !hasOwnScan(family.requested.netlist),
    }),
    *propose(family, goals) {
      const { netlist } = family.requested;
      if (!hasOwnScan(netlist) && !mayScan(netlist, goals)) return;
      const reason = 'the vectors for its scan chain were generated for this size';
      const chainArea = hasOwnScan(netlist) ? 0 : shareOfChain(family);
      if (!design && !hasOwnScan(netlist) && goals.scanChains === undefined)
        yield* proposeParallel(family, goals);
      if (!design)
        return void (yield {
          ...forOneSize(family, generatedTest(netlist, goals), reason),
          expected: { chainArea },
        });
      if (mayBeConstant(family, goals)) yield* proposeConstant(family, goals, design);
    },
  };
}
