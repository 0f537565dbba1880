/*
 * Tests a bilateral row by runs from reset, after Bandyopadhyay, Sengupta and Bhattacharya. Where simulation shows
 * that their runs leave faults, it adds others.
 */

import { type BilateralArray, bilateralArray } from '../../analysis/bilateral.js';
import { samplesFor } from '../../analysis/samples.js';
import type { Json } from '../../diagnostics/json.js';
import { LIMITS } from '../../diagnostics/limits.js';
import type { FaultModel } from '../../faults/models.js';
import { pinBit } from '../../ir/cell-type.js';
import { EditMismatch, withReset } from '../../ir/edits.js';
import { bySize, type Family } from '../../ir/family.js';
import { packNumbers, readNumbers } from '../../ir/json.js';
import { FIRST_INPUT, inputCount, type Netlist, pinsOf } from '../../ir/netlist.js';
import { lacksReset, resetNet } from '../../ir/register.js';
import { packVectors, type Vector } from '../../ir/vectors.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { requireRoom } from '../../sim/sequential/machine.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import { range, sum } from '../../support/collections.js';
import { linesOf, type Phase } from '../../verify/phases.js';
import type { Test, TiledRecipe } from '../../verify/recipe.js';
import { completing } from '../sequence/strategy.js';
import { once, type Strategy } from '../strategy.js';
import { findRing, type Ring, type Scheme, schemeOf } from './rings.js';

const MAX_SEEDS = 12;
const MAX_REPAIRS = 8;
/** A row of more cells is slow to simulate, so the search sees it only where the verifier finds a fault there. */
const LONG_ROW = 64;

/** Cell i of the array follows cell `i + shift` of the ring. */
interface Run {
  readonly ring: Ring;
  readonly shift: number;
}

function shiftsOf(ring: Ring): Run[] {
  return ring.clocks[0].map((_, shift) => ({ ring, shift }));
}

/** The setup, and the clocks that an error needs to cross the array. */
function clocksOf({ cells }: BilateralArray, { setup }: Ring): number {
  return setup + cells.length + 1;
}

/** A reset, and the clocks of the run. The ends get what the ring sends. */
function linesOfRun(netlist: Netlist, array: BilateralArray, { ring, shift }: Run): Vector[] {
  const [{ type, cells }, { clocks, repeatsFrom }] = [array, ring];
  const width = inputCount(netlist);
  const driven = cells.flatMap((cell, at) =>
    Array.from(pinsOf(netlist, cell), (net, pin) => ({
      at,
      bit: net - FIRST_INPUT,
      mask: pinBit(type, pin),
    })).filter(({ bit }) => bit < width),
  );
  const lines = range(clocksOf(array, ring)).map((clock) => {
    const rows =
      clocks[
        clock < repeatsFrom ? clock : repeatsFrom + ((clock - repeatsFrom) % (clocks.length - repeatsFrom))
      ];
    const line = new Uint8Array(width);
    line[resetNet(netlist) - FIRST_INPUT] = 1;
    for (const { at, bit, mask } of driven)
      line[bit] = Number((rows[(at + shift) % rows.length] & mask) !== 0);
    return line;
  });
  return [new Uint8Array(width), ...lines];
}

function phasesOf(netlist: Netlist, runs: readonly Run[]): Phase[] {
  const array = bilateralArray(netlist);
  if (!array) throw new EditMismatch('it is no bilateral row');
  requireRoom(netlist, sum(runs.map(({ ring }) => 1 + clocksOf(array, ring))));
  return runs.map((run) => ({
    kind: 'run',
    lines: packVectors(linesOfRun(netlist, array, run), inputCount(netlist)),
  }));
}

/** One size of the array under a growing list of runs. */
class SimulatedRow {
  readonly simulator: SequenceSimulator;

  constructor(
    private readonly netlist: Netlist,
    model: FaultModel,
    runs: readonly Run[],
  ) {
    this.simulator = new SequenceSimulator(netlist, clockedFaults(netlist, model, false));
    this.gain(runs);
  }

  /** How many more faults the runs detect. */
  gain(runs: readonly Run[]): number {
    const { netlist, simulator } = this;
    if (simulator.faults.undetectedCount === 0 || runs.length === 0) return 0;
    return sum(simulator.apply(linesOf(phasesOf(netlist, runs))));
  }
}

