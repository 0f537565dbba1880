import { pinBit } from '../../ir/cell-type.js';
import { FIRST_INPUT, inputCount, type Netlist, pinsOf } from '../../ir/netlist.js';
import { resetNet } from '../../ir/register.js';
import { packVectors, type Vector } from '../../ir/vectors.js';
import type { Circuit } from '../../frontends/arr/elaborate.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { SequenceSimulator } from '../../sim/sequential/sequence-simulator.js';
import type { FaultModel } from '../../faults/models.js';
import { range, sum } from '../../support/collections.js';
import { splitChange } from '../../ir/changes.js';
import { witnesses } from '../../analysis/samples.js';
import { type BilateralArray, bilateralArray } from '../../analysis/bilateral.js';
import type { Method, Start } from '../clocked/method.js';
import { findRing, type Ring, type Scheme, schemeOf } from './rings.js';

const MAX_SEEDS = 12;

/** Cell i of the array follows cell `i + shift` of the ring. */
interface Run {
  readonly ring: Ring;
  readonly shift: number;
}

function shiftsOf(ring: Ring): Run[] {
  return ring.clocks[0].map((_, shift) => ({ ring, shift }));
}

/** A reset, the setup, and the clocks that an error needs to cross the array. The ends get what the ring sends. */
function linesOf(netlist: Netlist, { type, cells }: BilateralArray, { ring, shift }: Run): Vector[] {
  const { clocks, repeatsFrom, setup } = ring;
  const width = inputCount(netlist);
  const lines = range(setup + cells.length + 1).map((clock) => {
    const rows =
      clocks[
        clock < repeatsFrom ? clock : repeatsFrom + ((clock - repeatsFrom) % (clocks.length - repeatsFrom))
      ];
    const line = new Uint8Array(width);
    line[resetNet(netlist) - FIRST_INPUT] = 1;
    cells.forEach((cell, at) =>
      pinsOf(netlist, cell).forEach((net, pin) => {
        if (net - FIRST_INPUT < width)
          line[net - FIRST_INPUT] = Number((rows[(at + shift) % rows.length] & pinBit(type, pin)) !== 0);
      }),
    );
    return line;
  });
  return [new Uint8Array(width), ...lines];
}

function startOf(netlist: Netlist, runs: readonly Run[]): Start | undefined {
  const array = bilateralArray(netlist);
  return (
    array && { netlist, lines: runs.flatMap((run) => linesOf(netlist, array, run)), vectors: runs.length }
  );
}

/** One size of the array under a growing list of runs. */
class Trial {
  readonly simulator: SequenceSimulator;

  constructor(
    private readonly netlist: Netlist,
    model: FaultModel,
  ) {
    this.simulator = new SequenceSimulator(netlist, clockedFaults(netlist, model, false));
  }

  /** How many more faults the runs detect. */
  gain(runs: readonly Run[]): number {
    const { netlist, simulator } = this;
    if (simulator.faults.undetectedCount === 0) return 0;
    return sum(simulator.apply(packVectors(startOf(netlist, runs)?.lines ?? [], inputCount(netlist))));
  }
}

/** The faulty cell also takes part in its own setup, which the scheme ignores. Other rings get round that. */
function closingRuns(array: BilateralArray, { rows }: Scheme, trials: readonly Trial[]): Run[] {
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

/** A bilateral array is tested by runs from reset, 2M + 1 for each row of its cell. */
export const bilateralTest: Method = (family, { model, onProgress }) => {
  const { netlist, splits } = family.requested;
  const array = bilateralArray(netlist);
  if (!array) return undefined;
  onProgress('searching for runs');
  const scheme = schemeOf(array);
  const published = scheme.rows.flatMap(({ rings }) => rings.flatMap(shiftsOf));
  if (published.length === 0) return undefined;
  const isAlike = (circuit?: Circuit): circuit is Circuit =>
    circuit !== undefined && bilateralArray(circuit.netlist)?.type === array.type;
  const samples = witnesses(family).filter(isAlike);
  const trials = [family.requested, ...samples].map((circuit) => new Trial(circuit.netlist, model));
  // The runs are chosen on the samples, so they must also serve a size that had no say.
  const unseen = samples
    .slice(0, 1)
    .map((circuit) => family.at(family.sizeOf(circuit).map((value) => 3 * value + 1)));
  const others = [...new Set([...samples, ...unseen.filter(isAlike)])].filter(
    (circuit) => circuit !== family.requested,
  );
  for (const trial of trials) trial.gain(published);
  const undetected = trials[0].simulator.faults.undetectedCount;
  const runs = [...published, ...closingRuns(array, scheme, trials)];
  return {
    name: 'runs',
    ...startOf(netlist, runs)!,
    changes: splits.map(splitChange),
    scheme: { runs: published.length, undetected },
    growth: others.length === 0 ? 'no other size of the array could be built to try it on' : undefined,
    others: others.map((circuit) => ({ circuit, start: () => startOf(circuit.netlist, runs) })),
  };
};
