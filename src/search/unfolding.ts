/*
 * An array of elements has two families: the folded one, and that of its plain cells. The second gets a turn where it may be
 * preferred and the effort allows, and the one rule then chooses between the two designs.
 */

import { InputError, orInputError } from '../diagnostics/diagnostic.js';
import { flatCellCount } from '../ir/elements/flatten.js';
import type { Family } from '../ir/family.js';
import type { Netlist } from '../ir/netlist.js';
import type { Design, Goals } from '../strategies/strategy.js';
import { scaled, withBudget } from '../support/work.js';
import { better } from './driver.js';
import { beats } from './rule/prefer.js';

/** Plain cells that a `medium` effort pays for. Verifying a design cannot be stopped halfway, so this is asked beforehand. */
const AFFORDABLE_CELLS = 20_000;

/** Ends the work on a folded family that has no design, or one that the plain cells may beat. */
export class DoesNotFold extends Error {
  constructor(
    readonly array: Netlist,
    readonly folded?: Design,
  ) {
    super();
  }
}

/** The folded designs that the plain cells have had their turn against. */
const winners = new WeakMap<Netlist, Design>();

export function unlessPlainMayWin(
  { requested: { netlist } }: Family,
  goals: Goals,
  search: () => Design | undefined,
): Design {
  const known = winners.get(netlist);
  if (known) return known;
  return withBudget(goals.effort ?? 'medium', netlist.cellCount, () => {
    const design = search();
    if (!design) throw new DoesNotFold(netlist);
    // The plain cells offer more ways to reach a fault, and seldom a shorter test.
    if (!beats({ ...design.cost, escaped: 0 }, design.cost, goals)) return design;
    if (flatCellCount(netlist) <= scaled(AFFORDABLE_CELLS)) throw new DoesNotFold(netlist, design);
    goals.candidates?.skip('plain cells', 'they take more work than the effort allows');
    return design;
  });
}

/** `build` makes all that follows from one family, with its design if it gets so far. */
export function foldedOrPlain<T extends { build?: { design: Design } }>(
  family: Family,
  goals: Goals,
  build: (family: Family) => T,
): T {
  try {
    return build(family);
  } catch (thrown) {
    if (!(thrown instanceof DoesNotFold)) throw thrown;
    const { array, folded } = thrown;
    if (!folded) return build(family.source.flat!());
    // The record of the search goes into the report, which is made before the choice.
    goals.candidates?.lose(folded.cost, 'the plain cells are preferred');
    // They may be refused for an option or a model that the fold takes.
    const plain = orInputError(() => build(family.source.flat!()));
    if (
      !(plain instanceof InputError) &&
      (!plain.build || better(folded, plain.build.design, goals) !== folded)
    )
      return plain;
    goals.candidates?.lose(folded.cost, null);
    winners.set(array, folded);
    return build(family);
  }
}
