/* The formula of one repeating vector, for the searches that build a test vector by vector. */

import type { VectorFormula } from '../../atpg/compaction.js';
import type { Pattern } from '../../atpg/incidence.js';
import { or } from '../../sat/formulas.js';
import { type Literal, type Solver, TRUE } from '../../sat/solver.js';
import { groupBy } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { type ClassRequirement, Labelling, type LabellingProblem, type Solution } from './labelling.js';
import type { Waveform } from './plan.js';
import type { TestPointCandidate } from './test-points.js';

/** Requirements that come to the same formula, and the literal that says they are met. */
export interface Target {
  readonly goals: readonly ClassRequirement[];
  readonly met: Literal;
}

export function targetsOf(labelling: Labelling, goals: readonly ClassRequirement[]): Target[] {
  const waysOf = ({ subject, need }: ClassRequirement): Literal[] => labelling.ways(subject, need, 0);
  return Array.from(groupBy(goals, (goal) => waysOf(goal).join()).values(), (same) => ({
    goals: same,
    met: or(labelling.solver, waysOf(same[0])),
  }));
}

/** A solution: the value of each control and class of inputs, by its literal, and the targets that it meets. */
export interface FoldVector {
  readonly values: ReadonlyMap<Literal, boolean>;
  readonly meets: Int32Array;
}

export class OneVector implements VectorFormula<FoldVector> {
  readonly labelling: Labelling;
  readonly targets: readonly Target[];
  /** The literals that a vector sets. */
  readonly wires: readonly Literal[];

  /** All of `options` is present. The targets are `goals`, or else all that the classes require. */
  constructor(
    readonly solver: Solver,
    problem: LabellingProblem,
    options: readonly TestPointCandidate[],
    goals?: readonly ClassRequirement[],
  ) {
    const labelling = (this.labelling = new Labelling(solver, problem, { vectors: 1, options, fixed: true }));
    const { signals } = labelling;
    const wanted = goals?.filter(({ subject }) => labelling.knows(subject)) ?? labelling.goals;
    this.targets = targetsOf(
      labelling,
      wanted.filter(({ when }) => when === TRUE),
    );
    const inputs = problem.fold.inputs.map((net) => signals.value(net));
    this.wires = [...signals.controls.values(), ...inputs].map(([literal]) => literal);
  }

  size(): number {
    return this.solver.size;
  }

  detection(target: number): Literal {
    return this.targets[target].met;
  }

  vector(): FoldVector {
    const { solver, targets } = this;
    const meets = new IntList();
    for (let target = 0; target < targets.length; target++)
      if (solver.value(targets[target].met)) meets.push(target);
    return { values: new Map(this.wires.map((wire) => [wire, solver.value(wire)])), meets: meets.toArray() };
  }

  /** The formula is taken at its word here. Faults are simulated once the test is whole. */
  simulate(vectors: readonly FoldVector[]): Pattern<FoldVector>[] {
    return vectors.map((vector) => ({ vector, detects: vector.meets }));
  }

  solutionOf(vectors: readonly FoldVector[]): Solution {
    return this.labelling.solution(vectors.length, ([literal]) => waveOf(vectors, literal));
  }
}

export function waveOf(vectors: readonly FoldVector[], literal: Literal): Waveform {
  return vectors.map(({ values }) => Number(values.get(literal))).join('');
}
