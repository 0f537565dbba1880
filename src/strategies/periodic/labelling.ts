/*
 * States, as SAT, that some vector meets each requirement of each class, and reads a plan from the solution. Chang's
 * thesis finds such labellings by hand.
 */

import type { FaultModel } from '../../faults/models.js';
import { INPUT_BUFFER } from '../../faults/pins.js';
import { exclusiveRequirements, requirementsOf, type TestRequirement } from '../../faults/requirements.js';
import type { CellType } from '../../ir/cell-type.js';
import { TEST_INVERTER, TEST_XOR } from '../../ir/test-cells.js';
import { and, atMostOne } from '../../sat/formulas.js';
import { FALSE, type Literal, type Solver, TRUE } from '../../sat/solver.js';
import { getOrAdd, groupBy, maxBy, memoized, range, sum } from '../../support/collections.js';
import { type LabellingShape, type Literals, Signals } from './encoding.js';
import type { Fold, FoldedCell } from './fold.js';
import { Observability } from './observability.js';
import { entryKey, type Plan, type Waveform } from './plan.js';
import { growsWithArea, type TestPointCandidate } from './test-points.js';

/** A class of things that can be faulty: cells, added gates or input bits. */
interface Subject {
  readonly pins: readonly Literals[];
  readonly visible: (output: number) => Literals;
}

export interface ClassRequirement {
  /** The key of a class of cells or inputs, of a branch for its XOR, or of a pin for its inverter. */
  readonly subject: string;
  readonly need: TestRequirement;
  /** Added hardware needs a test only when it is there. */
  readonly when: Literal;
}

export interface Solution {
  readonly plan: Plan;
  /** For each piece of the plan's hardware. */
  readonly options: readonly TestPointCandidate[];
}

export interface LabellingProblem {
  readonly fold: Fold;
  readonly model: FaultModel;
  readonly mustObserve: ReadonlySet<string>;
}

/** For each entry of a table, the classes that may receive its row in normal operation. */
const classesReaching = memoized(({ cells }: Fold): Map<string, string[]> => {
  const classes = new Map<string, string[]>();
  for (const cell of cells)
    for (const row of range(cell.reachable.length).filter((each) => cell.reachable[each]))
      for (const output of cell.outputs.keys())
        getOrAdd(classes, entryKey(cell, row, output), (): string[] => []).push(cell.key);
  return classes;
});

/** The formula whose solutions are tests for a folded array. */
export class Labelling {
  readonly signals: Signals;
  readonly goals: ClassRequirement[] = [];
  private readonly subjects = new Map<string, Subject>();
  private readonly exposures = new Map<string, Literals>();
  private readonly model: FaultModel;

  constructor(
    readonly solver: Solver,
    { fold, model, mustObserve }: LabellingProblem,
    shape: LabellingShape,
  ) {
    this.model = model;
    const signals = (this.signals = new Signals(solver, fold, shape));
    const observability = new Observability(signals, mustObserve, model.onGates);
    for (const cell of fold.cells) this.addCell(cell, observability);
    for (const branch of fold.branches) {
      const control = signals.control('xor', branch.key);
      if (!control) continue;
      const visible = observability.ofBranch(branch);
      this.subjects.set(branch.key, { pins: [signals.value(branch.net), control], visible: () => visible });
      this.addGoals(branch.key, TEST_XOR, 1, [1, 0, 1, 0], signals.has('xor', branch.key));
    }
    for (const net of fold.inputs) {
      this.subjects.set(net.key, { pins: [signals.value(net)], visible: () => observability.ofNet(net) });
      if (model.onGates) this.addGoals(net.key, INPUT_BUFFER, 1, [1, 1], observability.isLive(net));
    }
  }

  /** The literals, of which one must hold, that meet a need in one vector. */
  ways(subject: string, need: TestRequirement, vector: number): Literal[] {
    return this.exposuresOf(subject, need).map((exposed) => exposed[vector]);
  }

  /** Requires each goal to be met by some vector. */
  require(goals: readonly ClassRequirement[]): void {
    const { solver, signals } = this;
    const stated = new Set<string>();
    for (const { subject, need, when } of goals) {
      const key = `${when} ${this.ways(subject, need, 0).join()}`;
      if (stated.has(key)) continue;
      const exposures = this.exposuresOf(subject, need);
      solver.add([-when, ...signals.vectors.flatMap((vector) => exposures.map((each) => each[vector]))]);
      stated.add(key);
    }

    const certain = groupBy(
      goals.filter((goal) => goal.when === TRUE),
      (goal) => goal.subject,
    );
    const exclusive = signals.fold.cells.map((cell) => ({
      cell,
      needs: exclusiveRequirements((certain.get(cell.key) ?? []).map((goal) => goal.need)),
    }));
    // Vectors can be reordered freely, so the first ones may as well serve the most demanding class in order.
    const anchor = maxBy(exclusive, ({ cell, needs }) => needs.length * 1e9 + cell.memberCounts[0]);
    anchor?.needs.forEach((need, vector) =>
      solver.add(vector < signals.vectors.length ? this.ways(anchor.cell.key, need, vector) : []),
    );
    // With no vector to spare, no row can come twice; the solver would need long to count that out.
    for (const { cell, needs } of exclusive.filter((each) => each.needs.length === signals.vectors.length)) {
      for (const need of needs) {
        const rows = new Set(need.map(({ row }) => row));
        const applied = signals.row(signals.pinsOf(cell), need[0].row);
        if (rows.size === 1 && !stated.has(`once ${applied[0]}`)) atMostOne(solver, applied);
        stated.add(`once ${applied[0]}`);
      }
    }
  }

