/*
 * Shortens a complete test. It removes the least needed vector, and SAT rewrites the others to take over its essential
 * faults; where none can, faults push each other out by weight.
 */

import type { FaultModel } from '../faults/models.js';
import type { Netlist } from '../ir/netlist.js';
import type { Vector } from '../ir/vectors.js';
import { PathFormula } from '../sat/path-formula.js';
import { type Literal, type Solver, withSolver } from '../sat/solver.js';
import { maxBy, sum } from '../support/collections.js';
import { seededRandom, shuffled } from '../support/numbers.js';
import {
  COMPACTION_CONFLICTS,
  type Effort,
  MIN_SOLUTIONS,
  PATTERNS_TRIED_AN_EXCHANGE,
  REFUTATIONS_A_SOLUTION,
  WORK_A_CONFLICT,
} from './budget.js';
import { DetectionTable, type Pattern } from './detection-table.js';

function leastNeeded(table: DetectionTable): Pattern {
  return maxBy(table.rows, (row) => -table.essentialTo(row).length)!;
}

/** Removes one vector after another, and rewrites the rest to detect what it alone did. */
class Compaction {
  private readonly formula: PathFormula;
  private readonly literals: Literal[] = [];
  /** Rises while a target is open, so that the hard ones come to push the easy ones out. */
  private readonly weights: Int32Array;
  private readonly random = seededRandom(11);
  private work = 0;

  constructor(
    private readonly solver: Solver,
    private readonly table: DetectionTable,
    private readonly effort: Effort,
  ) {
    this.formula = new PathFormula(solver, table.netlist);
    this.weights = new Int32Array(table.targets.length).fill(1);
  }

  /** Whether the table is complete again with one row less. */
  shorten(): boolean {
    const { table, effort } = this;
    table.remove(leastNeeded(table));
    for (let exchanges = 0; ; exchanges++) {
      for (const row of shuffled([...table.rows], this.random)) this.fill(row);
      if (table.open.size === 0) return true;
      if (exchanges === effort.exchanges || this.work > effort.work) return false;
      for (const target of table.open) this.weights[target]++;
      this.exchange();
    }
  }

  /** Makes a row detect open targets as well as those essential to it, for as long as it can. */
  private fill(start: Pattern): void {
    const { table, solver } = this;
    for (let row = start; table.open.size > 0 && this.work <= this.effort.work;) {
      const some = solver.variable();
      solver.add([-some, ...this.literalsOf([...table.open])]);
      const found = this.solve([...this.literalsOf(table.essentialTo(row)), some]);
      const vector = found === 'satisfiable' ? this.formula.vector() : undefined;
      solver.add([-some]);
      if (!vector) return;
      const [next] = this.simulate([vector]);
      if (this.gainOf(row, next) <= 0) return;
      table.add(next);
      table.remove(row);
      row = next;
    }
  }

  /** Forces an open target into the row that loses least by it. */
  private exchange(): void {
    const { table } = this;
    const [wanted] = this.literalsOf(shuffled([...table.open], this.random).slice(0, 1));
    const tries = shuffled([...table.rows], this.random)
      .slice(0, PATTERNS_TRIED_AN_EXCHANGE)
      .flatMap((row) => {
        const vector = this.force(wanted, table.essentialTo(row));
        return vector ? { row, vector } : [];
      });
    if (tries.length === 0) return;
    const results = this.simulate(tries.map(({ vector }) => vector));
    const best = maxBy(tries.keys(), (at) => this.gainOf(tries[at].row, results[at]))!;
    table.add(results[best]);
    table.remove(tries[best].row);
  }

  /** A vector for `wanted` that keeps as many of the targets as refutations allow, the heavy ones first. */
  private force(wanted: Literal, targets: number[]): Vector | undefined {
    let kept = this.literalsOf(targets.sort((x, y) => this.weights[y] - this.weights[x]));
    for (;;) {
      const outcome = this.solve([wanted, ...kept]);
      if (outcome === 'satisfiable') return this.formula.vector();
      const blamed = outcome === 'unknown' ? undefined : kept.findLast((each) => this.solver.needed(each));
      if (blamed === undefined) return undefined;
      kept = kept.filter((each) => each !== blamed);
    }
  }

  private gainOf(row: Pattern, next: Pattern): number {
    const { table, weights } = this;
    const essential = new Set(table.essentialTo(row));
    let gain = -sum([...essential].map((target) => weights[target]));
    for (const target of next.detects) {
      if (essential.has(target) || table.open.has(target)) gain += weights[target];
    }
    return gain;
  }

  private literalsOf(targets: readonly number[]): Literal[] {
    const literals = targets.map((target) => {
      const { unit, fault } = this.table.targets[target];
      return (this.literals[target] ??= this.formula.detection(unit, fault));
    });
    return [...new Set(literals)];
  }

  private solve(assumptions: Literal[]): ReturnType<Solver['solve']> {
    const outcome = this.solver.solve(assumptions, COMPACTION_CONFLICTS);
    this.work += this.formula.size / (outcome === 'unsatisfiable' ? REFUTATIONS_A_SOLUTION : 1);
    if (outcome === 'unknown') this.work += COMPACTION_CONFLICTS * WORK_A_CONFLICT;
    return outcome;
  }

  private simulate(vectors: readonly Vector[]): Pattern[] {
    this.work += this.table.targets.length;
    return this.table.simulate(vectors);
  }
}

/** As few vectors as the effort finds that detect, in simulation, every fault that these do. At least one stays. */
export function compact(
  netlist: Netlist,
  model: FaultModel,
  vectors: readonly Vector[],
  effort: Effort,
  onStep: () => void,
): Vector[] {
  const table = new DetectionTable(netlist, model, vectors);
  for (const row of [...table.rows].reverse()) {
    if (table.rows.size > 1 && table.essentialTo(row).length === 0) table.remove(row);
  }
  let best = [...table.rows];
  if (table.targets.length * MIN_SOLUTIONS <= effort.work) {
    withSolver((solver) => {
      const compaction = new Compaction(solver, table, effort);
      while (best.length > 1 && compaction.shorten()) {
        onStep();
        best = [...table.rows];
      }
    });
  }
  return best.map(({ vector }) => vector);
}
