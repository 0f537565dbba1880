/*
 * Shortens a complete test. It removes the least needed vector, and SAT rewrites the others to take over its essential
 * faults; where none can, faults push each other out by weight. A formula for one vector is all that it needs, so it
 * serves a netlist and a fold alike.
 */

import type { Vector } from '../ir/vectors.js';
import { PathFormula } from '../sat/path-formula.js';
import { type Literal, type Outcome, type Solver, withSolver } from '../sat/solver.js';
import type { FaultList } from '../sim/fault-list.js';
import { maxBy, sum } from '../support/collections.js';
import { seededRandom, shuffled } from '../support/numbers.js';
import { scaled } from '../support/work.js';
import {
  COMPACTION_CONFLICTS,
  type Effort,
  MIN_SOLUTIONS,
  PATTERNS_TRIED_AN_EXCHANGE,
  REFUTATIONS_A_SOLUTION,
  WORK_A_CONFLICT,
} from './budget.js';
import { DetectionTable } from './detection-table.js';
import type { Incidence, Pattern } from './incidence.js';
import type { OnStep } from './progress.js';

/** A formula whose solutions are single vectors. */
export interface VectorFormula<V> {
  readonly solver: Solver;
  /** Roughly the variables that a solution assigns. */
  readonly size: () => number;
  readonly detection: (target: number) => Literal;
  /** Call on a solution. */
  readonly vector: () => V;
  readonly simulate: (vectors: readonly V[]) => Pattern<V>[];
}

/** Rewrites the vectors of a test, one at a time. */
export class Compaction<V> {
  /** What every vector must keep to. */
  given: readonly Literal[] = [];
  private readonly literals: Literal[] = [];
  /** Rises while a target is open, so that the hard ones come to push the easy ones out. */
  private readonly weights: Int32Array;
  private readonly random = seededRandom(11);
  private work = 0;

  constructor(
    private readonly formula: VectorFormula<V>,
    private readonly table: Incidence<V>,
    private readonly conflicts = COMPACTION_CONFLICTS,
  ) {
    this.weights = new Int32Array(table.targets).fill(1);
  }

  /** The fewest rows that the effort finds. None are sought below `least`. */
  shortest({ work, exchanges }: Effort, least: number, onStep: OnStep): Pattern<V>[] {
    const effort = { work: this.work + scaled(work), exchanges: Math.ceil(scaled(exchanges)) };
    let best = [...this.table.rows];
    while (best.length > least && this.shorten(effort)) {
      onStep();
      best = [...this.table.rows];
    }
    return best;
  }

  /** Has each row take on what it can of the open targets, and lose none. */
  enrich({ work }: Effort): void {
    const most = this.work + scaled(work);
    for (let before = Infinity; this.table.open.size < before;) {
      before = this.table.open.size;
      for (const row of [...this.table.rows]) this.fill(row, most);
    }
  }

  /** Adds rows until no target is open. Returns false where one has no vector, or `most` rows are too few. */
  complete(most: number, onStep: OnStep): boolean {
    const { table } = this;
    while (table.open.size > 0) {
      onStep();
      if (table.rows.size >= most || !this.addRow()) return false;
    }
    return true;
  }

  /** Adds a row that detects as many open targets as it can, if there is one. */
  addRow(): boolean {
    const vector = this.withOpenTarget([]);
    if (!vector) return false;
    const [row] = this.simulate([vector]);
    this.table.add(row);
    this.fill(row, Infinity);
    return true;
  }

  /** Puts a row that keeps to `given` in the place of one that does not, with as much of its work as it can take. */
  rewrite(row: Pattern<V>): void {
    const vector = this.force([], this.table.essentialTo(row));
    if (vector) this.table.add(this.simulate([vector])[0]);
    this.table.remove(row);
  }

  /** Whether the table is complete again with one row less. */
  private shorten(effort: Effort): boolean {
    const { table } = this;
    table.remove(maxBy(table.rows, (row) => -table.essentialTo(row).length)!);
    for (let exchanges = 0; ; exchanges++) {
      for (const row of shuffled([...table.rows], this.random)) this.fill(row, effort.work);
      if (table.open.size === 0) return true;
      if (exchanges === effort.exchanges || this.work > effort.work) return false;
      for (const target of table.open) this.weights[target]++;
      this.exchange();
    }
  }

