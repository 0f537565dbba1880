/*
 * Chooses how the operators of a source are built, by estimates of area and delay, and has the test of that circuit found. An array
 * has the shortest test and a prefix adder the longest, so an operator leaves the array only as far as its path needs.
 */

import { isDivision } from '../analysis/division.js';
import { Arrivals, type Figures, MARGIN, whenMapped } from '../analysis/estimate.js';
import { referenceOf } from '../analysis/reference.js';
import { type Architecture, ARCHITECTURES, type Architectures, siteOf } from '../ir/architecture.js';
import { type Circuit, Family, type OpenOperators } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import { operatorsIn } from '../ir/structure.js';
import type { Design, Goals } from '../strategies/strategy.js';
import { getOrAdd, memoized } from '../support/collections.js';
import { type Cost, hoped } from './rule/cost.js';
import { beats, prefer } from './rule/prefer.js';

/** Each is faster than the one before, and has a longer test. */
const LADDER: readonly Architecture[] = ['array', 'tree+block', 'tree+prefix', 'booth+prefix'];
/** Each row of a divider waits for the last carry of the one before, and its test is long with any adder. */
const LADDER_OF_A_DIVIDER: readonly Architecture[] = ['array', 'tree+prefix', 'radix4+prefix'];
/** Those in which no logic grows deeper with the size but a tree of adders, so that a constant test can be hoped for. */
const REGULAR: readonly Architecture[] = ['tree+block', 'tree+ripple', 'array'];

export interface Implemented {
  readonly family: Family;
  readonly design: Design;
}

type Search = (family: Family, goals: Goals) => Design;

/** The estimates for one choice of architectures. */
interface Sketch extends Figures {
  /** For each site, the longest path through its cells. */
  readonly paths: ReadonlyMap<string, number>;
}

const sketchesOf = memoized<OpenOperators, Map<string, Sketch>>(() => new Map());

function sketched(operators: OpenOperators, architectures: Architectures): Sketch {
  const key = operators.sites.map((site) => architectures[site] ?? 'array').join();
  return getOrAdd(sketchesOf(operators), key, () => {
    const netlist = operators.sketch(architectures);
    const arrivals = new Arrivals(netlist, 'mapped');
    return {
      area: arrivals.area,
      delay: arrivals.delay,
      paths: pathsBySite(netlist, arrivals, operators.sites),
    };
  });
}

function pathsBySite(
  { origins, originOf }: Netlist,
  arrivals: Arrivals,
  sites: readonly string[],
): Map<string, number> {
  const [longest, paths] = [origins.map(() => -Infinity), new Map<string, number>()];
  arrivals.pathsThrough().forEach((path, cell) => {
    if (path > longest[originOf[cell]]) longest[originOf[cell]] = path;
  });
  origins.forEach(({ span }, at) => {
    const site = siteOf(span, sites);
    paths.set(site, Math.max(longest[at], paths.get(site) ?? -Infinity));
  });
  return paths;
}

function alike({ sites }: OpenOperators, architecture: Architecture): Architectures {
  return Object.fromEntries(architecture === 'array' ? [] : sites.map((site) => [site, architecture]));
}

/** With the claims that the options have added. */
function implemented(family: Family, architectures: Architectures): Family {
  const [{ requested }, own] = [family, family.source.operators!.implemented(architectures)];
  return requested.assertions.length === 0
    ? own
    : new Family({ ...own.requested, assertions: requested.assertions }, own.source);
}

/** The size of an array of elements is their number, and no architecture has a say in a claim about that. */
const wantsClaim = ({ sizeParameters, requested }: Family, { strict }: Goals): boolean =>
  strict === true && sizeParameters.length > 0 && !requested.element;

function nameOf(architectures: Architectures): string {
  return [...new Set(Object.values(architectures))].join(', ') || 'array';
}

class Choice {
  private readonly operators: OpenOperators;
  private readonly reference: Figures;

  constructor(
    private readonly family: Family,
    private readonly goals: Goals,
    private readonly search: Search,
  ) {
    const [operators, { area, delay }] = [family.source.operators!, referenceOf(family)];
    const fits = (overhead: number): boolean =>
      sketched(operators, alike(operators, 'tree+prefix')).delay + overhead <= (1 - MARGIN) * delay;
    [this.operators, this.reference] = [
      operators,
      { area, delay: delay - (goals.overheads?.find(fits) ?? 0) },
    ];
  }

