/*
 * Sets the registers in one clock where a chain would shift for many. Each flip-flop gets a multiplexer from an input of its own,
 * and a tap of the compactor. A vector for one clock of logic is then loaded and applied, and shows while the next is loaded.
 */

import { stepsOf } from '../../atpg/progress.js';
import { inheritProofs } from '../../atpg/proofs.js';
import { dropAsLogic } from '../../atpg/redundancy.js';
import { completeSequence } from '../../atpg/sequential.js';
import { extension } from '../../atpg/short-test.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { compactorEdits, type Edit, MAX_CHAINS, withReset } from '../../ir/edits.js';
import { driversOf, FIRST_INPUT, inputCount, inputPorts, type Netlist, ONE, ZERO } from '../../ir/netlist.js';
import { isRegister, lacksReset, readsReset, registersOf, resetNet } from '../../ir/register.js';
import { packVectors, type Vector } from '../../ir/vectors.js';
import { oneClockView } from '../../ir/views.js';
import type { FaultList } from '../../sim/fault-list.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { dropInOneClock } from '../../sim/sequential/one-clock.js';
import { range } from '../../support/collections.js';
import { seededRandom } from '../../support/numbers.js';
import type { Test } from '../../verify/recipe.js';
import { undetectedByClocks } from '../../verify/simulate/clocked.js';
import { type Goals, pinBudget } from '../strategy.js';

const REASONS = {
  load: 'no short sequence brings the registers to every state that a test needs',
  observe: 'no short sequence takes what the registers hold to an output',
};

/** Errors may cancel in the compactor, so the faults that are left get vectors again. */
const ROUNDS = 2;

/** The inputs that the flip-flops take, in their order. Wide ports go first, since they are data. */
function loadedFrom(source: Netlist): number[] {
  return inputPorts(source)
    .filter(({ reset, test }) => !reset && !test)
    .sort((x, y) => y.nets.length - x.nets.length)
    .flatMap(({ nets }) => [...nets])
    .slice(0, registersOf(source).cells.length);
}

/** Undefined where there are too few inputs or test outputs, or a flip-flop has no gate of its own before it. */
export function parallelLoad(source: Netlist, goals: Goals): readonly Edit[] | undefined {
  const [{ d, q }, drivers, inputs] = [registersOf(source), driversOf(source), loadedFrom(source)];
  const gated = new Set(d.filter((net) => drivers[net] >= 0 && !isRegister(source, drivers[net])));
  if (Math.min(inputs.length, gated.size) < d.length || pinBudget(goals).outputs < MAX_CHAINS)
    return undefined;
  const loads = Array.from(d, (net, at): Edit => ({
    kind: 'control',
    gate: 'mux',
    on: 'outputs',
    at: Int32Array.of(net),
    testPin: 0,
    substitute: { input: inputs[at] },
    shared: false,
    reason: REASONS.load,
  }));
  const taps = Array.from(q, (at, bit) => ({ on: 'outputs' as const, at, chains: 1 << (bit % MAX_CHAINS) }));
  const edits = [...loads, ...compactorEdits(taps, { testPin: 0 }, REASONS.observe)];
  return goals.testReset ? withReset(source, edits) : edits;
}

/** Each has the inputs of the design and then the state. */
function vectorsFor(design: Netlist, faults: FaultList, load: number, { onProgress }: Goals): Vector[] {
  const [view, reset] = [oneClockView(design).netlist, resetNet(design)];
  const logic = { ...view, pins: view.pins.map((net) => (net === load ? ZERO : net === reset ? ONE : net)) };
  const onStep = stepsOf(onProgress, 'generating vectors for the logic between the registers');
  let vectors: Vector[] = [];
  dropInOneClock(
    design,
    faults,
    (open) => (vectors = extension(open, onStep, { mayPack: true })),
    undefined,
    logic,
  );
  if (!readsReset(design)) inheritProofs(logic, view, Int32Array.from(range(view.cellCount)));
  return vectors;
}

/** `edits` are those of `parallelLoad`. */
export function loadedInParallel(source: Netlist, edits: readonly Edit[], goals: Goals): Test {
  const [{ netlist }, inputs, random] = [applyEdits(source, edits), loadedFrom(source), seededRandom(17)];
  const [width, load, reset] = [inputCount(netlist), inputCount(source), resetNet(netlist) - FIRST_INPUT];
  const loading = (state?: Vector): Vector => {
    const line = new Uint8Array(width)
      .map(() => random() & 1)
      .with(load, 1)
      .with(reset, 1);
    state?.forEach((bit, at) => (line[inputs[at] - FIRST_INPUT] = bit));
    return line;
  };
  const lines: Vector[] = [lacksReset(netlist) ? loading() : new Uint8Array(width)];
  let left = clockedFaults(netlist, goals.model, goals.testReset);
  for (let round = 0; round < ROUNDS && left.undetectedCount > 0; round++) {
    for (const vector of vectorsFor(netlist, left, FIRST_INPUT + load, goals))
      lines.push(loading(vector.subarray(width)), vector.slice(0, width).with(load, 0).with(reset, 1));
    lines.push(loading());
    left = undetectedByClocks(netlist, packVectors(lines, width), goals);
    dropAsLogic(netlist, left);
  }
  const all =
    left.undetectedCount > 0 ? completeSequence(netlist, lines, { ...goals, persist: false }, left) : lines;
  return { edits, phases: [{ kind: 'generated', lines: packVectors(all, width) }] };
}
