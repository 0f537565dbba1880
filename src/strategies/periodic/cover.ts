/*
 * Builds a repeating test one vector at a time, for folds that are too large to label at once or that need too many pins
 * that way. Each vector meets as many open requirements as it can. Pins are then merged, the most alike first, for as
 * long as the vectors can be repaired, and compaction shortens what results.
 */

import { Compaction } from '../../atpg/compaction.js';
import { Incidence, type Pattern } from '../../atpg/incidence.js';
import { equate } from '../../sat/formulas.js';
import { type Literal, type Solver, withSolver } from '../../sat/solver.js';
import { getOrAdd, maxBy, range, sortedSet } from '../../support/collections.js';
import {
  COVER_EFFORT,
  HARDWARE_CONFLICTS,
  MAX_COVER_FACTOR,
  MAX_REFUSED_MERGES,
  NEAR_MISS_PINS,
  PIN_ROUNDS,
  PIN_WITNESSES,
  PROBE_CONFLICTS,
  USUAL_MAX_VECTORS,
} from './budget.js';
import type { FeasiblePeriod } from './hardware-choice.js';
import { Labelling } from './labelling.js';
import { type FoldVector, OneVector } from './one-vector.js';
import type { Found, PeriodSearch } from './period-search.js';
import { controlWaves, type Plan } from './plan.js';
import type { TestPointCandidate } from './test-points.js';

interface PinLimits {
  readonly wanted: number;
  readonly most: number;
}

const keyOf = (pair: readonly Literal[]): string => sortedSet(pair).join();

function differsIn({ vector: { values } }: Pattern<FoldVector>, [x, y]: readonly Literal[]): boolean {
  return values.get(x) !== values.get(y);
}

class Cover {
  private readonly controls: readonly Literal[];
  private readonly equalities = new Map<string, Literal>();
  private readonly formula: OneVector;
  private readonly table: Incidence<FoldVector>;
  private readonly compaction: Compaction<FoldVector>;

  constructor(
    solver: Solver,
    private readonly search: PeriodSearch,
    private readonly options: readonly TestPointCandidate[],
    private readonly least: number,
  ) {
    this.formula = new OneVector(solver, search, options);
    this.controls = Array.from(this.formula.labelling.signals.controls.values(), ([literal]) => literal);
    this.table = new Incidence(this.formula.targets.length);
    this.compaction = new Compaction(this.formula, this.table, PROBE_CONFLICTS);
  }

  /** Starts from the vectors of a plan with these very test points. */
  startFrom(plan: Plan): this {
    const { formula, compaction } = this;
    const waves = [...controlWaves(plan), ...plan.inputs.values()];
    for (const vector of range(plan.vectors)) {
      compaction.given = formula.wires.map((wire, at) => (waves[at][vector] === '1' ? wire : -wire));
      compaction.addRow();
    }
    compaction.given = [];
    return this;
  }

  /** It merges pins down to `wanted`, and gives up if more than `most` remain, unless it is to `persist`. */
  run({ wanted, most }: PinLimits, persist: boolean): Found | undefined {
    const { formula, table, compaction, search, least } = this;
    if (!this.complete()) return undefined;
    const excess = this.mergePins(wanted) - most;
    if (excess > (persist ? NEAR_MISS_PINS.cover : 0) || (excess > 0 && !this.assignPins(most)))
      return undefined;
    for (const same of compaction.given) formula.solver.add([same]);
    table.dropNeedlessRows();
    const vectors = compaction.shortest(COVER_EFFORT, least, search.onStep).map(({ vector }) => vector);
    return vectors.length > 0 ? { ...formula.solutionOf(vectors), search } : undefined;
  }

  private complete(): boolean {
    return this.compaction.complete(MAX_COVER_FACTOR * this.least + USUAL_MAX_VECTORS, this.search.onStep);
  }

