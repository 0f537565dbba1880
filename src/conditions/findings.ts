import { locationOf } from '../diagnostics/source.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { faultSiteName, faultSiteType } from '../faults/sites.js';
import { type Netlist, ONE, originOfCell, pinsOf } from '../ir/netlist.js';
import { getOrAdd, groupBy, memoized, sum } from '../support/collections.js';
import { type ObstacleKind, OBSTACLES } from './wording.js';

const MAX_NAMED = 3;

/** Faults of one unit that stand in the way for one reason. */
export interface Obstacle {
  readonly kind: ObstacleKind;
  readonly site: number;
  readonly faults: readonly CellFault[];
}

/** docs/reference/json.md describes each field. */
export interface Finding {
  readonly kind: ObstacleKind | 'tree-condition';
  readonly message: string;
  readonly location?: string;
  readonly cellType: string;
  readonly cells: readonly string[];
  readonly faults: readonly string[];
}

export function faultsIn(obstacles: readonly Obstacle[]): number {
  return sum(obstacles.map(({ faults }) => faults.length));
}

export function untestableKind({ effects }: CellFault, excited: boolean): ObstacleKind {
  if (effects.length === 0) return 'no-effect';
  return excited ? 'error-never-shows' : 'row-never-occurs';
}

function onePerUnitAndKind(obstacles: readonly Obstacle[]): Obstacle[] {
  return [...groupBy(obstacles, ({ kind }) => kind).values()].flatMap((ofKind) =>
    [...groupBy(ofKind, ({ site }) => site).values()].map((same) =>
      same.length === 1 ? same[0] : { ...same[0], faults: same.flatMap(({ faults }) => faults) },
    ),
  );
}

const locations = memoized(locationOf);

function locate(netlist: Netlist, site: number): string | undefined {
  return site < 0 ? undefined : locations(originOfCell(netlist, site).span);
}

function tiedPins(netlist: Netlist, site: number): (number | undefined)[] {
  return site < 0 ? [] : Array.from(pinsOf(netlist, site), (net) => (net <= ONE ? net : undefined));
}

/** One finding for all the cells of a statement that have the same trouble, the most widespread first. */
export function findingsOf(netlist: Netlist, model: FaultModel, obstacles: readonly Obstacle[]): Finding[] {
  const ids = new Map<CellFault, number>();
  const idsOf = memoized((faults: readonly CellFault[]) =>
    faults
      .map((fault) => getOrAdd(ids, fault, () => ids.size))
      .sort((x, y) => x - y)
      .join(),
  );
  const groups = groupBy(
    onePerUnitAndKind(obstacles),
    ({ kind, site, faults }) =>
      `${kind} ${locate(netlist, site)} ${tiedPins(netlist, site).join()} ${idsOf(faults)}`,
  );
  return [...groups.values()]
    .sort((x, y) => faultsIn(y) - faultsIn(x))
    .map((group) => {
      const [{ kind, site, faults }] = group;
      const type = faultSiteType(netlist, site);
      const cells = group.slice(0, MAX_NAMED).map((each) => faultSiteName(netlist, each.site));
      const tied = tiedPins(netlist, site);
      return {
        kind,
        message: OBSTACLES[kind]({ type, cells, count: group.length, faults, tied, model }),
        location: locate(netlist, site),
        cellType: type.name,
        cells,
        faults: faults.map(({ label }) => label),
      };
    });
}