  /** Call on a solution. Returns a step that requires `need` to be met in surroundings other than the present ones. */
  blockMaskedSolution(subject: string, need: TestRequirement): () => void {
    const { solver, signals } = this;
    const { cells } = signals.fold;
    const bulk = cells.filter((cell) => growsWithArea(cell.memberCounts));
    const wires = [...new Set((bulk.length > 0 ? bulk : cells).flatMap((cell) => signals.pinsOf(cell)))];
    const { pins } = this.subjects.get(subject)!;
    const rowIn = (vector: number): number =>
      pins.reduce((row, pin) => 2 * row + Number(solver.value(pin[vector])), 0);
    const failed = signals.vectors
      .filter((vector) => need.some(({ row }) => row === rowIn(vector)))
      .map((vector) => wires.map((wire) => solver.value(wire[vector])));
    return () => {
      const anew = signals.fresh();
      solver.add(anew);
      anew.forEach((literal, vector) => {
        solver.add([-literal, ...this.ways(subject, need, vector)]);
        for (const values of failed)
          solver.add([-literal, ...wires.map((wire, at) => (values[at] ? -wire[vector] : wire[vector]))]);
      });
    };
  }

  /** Assumptions that leave these options out. */
  without(options: readonly TestPointCandidate[]): Literal[] {
    return options.map((option) => -this.signals.present.get(option)!);
  }

  /** After a solve without `withheld` has failed: the cheapest tier of those that a refutation rests on, or else of all. */
  toAllowNext(withheld: readonly TestPointCandidate[], isRefuted: boolean): TestPointCandidate[] {
    const absent = this.without(withheld);
    const blamed = withheld.filter((_, at) => !isRefuted || this.solver.needed(absent[at]));
    const tier = Math.min(...blamed.map((option) => option.tier));
    return blamed.filter((option) => option.tier === tier);
  }

  knows(subject: string): boolean {
    return this.subjects.has(subject);
  }

  wave(literals: Literals): Waveform {
    return literals.map((literal) => Number(this.solver.value(literal))).join('');
  }

  /** The solver's solution, unless the waveforms come from elsewhere. */
  solution(
    vectors = this.signals.vectors.length,
    wave = (literals: Literals): Waveform => this.wave(literals),
  ): Solution {
    const { signals } = this;
    const isIdle = (option: TestPointCandidate): boolean =>
      signals.controls.has(option) &&
      signals.has('observe', option.at) === FALSE &&
      !wave(signals.controls.get(option)!).includes('1');
    const isUsed = ([option, literal]: [TestPointCandidate, Literal]): boolean =>
      (literal === TRUE || this.solver.value(literal)) && !isIdle(option);
    const options = [...signals.present].filter(isUsed).map(([option]) => option);
    const pins = new Map<Waveform, number>();
    const hardware = options.map((option) => {
      const control = signals.controls.get(option);
      const except = option.kind === 'change' ? classesReaching(signals.fold).get(option.at) : undefined;
      return {
        kind: option.kind,
        at: option.at,
        ...(control && { pin: getOrAdd(pins, wave(control), () => pins.size) }),
        ...(except && { except }),
      };
    });
    const { period, nets, inputs } = signals.fold;
    const netsIn = (sample: number): number => sum(nets.map(({ memberCounts }) => memberCounts[sample]));
    const plan: Plan = {
      period,
      vectors,
      netsSearched: Math.max(0, ...range(nets[0]?.memberCounts.length ?? 0).map(netsIn)),
      hardware,
      testPins: [...pins.keys()],
      inputs: new Map(inputs.map((net) => [net.key, wave(signals.value(net))])),
      irredundant: options.some(({ kind }) => kind === 'change') || undefined,
    };
    return { plan, options };
  }

  private exposuresOf(subject: string, need: TestRequirement): Literals[] {
    const { pins, visible } = this.subjects.get(subject)!;
    return need.map(({ row, output }) => {
      const [applied, shown] = [this.signals.row(pins, row), visible(output)];
      return getOrAdd(this.exposures, `${applied[0]} ${shown[0]}`, () =>
        applied.map((literal, at) => and(this.solver, [literal, shown[at]])),
      );
    });
  }

  private addCell(cell: FoldedCell, observability: Observability): void {
    const { signals } = this;
    const { key, type, outputs, reachable } = cell;
    this.subjects.set(key, {
      pins: signals.pinsOf(cell),
      visible: (output) => observability.ofNet(outputs[output]),
    });
    this.addGoals(key, type, cell.live, reachable, TRUE);
    // An output that only a test pin observes cannot spoil a result.
    const unused = this.model.normalOnly
      ? []
      : range(outputs.length).filter((output) => !outputs[output].live);
    for (const output of unused)
      this.addGoals(key, type, 1 << output, reachable, observability.isLive(outputs[output]));
    for (const pin of cell.pins.filter(({ index }) => cell.tied[index] === 1 && cell.live)) {
      const control = signals.control('drive', pin.key);
      if (!control) continue;
      const visible = observability.ofPin(pin);
      this.subjects.set(pin.key, { pins: [control], visible: () => visible });
      this.addGoals(pin.key, TEST_INVERTER, 1, [1, 0], signals.has('drive', pin.key));
    }
  }

  private addGoals(
    subject: string,
    type: CellType,
    live: number,
    occurs: ArrayLike<number>,
    when: Literal,
  ): void {
    if (when === FALSE) return;
    for (const need of requirementsOf(type, live, this.model, occurs))
      this.goals.push({ subject, need, when });
  }
}
