/*
 * Decides faults by simulating every value of the inputs that they depend on. SAT is slow to see what arithmetic rules out, as in
 * `a * b / b`, while a few thousand blocks of vectors settle all faults behind sixteen inputs at once.
 */

import { type FaultSite, faultSiteOutputs } from '../faults/sites.js';
import { FIRST_INPUT, inputCount, type Netlist, pinsOf, resultsOnly } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { buildVectors, LANES, type Vector, vectorAt } from '../ir/vectors.js';
import type { SatAtpg } from '../sat/sat-atpg.js';
import type { FaultList } from '../sim/fault-list.js';
import { outputNets } from '../sim/logic.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { OutputObserver } from '../sim/observer.js';
import { range } from '../support/collections.js';
import { lowestBit } from '../support/numbers.js';
import { ENUMERATION } from './budget.js';
import { recordProof } from './proofs.js';

/** Input nets. Undefined where they are too many. */
type Support = readonly number[] | undefined;

function union(x: Support, y: Support): Support {
  if (!x || !y) return undefined;
  const added = y.filter((net) => !x.includes(net));
  if (added.length === 0) return x;
  return x.length + added.length <= ENUMERATION.bits ? [...x, ...added] : undefined;
}

/** For each site, the inputs behind all outputs that it leads to. No others bear on whether its faults show. */
function supportsIn(netlist: Netlist, isIdle: Uint8Array): (site: FaultSite) => Support {
  const { cellCount, netCount, outputStart } = netlist;
  const ofNets = (supports: readonly Support[], nets: Iterable<number>): Support =>
    [...nets].reduce<Support>((all, net) => union(all, supports[net]), []);
  const behind = range(netCount).map((net): Support =>
    net >= FIRST_INPUT && net < outputStart[0] && !isIdle[net] ? [net] : [],
  );
  for (let cell = 0; cell < cellCount; cell++)
    behind.fill(ofNets(behind, pinsOf(netlist, cell)), outputStart[cell], outputStart[cell + 1]);
  const ahead = behind.map((): Support => []);
  const ofSite = (site: FaultSite): Support => ofNets(ahead, faultSiteOutputs(netlist, site));
  for (const net of outputNets(netlist)) ahead[net] = behind[net];
  for (let cell = cellCount - 1; cell >= 0; cell--) {
    const own = ofSite(cell);
    for (const net of pinsOf(netlist, cell)) ahead[net] = union(ahead[net], own);
  }
  return ofSite;
}

/** Sites whose inputs are all among those of another go with it. */
function groupsOf(
  sites: readonly FaultSite[],
  supportOf: (site: FaultSite) => Support,
): Map<readonly number[], Set<FaultSite>> {
  const groups = new Map<readonly number[], Set<FaultSite>>();
  const narrow = sites.flatMap((site) => {
    const nets = supportOf(site);
    return nets ? { site, nets } : [];
  });
  for (const { site, nets } of narrow.sort((x, y) => y.nets.length - x.nets.length)) {
    const wider = [...groups.keys()].find((all) => nets.every((net) => all.includes(net)));
    if (wider) groups.get(wider)!.add(site);
    else if (groups.size < ENUMERATION.groups) groups.set(nets, new Set([site]));
  }
  return groups;
}

/** Drops the faults that no input shows, of those that depend on few. Returns vectors for the others of them, which stay. */
export function dropByEnumeration(faults: FaultList, normalOperation: boolean): Vector[] {
  const { netlist, model } = faults;
  if (isClocked(netlist) || model.captures || netlist.cellCount > ENUMERATION.cells) return [];
  const observed = normalOperation ? resultsOnly(netlist) : netlist;
  const supportOf = supportsIn(observed, idleInputs(netlist, normalOperation));
  const found: Vector[] = [];
  let work = 0;
  for (const [nets, sites] of groupsOf(faults.sites(), supportOf)) {
    const cost =
      Math.ceil(2 ** nets.length / LANES) * netlist.cellCount * (ENUMERATION.sitesAPass + sites.size);
    if (work + cost > ENUMERATION.work) continue;
    work += cost;
    const open = faults.copy();
    for (const site of open.sites()) if (!sites.has(site)) open.drop(site, () => true);
    const shifts = range(inputCount(netlist)).map((bit) => nets.indexOf(FIRST_INPUT + bit));
    const useful = new Set<number>();
    for (let first = 0; first < 2 ** nets.length && open.undetectedCount > 0; first += LANES) {
      const block = buildVectors(Math.min(LANES, 2 ** nets.length), shifts.length, (lane, bit) =>
        shifts[bit] < 0 ? 0 : ((first + lane) >> shifts[bit]) & 1,
      );
      open.apply(
        block,
        (_site, _fault, _block, lanes) => useful.add(lowestBit(lanes)),
        (good) => new OutputObserver(observed, good),
      );
      for (const lane of useful) found.push(vectorAt(block, lane));
      useful.clear();
    }
    for (const [site, untestable] of open.undetected()) {
      for (const fault of untestable) recordProof(netlist, normalOperation, site, fault);
      faults.drop(site, (fault) => untestable.includes(fault));
    }
  }
  return found;
}

/** To be called before each question to a metered prover. It enumerates once, when that has shown itself to be slow. */
export function enumerationAfter(prover: SatAtpg, budgets: number, faults: FaultList): () => Vector[] {
  let isDone = false;
  return () => {
    if (isDone || !(prover.spent * budgets > ENUMERATION.afterBudgets)) return [];
    isDone = true;
    return dropByEnumeration(faults, prover.normalOperation);
  };
}
