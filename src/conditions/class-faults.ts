import { classify } from '../analysis/classes.js';
import { reachableRows } from '../analysis/reachability.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import type { Netlist } from '../ir/netlist.js';
import { withSatAtpg } from '../sat/sat-atpg.js';
import { groupBy, range } from '../support/collections.js';
import type { Obstacle } from './findings.js';

const MAX_FAULTS_TRIED = 100;

export interface Suspicion {
  readonly kind: Obstacle['kind'];
  readonly period: number;
  /** `key` names a class of cells at that period. */
  readonly isSuspect: (key: string, fault: CellFault) => boolean;
}

/** Of the suspect faults, those with a test in the middle cell of their class, from the largest classes down. */
export function testableSuspects(netlist: Netlist, model: FaultModel, suspicion: Suspicion): Obstacle[] {
  const { kind, period, isSuspect } = suspicion;
  const { cells, classOf } = classify(netlist, period, model.onGates);
  const { setOf, sets } = reachableRows(netlist, model.normalOnly);
  const classes = [...groupBy(range(netlist.cellCount), (cell) => classOf[cell]).values()];
  let tried = 0;
  return withSatAtpg(netlist, model.normalOnly, (prover) =>
    classes
      .sort((x, y) => y.length - x.length)
      .map((members): Obstacle => {
        const site = members[members.length >> 1];
        const { key, type, live } = cells[classOf[site]];
        const suspects = (tried < MAX_FAULTS_TRIED ? model.faults(type, live) : []).filter(
          (fault) => fault.effects.some(({ row }) => sets[setOf[site]][row]) && isSuspect(key, fault),
        );
        tried += suspects.length;
        return {
          kind,
          site,
          faults: suspects.filter((fault) => typeof prover.generateTest(site, fault) !== 'string'),
        };
      })
      .filter(({ faults }) => faults.length > 0),
  );
}