  /** Test hardware may take the time that the circuit has to spare. */
  tested(architectures: Architectures): Implemented {
    const { goals, reference } = this;
    const family = implemented(this.family, architectures);
    const spare = ((1 - MARGIN) * reference.delay) / whenMapped(family.requested.netlist).delay - 1;
    const isForSpeed = Object.keys(architectures).length > 0 && !wantsClaim(family, goals);
    const delayLimit = goals.delayLimit ?? (isForSpeed ? Math.max(0, spare) : undefined);
    return { family, design: this.search(family, { ...goals, delayLimit }) };
  }

  /** In each round, the operators on the paths that are too long take the next architecture. */
  byDelay(): Architectures {
    const { operators, goals, reference } = this;
    const wishes = { ...goals, delayLimit: goals.optimize === 'delay' ? -1 : -MARGIN };
    const dividers = new Set(
      operatorsIn((this.family.requested.element ?? this.family.requested).structure)
        .filter(isDivision)
        .map(({ span }) => siteOf(span, operators.sites)),
    );
    let best: { architectures: Architectures; cost: Cost } | undefined;
    for (let [round, architectures] = [0, {} as Architectures]; round < 2 * LADDER.length; round++) {
      const sketch = sketched(operators, architectures);
      const own = { architectures, cost: this.costOf(sketch, { vectors: 1 + round }) };
      const verdict = best && prefer(best.cost, own.cost, wishes);
      const [winner, loser] = verdict?.winner === own.cost ? [own, best] : [best ?? own, own];
      if (verdict) goals.candidates?.add(nameOf(loser!.architectures), loser!.cost, verdict.why);
      best = winner;
      const limit = (1 + wishes.delayLimit) * reference.delay;
      const raised = operators.sites.flatMap((site) => {
        const ladder = dividers.has(site) ? LADDER_OF_A_DIVIDER : LADDER;
        const next = ladder[ladder.indexOf(architectures[site] ?? 'array') + 1];
        return next && (sketch.paths.get(site) ?? -Infinity) > limit ? [[site, next] as const] : [];
      });
      if (raised.length === 0) break;
      architectures = { ...architectures, ...Object.fromEntries(raised) };
    }
    return best!.architectures;
  }

  /** The fastest with its hardware, of those that get a claim. */
  constant(): Implemented {
    const { operators, goals } = this;
    const wishes = { ...goals, delayLimit: -1 };
    let best: (Implemented & { cost: Cost }) | undefined;
    for (const architectures of REGULAR.map((each) => alike(operators, each))) {
      if (
        best &&
        !beats(this.costOf(sketched(operators, architectures), best.design.cost, true), best.cost, wishes)
      )
        continue;
      const own = this.tested(architectures);
      const cost = this.costOf(whenMapped(own.design.netlist), own.design.cost);
      const verdict = best && prefer(best.cost, cost, wishes);
      if (verdict) goals.candidates?.lose((verdict.loser === cost ? own : best!).design.cost, verdict.why);
      if (verdict?.loser !== cost) best = { ...own, cost };
    }
    return best!;
  }

  /** Against synthesis. */
  private costOf({ area, delay }: Figures, known: Partial<Cost>, isHope = false): Cost {
    const { reference } = this;
    return hoped({
      ...known,
      ...(isHope && { growth: 'constant', escaped: 0 }),
      area: Math.max(0, area / reference.area - 1) || 0,
      delay: delay / reference.delay - 1 || 0,
    });
  }
}

/** Those that each give another circuit than this one. A sum, say, is the same with Booth's recoding as without. */
export function architecturesBeside({ source: { operators } }: Family, usual: Circuit): Architecture[] {
  if (!operators) return [];
  const keyOf = (architectures: Architectures): string => {
    const { area, delay } = sketched(operators, architectures);
    return `${area} ${delay}`;
  };
  const seen = new Set([keyOf(usual.architectures ?? {})]);
  return ARCHITECTURES.filter((each) => seen.size < seen.add(keyOf(alike(operators, each))).size);
}

/** `family` has arrays. Without a `named` architecture, the goals choose. */
export function designOperators(
  family: Family,
  goals: Goals,
  search: Search,
  named?: Architecture,
): Implemented {
  const { operators } = family.source;
  const keepsArrays =
    goals.atAnyArea || ['pins', 'area'].includes(goals.optimize) || goals.model.severalCells;
  if (!operators || (named ? named === 'array' : keepsArrays))
    return { family, design: search(family, goals) };
  goals.onProgress('choosing architectures');
  const choice = new Choice(family, goals, search);
  if (named) return choice.tested(alike(operators, named));
  return wantsClaim(family, goals) ? choice.constant() : choice.tested(choice.byDelay());
}
