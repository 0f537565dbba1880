import { partOf } from '../../analysis/parts.js';
import type { FaultModel } from '../../faults/models.js';
import { pinEffects } from '../../ir/cell-type.js';
import { groupBy, range, sum } from '../../support/collections.js';
import type { Branch, Fold, FoldedCell, MemberCounts } from './fold.js';
import { entryKey, type HardwareKind } from './plan.js';

/** A piece of hardware that the solver may choose. */
export interface TestPointCandidate {
  readonly kind: HardwareKind;
  readonly at: string;
  /** A whole tier is tried before any option of the next. */
  readonly tier: number;
  /** Its cost in the largest sample. */
  readonly cost: number;
  /** How much more that is than in the sample before. */
  readonly growth: number;
  /** Its gates or pins grow faster than the array's edge. */
  readonly throughout: boolean;
  /** It stands on the wires that leave an array within the array. */
  readonly leavesPart?: boolean;
}

/**
 * `area` is for one member, in two-input NAND gates, as in docs/costs.md. A driven constant keeps logic that
 * synthesis would have removed. An observed wire has no gate, and its figure stands for its pin.
 */
const KINDS: Record<HardwareKind, { tier: number; area: number }> = {
  drive: { tier: 0, area: 3.4 },
  xor: { tier: 1, area: 2.3 },
  observe: { tier: 2, area: 4 },
  change: { tier: 3, area: 0.8 },
};
const TIERS = Object.keys(KINDS).length;

/** The samples come largest first in equal steps, so a count that grows faster than linearly has growing differences. */
export function growsWithArea([large, middle, small]: MemberCounts): boolean {
  return small !== undefined && large - middle > middle - small + 1;
}

function option(
  kind: HardwareKind,
  at: string,
  memberCounts: MemberCounts,
  throughout = growsWithArea(memberCounts),
): TestPointCandidate {
  const { tier, area } = KINDS[kind];
  return {
    kind,
    at,
    tier: tier + (throughout ? TIERS : 0),
    cost: Math.round(area * Math.max(1, memberCounts[0])),
    growth: area * (memberCounts[0] - (memberCounts[1] ?? 0)),
    throughout,
  };
}

function changeOptions(cells: readonly FoldedCell[]): TestPointCandidate[] {
  const { type } = cells[0];
  const memberCountsOf = (some: readonly FoldedCell[]): MemberCounts =>
    cells[0].memberCounts.map((_, sample) => sum(some.map((cell) => cell.memberCounts[sample])));
  const memberCounts = memberCountsOf(cells);
  // A row that occurs only at the edge of a grid can still be changed inside it.
  const unreachable = range(type.table.length).filter((row) => {
    const reached = memberCountsOf(cells.filter((cell) => cell.reachable[row]));
    return reached[0] === 0 || (growsWithArea(memberCounts) && !growsWithArea(reached));
  });
  // An output that passes on every error of some input is how errors get out, and is left alone.
  const passing = pinEffects(type).reduce((word, effect) => word | effect.always, 0);
  const outputs = range(type.outputs.length).filter((output) => !((passing >> output) & 1));
  return unreachable.flatMap((row) =>
    outputs.map((output) => option('change', entryKey(cells[0], row, output), memberCounts, false)),
  );
}

function leavesPart({ net: { driver }, pins: [{ cell }] }: Branch): boolean {
  const part = driver && partOf(driver.origin);
  return part !== undefined && part !== partOf(cell.origin);
}

/** Every place where hardware could go, cheapest first. */
export function testPointCandidates(
  { cells, nets, branches }: Fold,
  model: FaultModel,
): TestPointCandidate[] {
  // Hardware that is in the circuit already gets no more.
  const isOwn = (cell: FoldedCell): boolean => !cell.origin.added;
  const tiedPins = cells
    .filter(isOwn)
    .flatMap((cell) => cell.pins.filter((pin) => cell.tied[pin.index] !== undefined));
  const wires = branches.filter((branch) =>
    [...branch.pins].every((pin) => isOwn(pin.cell) && pin.cell.tied[pin.index] === undefined),
  );
  // A change adds gates that need tests of their own, and is pointless where its rows need none.
  const changeable =
    model.onGates || model.normalOnly ? [] : cells.filter((cell) => isOwn(cell) && !cell.type.listed);
  const groups = groupBy(changeable, ({ origin, type }) => `${origin.instanceName} ${type.name}`);
  return [
    ...tiedPins.map((pin) => option('drive', pin.key, pin.cell.memberCounts, false)),
    ...wires.map((branch) => ({
      ...option('xor', branch.key, branch.net.memberCounts),
      leavesPart: leavesPart(branch),
    })),
    ...nets
      .filter((net) => net.driver && isOwn(net.driver) && net.uses.size > 0)
      .map((net) => option('observe', net.key, net.memberCounts)),
    ...wires.map((branch) => option('observe', branch.key, branch.net.memberCounts, true)),
    ...[...groups.values()].flatMap(changeOptions),
  ].sort((x, y) => x.tier - y.tier || x.cost - y.cost);
}
