/*
 * Puts many test points on few pins: it merges the two most alike pins for as long as the solver can repair the
 * vectors, with seeded restarts.
 */

import { equate } from '../../sat/formulas.js';
import type { Literal } from '../../sat/solver.js';
import { getOrAdd, groupBy, maxBy, range } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';
import { CONFLICTS_A_MERGE, FEW_PINS, HOPELESS_EXCESS, PATIENCE, UNLIKELY_EXCESS } from './budget.js';
import type { Literals } from './encoding.js';
import type { Labelling, Solution } from './labelling.js';
import type { PeriodSearch } from './period-search.js';
import type { Waveform } from './plan.js';

/** The drives and XORs, by number, that follow one pin. */
type Group = readonly number[];

/** Merges the two most alike pins while the solver can repair the vectors; when stuck, starts again in a looser order. */
class PinMerger {
  private readonly controls: Literals[];
  private readonly equalities = new Map<string, Literal>();
  private readonly random = seededRandom(1);
  /** Of each control, in the last solution. */
  private waves: Waveform[];
  private callsSinceBest = 0;

  constructor(
    private readonly search: PeriodSearch,
    private readonly labelling: Labelling,
    private best: Solution,
    private readonly enough: number,
  ) {
    const { hardware, testPins } = best.plan;
    this.waves = hardware.flatMap(({ pin }) => (pin === undefined ? [] : testPins[pin]));
    this.controls = best.options
      .map((option) => labelling.signals.controls.get(option))
      .filter((each) => !!each);
  }

  run(): Solution {
    const given = this.controls.flatMap((control, at) =>
      control.map((literal, vector) => (this.waves[at][vector] === '1' ? literal : -literal)),
    );
    // The solver starts each search from its last solution.
    this.labelling.solver.solve(given, 10 * CONFLICTS_A_MERGE);
    this.descend([...groupBy(range(this.waves.length), (at) => this.waves[at]).values()], 1);
    const apart = this.controls.map((_, at) => [at]);
    while (this.pins > 1 && !this.isHopeless() && ++this.callsSinceBest <= this.patience())
      this.descend(apart, this.best.plan.vectors);
    return this.best;
  }

  private get pins(): number {
    return this.best.plan.testPins.length;
  }

  private get excess(): number {
    return this.pins - Math.max(this.enough, FEW_PINS);
  }

  private isHopeless(): boolean {
    return this.excess > HOPELESS_EXCESS;
  }

  private patience(): number {
    if (this.pins <= this.enough) return PATIENCE.few;
    return this.excess >= UNLIKELY_EXCESS ? PATIENCE.unlikely : PATIENCE.many;
  }

  /** A pair that differs in up to `noise` more vectors than the most alike may be tried first. */
  private descend(start: Group[], noise: number): void {
    let groups = start;
    const refused = new Map<Group, Set<Group>>(groups.map((group) => [group, new Set()]));
    while (this.callsSinceBest <= PATIENCE.hopeless || !this.isHopeless()) {
      const pairs = groups.flatMap((x, at) =>
        groups
          .slice(0, at)
          .flatMap((y) => (refused.get(x)!.has(y) || refused.get(y)!.has(x) ? [] : [[x, y]])),
      );
      const pair = maxBy(pairs, ([x, y]) => drawBelow(this.random, noise) - this.distance(x[0], y[0]));
      if (!pair) return;
      const others = groups.filter((group) => !pair.includes(group));
      const merged = pair.flat();
      if (this.allows([...others, merged])) {
        const refuses = (other: Group): boolean =>
          pair.some((part) => refused.get(part)!.has(other) || refused.get(other)!.has(part));
        refused.set(merged, new Set(others.filter(refuses)));
        groups = [...others, merged];
      } else refused.get(pair[0])!.add(pair[1]);
    }
  }

  private allows(groups: readonly Group[]): boolean {
    this.callsSinceBest++;
    const shared = groups.flatMap((group) => this.together(group));
    const found = this.search.attempt(this.labelling, shared, CONFLICTS_A_MERGE);
    if (typeof found === 'string') return false;
    this.waves = this.controls.map((control) => this.labelling.wave(control));
    if (found.plan.testPins.length < this.pins) [this.best, this.callsSinceBest] = [found, 0];
    return true;
  }

  private distance(one: number, other: number): number {
    const [x, y] = [this.waves[one], this.waves[other]];
    let differences = 0;
    for (let vector = 0; vector < x.length; vector++) if (x[vector] !== y[vector]) differences++;
    return differences;
  }

  /** Assumptions that put a group on one pin. They are stated by pairs, so that what the solver learns of a pair lasts. */
  private together(group: Group): Literal[] {
    const { solver } = this.labelling;
    const [first, ...rest] = group.toSorted((x, y) => x - y);
    return rest.map((member) =>
      getOrAdd(this.equalities, `${first} ${member}`, () => {
        const same = solver.variable();
        solver.prefer(-same);
        this.controls[first].forEach((literal, vector) =>
          equate(solver, literal, this.controls[member][vector], same),
        );
        return same;
      }),
    );
  }
}

/** The same hardware and vector count on as few test pins as the budget finds. The search is long until `enough` do. */
export function sharePins(search: PeriodSearch, solution: Solution, enough = FEW_PINS): Solution {
  if (solution.plan.testPins.length <= 1) return solution;
  const shape = { vectors: solution.plan.vectors, options: solution.options, fixed: true };
  return search.withLabelling(shape, (labelling) =>
    search.improve(solution, (start) => new PinMerger(search, labelling, start, enough).run()),
  );
}