  /** Whether the test can be completed where each of these pairs of controls has one value. */
  private sharing(pairs: readonly (readonly Literal[])[]): boolean {
    const { formula, table, compaction } = this;
    compaction.given = pairs.map((pair) =>
      getOrAdd(this.equalities, keyOf(pair), () => {
        const same = formula.solver.variable();
        equate(formula.solver, pair[0], pair[1], same);
        return same;
      }),
    );
    for (const row of [...table.rows])
      if (pairs.some((pair) => differsIn(row, pair))) compaction.rewrite(row);
    return this.complete();
  }

  /** Returns how many pins are left. */
  private mergePins(wanted: number): number {
    const { table, compaction } = this;
    let pins = this.controls;
    const [merged, refused] = [[] as Literal[][], new Set<string>()];
    for (let refusals = 0; pins.length > wanted && refusals < MAX_REFUSED_MERGES;) {
      const [rows, given] = [[...table.rows], compaction.given];
      const pairs = pins
        .flatMap((x, at) => pins.slice(0, at).map((y) => [x, y]))
        .filter((pair) => !refused.has(keyOf(pair)));
      const pair = maxBy(pairs, (each) => -rows.filter((row) => differsIn(row, each)).length);
      if (!pair) break;
      if (this.sharing([...merged, pair])) {
        const [gone, kept] = pair;
        merged.push(pair);
        pins = pins.filter((pin) => pin !== gone);
        for (const pin of pins) if (refused.has(keyOf([gone, pin]))) refused.add(keyOf([kept, pin]));
        table.dropNeedlessRows();
      } else {
        refused.add(keyOf(pair));
        refusals++;
        table.restore(rows);
        compaction.given = given;
      }
    }
    return pins.length;
  }

  /** A second formula gives each control a pin, and learns of each requirement that its last choice ruled out. */
  private assignPins(pins: number): boolean {
    const { search, options, formula, table, controls } = this;
    return withSolver((solver) => {
      const labelling = new Labelling(solver, search, { vectors: PIN_WITNESSES, options, fixed: true, pins });
      const { signals } = labelling;
      for (let round = 0; round < PIN_ROUNDS; round++) {
        if (solver.solve([], HARDWARE_CONFLICTS.find) !== 'satisfiable') return false;
        const pinOf = signals.pinChoices.map((choices) =>
          choices.findIndex((chosen) => solver.value(chosen)),
        );
        const pairs = controls.map((control, at) => [control, controls[pinOf.indexOf(pinOf[at])]]);
        if (this.sharing(pairs.filter(([x, y]) => x !== y))) return true;
        const open = [...table.open];
        for (const target of new Set([open[0], open[open.length >> 1], open.at(-1)!])) {
          const [{ subject, need }] = formula.targets[target].goals;
          solver.add(signals.vectors.flatMap((vector) => labelling.ways(subject, need, vector)));
        }
      }
      return false;
    });
  }
}

/**
 * A test that meets every requirement of the fold, with the necessary test points. Where those take too many pins, every
 * tied pin may be driven too, and each part cut loose from the next, which frees the others. Errors that cancel are left to `finish`.
 */
export function coverFold(
  { search, necessary, allowed }: FeasiblePeriod,
  least: number,
  pins: PinLimits,
): Found | undefined {
  const cover = (options: readonly TestPointCandidate[], persist: boolean): Found | undefined =>
    withSolver((solver) => new Cover(solver, search, options, least).run(pins, persist));
  const wider = allowed.filter(
    (option) => option.kind === 'drive' || option.leavesPart || necessary.includes(option),
  );
  return (wider.length > necessary.length ? cover(necessary, false) : undefined) ?? cover(wider, true);
}

/** The same test points on fewer pins. The vectors that this spoils are repaired, and a few are added. */
export function onFewerPins({ search, plan, options }: Found, pins: number): Found | undefined {
  return withSolver((solver) =>
    new Cover(solver, search, options, plan.vectors).startFrom(plan).run({ wanted: pins, most: pins }, false),
  );
}
