/*
 * Test points for the faults of one netlist that have neither a test nor a proof. A fault whose rows occur gets its error
 * observed, and any other an XOR that makes its row from a common one. One point often serves many sites near it, so each
 * round places a few far apart, guesses vectors again, and leaves the rest to a round that places them closer.
 */

import { SAT_BUDGETS } from '../../../atpg/budget.js';
import { Completion } from '../../../atpg/completion.js';
import { stepsOf } from '../../../atpg/progress.js';
import { dropByStructure, dropUntestable } from '../../../atpg/redundancy.js';
import { compacted } from '../../../atpg/short-test.js';
import { applyEdits } from '../../../ir/apply-edits.js';
import type { Edited } from '../../../ir/edited.js';
import { pinBit } from '../../../ir/cell-type.js';
import { compactorEdits, type Edit, EditList, type Tap } from '../../../ir/edits.js';
import { driversOf, inputCount, type Netlist, pinsOf, typeOfCell } from '../../../ir/netlist.js';
import { packVectors, unpackVectors, type Vector, type Vectors } from '../../../ir/vectors.js';
import { FaultList } from '../../../sim/fault-list.js';
import { maxBy, range } from '../../../support/collections.js';
import { bitsOf, lowBits } from '../../../support/numbers.js';
import type { VectorTest } from '../../../verify/recipe.js';
import { type Goals, pinBudget } from '../../strategy.js';

/** For each round, the least number of cells on a path between two new points. */
const SPACINGS = [256, 64, 24, 12, 6, 3, 1, 0, 0, 0, 0, 0];
/** Neighbouring points take turns among so many test pins, since their errors and their flips would cancel. */
const PINS = { inputs: 3, outputs: 2 };
/** Of the usual budget of guesses, for each round. */
const GUESSES = 1 / 4;
/** SAT is asked about so few faults in the rounds with so little spacing, and again whenever their number has halved. */
const PROOFS = { fromSpacing: 6, faults: 120 };
const REASONS = {
  observe: 'as written, no vector was found that takes some errors to an output',
  control: 'as written, no vector was found that gives some cells a row',
};

/** Some of the cells: from the outputs back, each that is more than `spacing` cells before all that are taken. */
function lastOf(netlist: Netlist, cells: ReadonlySet<number>, spacing: number): number[] {
  const [drivers, distance] = [driversOf(netlist), new Float64Array(netlist.cellCount).fill(Infinity)];
  return range(netlist.cellCount)
    .reverse()
    .filter((cell) => {
      const isTaken = cells.has(cell) && distance[cell] > spacing;
      const next = isTaken ? 1 : distance[cell] + 1;
      for (const net of pinsOf(netlist, cell))
        if (drivers[net] >= 0) distance[drivers[net]] = Math.min(distance[drivers[net]], next);
      return isTaken;
    });
}

/** The same from the inputs on. */
function firstOf(netlist: Netlist, cells: ReadonlySet<number>, spacing: number): number[] {
  const distance = new Float64Array(netlist.netCount).fill(Infinity);
  return range(netlist.cellCount).filter((cell) => {
    const own = 1 + Math.min(...Array.from(pinsOf(netlist, cell), (net) => distance[net]));
    const isTaken = cells.has(cell) && own > spacing;
    distance.fill(isTaken ? 0 : own, netlist.outputStart[cell], netlist.outputStart[cell + 1]);
    return isTaken;
  });
}

class Points {
  /** By wire of the source: the chains of each observed one, a bit for each, and the test pin of each controlled pin. */
  private readonly observed = { outputs: new Map<number, number>(), pins: new Map<number, number>() };
  private readonly controlled = new Map<number, number>();
  /** The wires that the last round observed. */
  private latest: readonly (readonly [Tap['on'], number])[] = [];

  constructor(
    private readonly source: Netlist,
    private readonly pins: typeof PINS,
  ) {}

  /** The test pins are taken in rising order, so a new one is always the last input. */
  edits(): Edit[] {
    const controls = new EditList();
    const control = {
      kind: 'control',
      gate: 'xor',
      on: 'pins',
      shared: false,
      reason: REASONS.control,
    } as const;
    for (const [at, testPin] of [...this.controlled].sort(([x], [y]) => x - y))
      controls.add(testPin, at, () => ({ ...control, testPin }));
    const taps = (['outputs', 'pins'] as const).flatMap((on) =>
      Array.from(this.observed[on], ([at, chains]): Tap => ({ on, at, chains })),
    );
    return [...controls.edits(), ...compactorEdits(taps, { testPin: 0 }, REASONS.observe)];
  }