  /** A vector for these targets and some open one. */
  private withOpenTarget(targets: readonly number[]): V | undefined {
    const { solver } = this.formula;
    const some = solver.variable();
    solver.add([-some, ...this.literalsOf([...this.table.open])]);
    const found = this.solve([...this.literalsOf(targets), some]);
    const vector = found === 'satisfiable' ? this.formula.vector() : undefined;
    solver.add([-some]);
    return vector;
  }

  /** Makes a row detect open targets as well as those essential to it, for as long as it can. */
  private fill(start: Pattern<V>, maxWork: number): void {
    const { table } = this;
    for (let row = start; table.open.size > 0 && this.work <= maxWork;) {
      const vector = this.withOpenTarget(table.essentialTo(row));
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
    const wanted = this.literalsOf(shuffled([...table.open], this.random).slice(0, 1));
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
  force(wanted: readonly Literal[], targets: number[]): V | undefined {
    let kept = this.literalsOf(targets.sort((x, y) => this.weights[y] - this.weights[x]));
    for (;;) {
      const outcome = this.solve([...wanted, ...kept]);
      if (outcome === 'satisfiable') return this.formula.vector();
      const blamed =
        outcome === 'unknown' ? undefined : kept.findLast((each) => this.formula.solver.needed(each));
      if (blamed === undefined) return undefined;
      kept = kept.filter((each) => each !== blamed);
    }
  }

  private gainOf(row: Pattern<V>, next: Pattern<V>): number {
    const { table, weights } = this;
    const essential = new Set(table.essentialTo(row));
    let gain = -sum([...essential].map((target) => weights[target]));
    for (const target of next.detects) {
      if (essential.has(target) || table.open.has(target)) gain += weights[target];
    }
    return gain;
  }

  private literalsOf(targets: readonly number[]): Literal[] {
    return [...new Set(targets.map((target) => (this.literals[target] ??= this.formula.detection(target))))];
  }

  private solve(assumptions: Literal[]): Outcome {
    const outcome = this.formula.solver.solve([...this.given, ...assumptions], this.conflicts);
    this.work += this.formula.size() / (outcome === 'unsatisfiable' ? REFUTATIONS_A_SOLUTION : 1);
    if (outcome === 'unknown') this.work += this.conflicts * WORK_A_CONFLICT;
    return outcome;
  }

  private simulate(vectors: readonly V[]): Pattern<V>[] {
    this.work += this.table.targets;
    return this.formula.simulate(vectors);
  }
}

function withCompaction<T>(
  faults: FaultList,
  table: DetectionTable,
  use: (compaction: Compaction<Vector>) => T,
): T {
  const { targets, incidence } = table;
  return withSolver((solver) => {
    const paths = new PathFormula(solver, faults.netlist);
    const formula: VectorFormula<Vector> = {
      solver,
      size: () => paths.size,
      detection: (target) => paths.detection(targets[target].site, targets[target].fault),
      vector: () => paths.vector(),
      simulate: (some) => table.simulate(some),
    };
    return use(new Compaction(formula, incidence));
  });
}

const isAffordable = ({ targets }: DetectionTable, { work }: Effort): boolean =>
  targets.length * MIN_SOLUTIONS <= scaled(work);

/** As few vectors as the effort finds that detect, in simulation, every listed fault that these do. At least one stays. */
export function compact(
  faults: FaultList,
  vectors: readonly Vector[],
  effort: Effort,
  onStep: OnStep,
): Vector[] {
  const table = new DetectionTable(faults, vectors);
  table.incidence.dropNeedlessRows();
  const rows = isAffordable(table, effort)
    ? withCompaction(faults, table, (compaction) => compaction.shortest(effort, table.lowerBound(), onStep))
    : [...table.incidence.rows];
  return rows.map(({ vector }) => vector);
}

/** As many vectors as `kept`, which detect all that those do and some of what the `others` do. The one that detects most is last. */
export function enriched(
  faults: FaultList,
  kept: readonly Vector[],
  others: readonly Vector[],
  effort: Effort,
): Vector[] {
  const table = new DetectionTable(faults, [...kept, ...others]);
  const { incidence } = table;
  for (const row of [...incidence.rows].slice(kept.length)) incidence.remove(row);
  if (isAffordable(table, effort)) withCompaction(faults, table, (compaction) => compaction.enrich(effort));
  return [...incidence.rows].sort((x, y) => x.detects.length - y.detects.length).map(({ vector }) => vector);
}
