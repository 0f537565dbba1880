/*
 * Puts many test points on few pins: it merges the two most alike pins for as long as the solver can repair the
 * vectors, with seeded restarts.
 */

import { equate } from '../../sat/formulas.js';
import type { Literal } from '../../sat/solver.js';
import { getOrAdd, groupBy, maxBy, range } from '../../support/collections.js';
import { drawBelow, seededRandom } from '../../support/numbers.js';
import { CONFLICTS_A_MERGE, FEW_PINS, HOPELESS_EXCESS, PATIENCE, UNLIKELY_EXCESS } from './budget.js';
import type { Labelling } from './labelling.js';
import type { Found } from './period-search.js';
import { controlWaves } from './plan.js';

/** The drives and XORs, by number, that follow one pin. */
type Group = readonly number[];

/** Merges the two most alike pins while the solver can repair the vectors; when stuck, starts again in a looser order. */
function mergePins(labelling: Labelling, best: Found, enough: number): Found {
  const { search } = best;
  const controls = best.options
    .map((option) => labelling.signals.controls.get(option))
    .filter((each) => !!each);
  const equalities = new Map<string, Literal>();
  const random = seededRandom(1);
  /** Of each control, in the last solution. */
  let waves = controlWaves(best.plan);
  let callsSinceBest = 0;
  const pins = (): number => best.plan.testPins.length;
  const excess = (): number => pins() - Math.max(enough, FEW_PINS);
  const isHopeless = (): boolean => excess() > HOPELESS_EXCESS;

  function patience(): number {
    if (pins() <= enough) return PATIENCE.few;
    return excess() >= UNLIKELY_EXCESS ? PATIENCE.unlikely : PATIENCE.many;
  }

  /** A pair that differs in up to `noise` more vectors than the most alike may be tried first. */
  function descend(start: Group[], noise: number): void {
    let groups = start;
    const refused = new Map<Group, Set<Group>>(groups.map((group) => [group, new Set()]));
    const areApart = (x: Group, y: Group): boolean => refused.get(x)!.has(y) || refused.get(y)!.has(x);
    while (callsSinceBest <= PATIENCE.hopeless || !isHopeless()) {
      const pairs = groups.flatMap((x, at) =>
        groups.slice(0, at).flatMap((y) => (areApart(x, y) ? [] : [[x, y]])),
      );
      const pair = maxBy(pairs, ([x, y]) => drawBelow(random, noise) - distance(x[0], y[0]));
      if (!pair) return;
      const others = groups.filter((group) => !pair.includes(group));
      const merged = pair.flat();
      if (allows([...others, merged])) {
        refused.set(merged, new Set(others.filter((other) => pair.some((part) => areApart(part, other)))));
        groups = [...others, merged];
      } else refused.get(pair[0])!.add(pair[1]);
    }
  }

  function allows(groups: readonly Group[]): boolean {
    callsSinceBest++;
    const shared = groups.flatMap(together);
    const found = search.attempt(labelling, shared, CONFLICTS_A_MERGE);
    if (typeof found === 'string') return false;
    waves = controls.map((control) => labelling.wave(control));
    if (found.plan.testPins.length < pins()) [best, callsSinceBest] = [found, 0];
    return true;
  }

  function distance(one: number, other: number): number {
    const [x, y] = [waves[one], waves[other]];
    let differences = 0;
    for (let vector = 0; vector < x.length; vector++) if (x[vector] !== y[vector]) differences++;
    return differences;
  }

  /** Assumptions that put a group on one pin. They are stated by pairs, so that what the solver learns of a pair lasts. */
  function together(group: Group): Literal[] {
    const { solver } = labelling;
    const [first, ...rest] = group.toSorted((x, y) => x - y);
    return rest.map((member) =>
      getOrAdd(equalities, `${first} ${member}`, () => {
        const same = solver.variable();
        solver.prefer(-same);
        controls[first].forEach((literal, vector) => equate(solver, literal, controls[member][vector], same));
        return same;
      }),
    );
  }

  const given = controls.flatMap((control, at) =>
    control.map((literal, vector) => (waves[at][vector] === '1' ? literal : -literal)),
  );
  // The solver starts each search from its last solution.
  labelling.solver.solve(given, 10 * CONFLICTS_A_MERGE);
  descend([...groupBy(range(waves.length), (at) => waves[at]).values()], 1);
  const apart = controls.map((_, at) => [at]);
  while (pins() > 1 && !isHopeless() && ++callsSinceBest <= patience()) descend(apart, best.plan.vectors);
  return best;
}

/** The same hardware and vector count on as few test pins as the budget finds. The search is long until `enough` do. */
export function sharePins(found: Found, enough = FEW_PINS): Found {
  const { search, plan, options } = found;
  if (plan.testPins.length <= 1) return found;
  return search.withLabelling({ vectors: plan.vectors, options, fixed: true }, (labelling) =>
    search.improve(found, (start) => mergePins(labelling, start, enough)),
  );
}