  /** `open` has faults of the netlist that the points so far have made, and `countsOf` their rows. Returns whether anything changed. */
  add(
    open: FaultList,
    { netlist, cellOf }: Edited,
    countsOf: Map<number, Int32Array>,
    spacing: number,
  ): boolean {
    const { source, observed, controlled, pins } = this;
    const [unseen, unreached] = [new Map<number, number>(), new Map<number, number>()];
    const taps: [Tap['on'], number][] = [];
    cellOf.forEach((own, cell) => {
      const [type, counts, firstPin] = [typeOfCell(source, cell), countsOf.get(own)!, source.pinStart[cell]];
      for (const { effects } of open.undetectedIn(own).filter((fault) => fault.effects.length > 0)) {
        const applied = effects.find(({ row }) => counts[row] > 0);
        if (applied) {
          const nets = bitsOf(applied.flips).map((output) => source.outputStart[cell] + output);
          unseen.set(cell, nets.find((net) => !observed.outputs.has(net)) ?? nets[0]);
          continue;
        }
        const free = range(type.inputs.length).filter((pin) => !controlled.has(firstPin + pin));
        const pin = maxBy(free, (each) =>
          Math.max(...effects.map(({ row }) => counts[row ^ pinBit(type, each)])),
        );
        if (pin !== undefined) unreached.set(cell, firstPin + pin);
      }
      // A control point has faults too.
      pinsOf(netlist, own).forEach((net, pin) => {
        if (spacing === 0 && controlled.has(firstPin + pin) && countsOf.has(driversOf(netlist)[net]))
          taps.push(['pins', firstPin + pin]);
      });
    });
    for (const cell of lastOf(source, new Set(unseen.keys()), spacing))
      taps.push(['outputs', unseen.get(cell)!]);
    this.latest = taps;
    this.observeLatest();
    for (const cell of firstOf(source, new Set(unreached.keys()), spacing))
      controlled.set(unreached.get(cell)!, controlled.size % pins.inputs);
    return taps.length + unreached.size > 0;
  }

  /** In how many ways the wires of the last round can be given to chains. */
  get ways(): number {
    return this.latest.length > 0 ? lowBits(this.pins.outputs) : 1;
  }

  /** Where a wire is observed already, its error cancels with that of another, so it moves to other chains. */
  observeLatest(): void {
    const { observed, pins } = this;
    for (const [on, at] of this.latest) {
      const chains = observed[on].get(at);
      observed[on].set(
        at,
        chains ? (chains % lowBits(pins.outputs)) + 1 : 1 << (observed[on].size % pins.outputs),
      );
    }
  }
}

/** Adds test points to a netlist whose `test` leaves some faults `undecided`, and has no test for any other that it misses. */
export function withTestPoints(test: Vectors, undecided: FaultList, goals: Goals): VectorTest {
  const { netlist: source, model } = undecided;
  const { inputs, outputs } = pinBudget(goals);
  const points = new Points(source, {
    inputs: Math.min(inputs, PINS.inputs),
    outputs: Math.min(outputs, PINS.outputs),
  });
  const onStep = stepsOf(goals.onProgress, 'placing test points');
  const harmless = new FaultList(source, model).apply(test);
  for (const [site, faults] of undecided.undetected()) harmless.drop(site, (fault) => faults.includes(fault));
  const wantedIn = ({ netlist, cellOf }: Edited): FaultList => {
    const wanted = new FaultList(netlist, model);
    for (const [site, faults] of harmless.undetected())
      wanted.drop(site < 0 ? site : cellOf[site], (fault) => faults.includes(fault));
    return wanted;
  };

  let [open, edits, edited, vectors] = [undecided, [] as Edit[], applyEdits(source, []), unpackVectors(test)];
  const packed = (list: Vector[]): Vectors => packVectors(list, inputCount(edited.netlist));
  const guessAgain = (): number => {
    edits = points.edits();
    edited = applyEdits(source, edits);
    const width = inputCount(edited.netlist);
    vectors = vectors.map((vector) => Uint8Array.from({ length: width }, (_, bit) => vector[bit] ?? 0));
    open = wantedIn(edited).apply(packed(vectors));
    new Completion(open, vectors, onStep).guess(GUESSES);
    return open.undetectedCount;
  };
  let worthProofs = PROOFS.faults;
  for (const spacing of SPACINGS) {
    if (open.undetectedCount === 0) break;
    if (!points.add(open, edited, new Completion(open, vectors, onStep).rowCounts(), spacing)) continue;
    // Where more faults are open than before, new points cancel errors that older ones showed. Other chains cost no gates.
    const [before, left] = [open.undetectedCount, [guessAgain()]];
    while (left.length < points.ways && left.at(-1)! > before) {
      points.observeLatest();
      left.push(guessAgain());
    }
    const best = left.lastIndexOf(Math.min(...left));
    if (best < left.length - 1) {
      // The ways form a ring.
      for (let turn = 0; turn <= best; turn++) points.observeLatest();
      guessAgain();
    }
    // Points that stand close serve few faults each, so a proof may well be the cheaper way.
    if (spacing <= PROOFS.fromSpacing && open.undetectedCount <= worthProofs) {
      worthProofs = open.undetectedCount / 2;
      dropUntestable(open, true, { budgets: SAT_BUDGETS.usual });
    } else dropByStructure(open, true);
  }
  return { edits, vectors: packed(compacted(wantedIn(edited), vectors, onStep)) };
}