/** The faulty cell also takes part in its own setup, which the scheme ignores. Other rings get round that. */
function closingRuns(array: BilateralArray, { rows }: Scheme, trials: readonly SimulatedRow[]): Run[] {
  const kept: Run[] = [];
  for (let seed = 1; seed <= MAX_SEEDS; seed++) {
    for (const goal of rows.flatMap((row) => (row.rings.length > 0 ? row.goals : []))) {
      if (trials.every(({ simulator }) => simulator.faults.undetectedCount === 0)) return kept;
      const ring = findRing(array, { ...goal, seed });
      if (typeof ring === 'string') continue;
      // Each run starts with a reset, so one that detects nothing can be left out.
      kept.push(...shiftsOf(ring).filter((run) => sum(trials.map((trial) => trial.gain([run]))) > 0));
    }
  }
  return kept;
}

/** The first `published` runs are those of the scheme. */
function recipeOf(
  { requested }: Family,
  runs: readonly Run[],
  published: number,
  model: FaultModel,
): TiledRecipe {
  const at = once<Test>((circuit) => {
    const phases = phasesOf(circuit.netlist, runs);
    const trial =
      circuit === requested ? new SimulatedRow(circuit.netlist, model, runs.slice(0, published)) : undefined;
    const scheme = trial && { runs: published, undetected: trial.simulator.faults.undetectedCount };
    return { edits: withReset(circuit.netlist, []), phases, scheme };
  });
  const saved = runs.map(({ ring, shift }) => ({ ...ring, clocks: ring.clocks.map(packNumbers), shift }));
  return {
    reuse: 'tiled',
    vectors: runs.length,
    modulus: 1,
    detects: 'harmful',
    at,
    saved: { recipe: { published, runs: saved } },
  };
}

function readRun(json: Json): Run {
  const clocks = json
    .field('clocks')
    .items(1)
    .map((each) => [...readNumbers(each, 0, (1 << LIMITS.cellInputs) - 1)]);
  if (clocks.some(({ length }) => length === 0)) json.field('clocks').reject('rows of a ring');
  const [repeatsFrom, setup] = ['repeatsFrom', 'setup'].map((name) =>
    json.field(name).integer(0, clocks.length - 1),
  );
  return { ring: { clocks, repeatsFrom, setup }, shift: json.field('shift').integer(0) };
}

/** A bilateral array is tested by runs from reset, 2M + 1 for each row of its cell. */
export const runsStrategy: Strategy = {
  name: 'runs',
  summary: 'runs from reset that repeat along a bilateral row',
  needs: 'a clocked row whose signals go both ways',
  scope: 'clocked',
  honours: ['testReset'],

  *propose(family, goals) {
    const { model, onProgress } = goals;
    const array = bilateralArray(family.requested.netlist);
    if (!array || (lacksReset(family.requested.netlist) && !goals.addHardware)) return;
    onProgress('searching for runs');
    const scheme = schemeOf(array);
    const published = scheme.rows.flatMap(({ rings }) => rings.flatMap(shiftsOf));
    if (published.length === 0) return;
    const small = samplesFor(family, 1).filter(({ netlist }) => bilateralArray(netlist)?.type === array.type);
    const isLong = small.length > 0 && array.cells.length > LONG_ROW;
    const samples = isLong ? small : bySize([family.requested, ...small]);
    const trials = samples.map(({ netlist }) => new SimulatedRow(netlist, model, published));
    const runs = [...published, ...closingRuns(array, scheme, trials)];
    const recipe = (): TiledRecipe => recipeOf(family, [...runs], published.length, model);
    // Another size may have faults that the samples lack, as at the ends of a row of another length.
    for (let round = 0; round < MAX_REPAIRS && !goals.testReset; round++) {
      const { circuit } = yield recipe();
      if (samples.includes(circuit) || bilateralArray(circuit.netlist)?.type !== array.type) break;
      const further = closingRuns(array, scheme, [new SimulatedRow(circuit.netlist, model, runs)]);
      if (further.length === 0) break;
      runs.push(...further);
    }
    yield* completing(family, recipe(), goals);
  },

  *follow(plan, family, goals) {
    const json = plan.field('recipe');
    const runs = json.field('runs').items(1).map(readRun);
    const recipe = recipeOf(family, runs, json.field('published').integer(0, runs.length), goals.model);
    if (bilateralArray(family.requested.netlist))
      yield* completing(family, recipe, { ...goals, addHardware: false });
    else yield recipe;
  },
};
