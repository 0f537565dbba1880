/*
 * The faults of a class of element that are proved harmless, whatever its neighbours give it. What is harmless in the body is so
 * in every class, and a hard proof is made once. A sample of random clocks only chooses the delay faults that SAT is asked about: one
 * that the sample launches stays open, and one that it misses is harmless only if SAT shows that no two clocks launch it.
 */

import { unlaunchedBySample } from '../../atpg/sifting.js';
import { dropAsLogic, dropUnlaunched } from '../../atpg/redundancy.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import type { FaultSite, SiteFault } from '../../faults/sites.js';
import { lineageOf } from '../../ir/elements/units.js';
import type { Netlist } from '../../ir/netlist.js';
import type { FaultList } from '../../sim/fault-list.js';
import { clockedFaults } from '../../sim/sequential/faults.js';
import { getOrAdd, memoized } from '../../support/collections.js';
import { assessClocked } from '../simulate/assessment.js';

/** Each is slower than the one before: by the logic of one clock on a long list, on a short one, and by induction. */
export const PROOFS = { first: 1, logic: 2, induction: 3 };
const PROVED = Infinity;

class Harmless {
  /** The hardest way in which each fault has been tried. */
  private readonly tried = new Map<FaultSite, Map<CellFault, number>>();
  private readonly all: FaultList;

  constructor(
    private readonly netlist: Netlist,
    private readonly model: FaultModel,
  ) {
    this.all = clockedFaults(netlist, model, false);
  }

  has({ site, fault }: SiteFault): boolean {
    return this.at(site).get(fault) === PROVED;
  }

  /** With `untilEscape`, the first fault that stays unproved ends the work. */
  prove(faults: readonly SiteFault[], proof: number, untilEscape = false): void {
    if (untilEscape && faults.some(({ site, fault }) => this.at(site).get(fault) === proof)) return;
    const asked = this.inherited(
      faults.filter(({ site, fault }) => (this.at(site).get(fault) ?? 0) < proof),
      proof,
      untilEscape,
    );
    if (asked.length === 0) return;
    const open = this.all.copy();
    const wanted = new Map(open.sites().map((site) => [site, new Set<CellFault>()]));
    for (const { site, fault } of asked) wanted.get(site)?.add(fault);
    for (const [site, own] of wanted) open.drop(site, (fault) => !own.has(fault));
    const listed = open.list();
    if (proof === PROOFS.induction) assessClocked(this.netlist, open, untilEscape);
    else dropAsLogic(this.netlist, open, 'by-sample');
    if (proof === PROOFS.first && this.model.captures) this.dropUnlaunched(open);
    let hasFailed = false;
    for (const { site, fault } of listed) {
      const isLeft = open.undetectedIn(site).includes(fault);
      if (!isLeft || !(untilEscape && hasFailed)) this.at(site).set(fault, isLeft ? proof : PROVED);
      hasFailed ||= isLeft;
    }
  }

  private dropUnlaunched(faults: FaultList): void {
    const asked = unlaunchedBySample(this.netlist, faults);
    const unproved = asked.copy();
    dropUnlaunched(this.netlist, unproved);
    for (const [site, own] of asked.undetected())
      faults.drop(site, (fault) => own.includes(fault) && !unproved.undetectedIn(site).includes(fault));
  }

  /** Returns those that the class itself may have more to say about. */
  private inherited(faults: readonly SiteFault[], proof: number, untilEscape: boolean): readonly SiteFault[] {
    const lineage = lineageOf(this.netlist);
    if (!lineage) return faults;
    const body = harmlessIn(lineage.body, this.model);
    const originals = faults.map(({ site, fault }) => {
      const own = site < 0 ? undefined : lineage.cells[site];
      return own !== undefined && own >= 0 && body.all.undetectedIn(own).includes(fault)
        ? { site: own, fault }
        : undefined;
    });
    body.prove(
      originals.filter((each) => each !== undefined),
      proof,
      untilEscape && lineage.isWhole,
    );
    return faults.filter(({ site, fault }, at) => {
      const original = originals[at];
      const isSettled = original && (lineage.isWhole || body.has(original));
      if (isSettled) this.at(site).set(fault, body.at(original.site).get(fault) ?? 0);
      return !isSettled;
    });
  }

  private at(site: FaultSite): Map<CellFault, number> {
    return getOrAdd(this.tried, site, () => new Map<CellFault, number>());
  }
}

const known = memoized<Netlist, Map<FaultModel, Harmless>>(() => new Map());

function harmlessIn(netlist: Netlist, model: FaultModel): Harmless {
  return getOrAdd(known(netlist), model, () => new Harmless(netlist, model));
}

/** The faults of a class that are not known to be harmless, once each has had a `proof`, if one is given. */
export function notHarmless(
  netlist: Netlist,
  faults: FaultList,
  proof?: number,
  untilEscape = false,
): FaultList {
  const [harmless, left] = [harmlessIn(netlist, faults.model), faults.copy()];
  if (proof) harmless.prove(faults.list(), proof, untilEscape);
  for (const site of left.sites()) left.drop(site, (fault) => harmless.has({ site, fault }));
  return left;
}
