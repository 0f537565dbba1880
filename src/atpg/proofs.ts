/* What has been proved of each netlist, so that no question is asked twice. */

import { behaviourOf, type CellFault } from '../faults/models.js';
import type { FaultSite } from '../faults/sites.js';
import type { Netlist } from '../ir/netlist.js';
import type { AtpgResult, SatAtpg } from '../sat/sat-atpg.js';
import { getOrAdd, memoized } from '../support/collections.js';
import { SAT_BUDGETS } from './budget.js';

/** With the test pins in use, and in normal operation: for each site, the behaviours that have no test. */
const untestable = memoized<Netlist, Map<FaultSite, Set<string>>[]>(() =>
  [0, 1].map(() => new Map<FaultSite, Set<string>>()),
);

/** The flip-flops of a clocked netlist that may ignore the reset without changing a result. */
export const needlessResets = memoized<Netlist, Set<FaultSite>>(() => new Set());

/** A fault with no test at all has none in normal operation. */
export function isProved(
  netlist: Netlist,
  normalOperation: boolean,
  site: FaultSite,
  fault: CellFault,
): boolean {
  return untestable(netlist).some(
    (sites, mode) => mode <= Number(normalOperation) && sites.get(site)?.has(behaviourOf(fault)),
  );
}

function provedAt(netlist: Netlist, normalOperation: boolean, site: FaultSite): Set<string> {
  return getOrAdd(untestable(netlist)[Number(normalOperation)], site, () => new Set<string>());
}

export function recordProof(
  netlist: Netlist,
  normalOperation: boolean,
  site: FaultSite,
  fault: CellFault,
): void {
  provedAt(netlist, normalOperation, site).add(behaviourOf(fault));
}

/** `design` must be `source` with gates that are wires in normal operation. What is harmless in the one then is in the other. */
export function inheritProofs(source: Netlist, design: Netlist, cellOf: Int32Array): void {
  for (const sites of source === design ? [] : untestable(source))
    for (const [site, behaviours] of sites)
      for (const each of behaviours) provedAt(design, true, site < 0 ? site : cellOf[site]).add(each);
}

/**
 * A vector for a fault, or why there is none. The faults of a site often lack a test for one reason, so once an error has been
 * followed in vain, the `others` are asked together. See `ask` for the `reach`.
 */
export function decide(
  prover: SatAtpg,
  site: FaultSite,
  fault: CellFault,
  others: readonly CellFault[],
  reach = Infinity,
): AtpgResult {
  const { netlist, normalOperation } = prover;
  if (isProved(netlist, normalOperation, site, fault)) return 'untestable';
  const { verdict, isFollowed } = prover.ask(site, fault, reach);
  if (verdict !== 'untestable') return verdict;
  const proved = provedAt(netlist, normalOperation, site);
  const rest = proved.size === 0 && isFollowed ? others.filter((other) => other !== fault) : [];
  const effects = rest.flatMap((other) => other.effects);
  const areAll = rest.length > 1 && prover.generateTest(site, { effects }, reach) === 'untestable';
  for (const each of [fault, ...(areAll ? rest : [])]) proved.add(behaviourOf(each));
  return verdict;
}

/** Asks about each site in turn. It gives up, and returns false, once the budget plainly will not last for all. */
export function askInTurn(
  prover: SatAtpg,
  sites: readonly FaultSite[],
  ask: (site: FaultSite) => void,
): boolean {
  const before = prover.spent;
  return sites.every((site, done) => {
    const used = prover.spent - before;
    if (
      prover.spent > 1 ||
      (used > SAT_BUDGETS.trial && before + (used / done) * sites.length > SAT_BUDGETS.hopeless)
    )
      return false;
    ask(site);
    return true;
  });
}
