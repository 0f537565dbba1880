import { fail } from '../../diagnostics/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import {
  FIRST_INPUT,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  readersOf,
  siteOfCell,
  typeOfCell,
} from '../../ir/netlist.js';
import { hasFeedback, isClocked, registersOf } from '../../ir/register.js';
import { bitAt, buildVectors, type Vectors } from '../../ir/vectors.js';
import { wireView } from '../../ir/views.js';
import type { Circuit } from '../../frontends/arr/elaborate.js';
import { Family } from '../../frontends/arr/family.js';
import { isBalanced, restsAtReset, timingOf } from '../../analysis/timing.js';
import { agreesInNormalOperation } from '../../verify/assertions.js';
import { reachableRows } from '../../analysis/reachability.js';
import { range } from '../../support/collections.js';
import { plural } from '../../support/text.js';
import type { Change } from '../../ir/changes.js';
import { designTest } from '../design.js';
import { PlanMismatch, tile } from '../periodic/tile.js';
import { designFromPlan } from '../pinned-plan.js';
import type { ClockedSettings, Method, Proposal, Start } from '../clocked/method.js';
import { DELAY_REASON, identity, restoreRegisters } from '../clocked/restore-registers.js';
import { schedule } from './schedule.js';

/** An array with no feedback, with wires for its registers at every size. */
export function asWires(family: Family, given = family.given): Family {
  return new Family(family.program, family.array, given, (circuit) =>
    hasFeedback(circuit.netlist) ? undefined : { ...circuit, netlist: wireView(circuit.netlist).netlist },
  );
}

/**
 * The search knows only the rows that operands lead to. Just after a reset, the cells behind each stage of
 * registers receive others, and those must not be changed either.
 */
function changesRowsAfterReset(source: Netlist, design: Netlist): boolean {
  if (restsAtReset(source)) return false;
  const { stage, latency } = timingOf(design);
  if (!agreesInNormalOperation(source, design)) return true;
  const tables = new Map(
    range(source.cellCount).map((cell) => [identity(source, cell), typeOfCell(source, cell).table]),
  );
  return range(latency).some((before) => {
    const { netlist } = wireView(design, (cell) => stage[design.outputStart[cell]] === before + 1);
    const { setOf, sets } = reachableRows(netlist, true);
    return range(netlist.cellCount).some((cell) => {
      const { table } = typeOfCell(netlist, cell);
      return tables
        .get(identity(netlist, cell))
        ?.some((word, row) => word !== table[row] && sets[setOf[cell]][row]);
    });
  });
}

/** Hardware for the wire view is right only if vectors keep apart, and no pin that it takes for tied to 1 starts at 0. */
function takesHardware(source: Netlist): boolean {
  return isBalanced(source) && !registersOf(source).d.includes(ONE);
}

function delayChanges(netlist: Netlist): Change[] {
  const added = registersOf(netlist).cells.filter((cell) => siteOfCell(netlist, cell).added);
  if (added.length === 0) return [];
  const description = `${plural(added.length, 'flip-flop')} added to delay test_in`;
  const location = locationOf(siteOfCell(netlist, added[0]).span);
  return [{ kind: 'delay', count: added.length, description, reason: DELAY_REASON, location }];
}

/** An input that only passes through registers is nothing to the search, but they have to hold both values. */
function withPassingBitsToggled(wires: Netlist, vectors: Vectors): Vectors {
  const { start } = readersOf(wires);
  const isOutput = markNets(wires, outputPorts(wires));
  const passes = (net: number): boolean => isOutput[net] === 1 && start[net] === start[net + 1];
  if (!range(vectors.width).some((bit) => passes(FIRST_INPUT + bit))) return vectors;
  return buildVectors(Math.max(2, vectors.count), vectors.width, (vector, bit) =>
    passes(FIRST_INPUT + bit) ? vector & 1 : Number(vector < vectors.count && bitAt(vectors, vector, bit)),
  );
}

function startFrom(source: Netlist, wires: { netlist: Netlist; vectors: Vectors }): Start {
  const netlist = restoreRegisters(source, wires.netlist);
  if (changesRowsAfterReset(source, netlist)) throw new PlanMismatch('it changes a row that follows a reset');
  const vectors = withPassingBitsToggled(wires.netlist, wires.vectors);
  return { netlist, lines: schedule(netlist, vectors), vectors: vectors.count };
}

function unlessMisfit<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (thrown) {
    if (thrown instanceof PlanMismatch) return undefined;
    throw thrown;
  }
}

function throughSearch(family: Family, settings: ClockedSettings): Proposal {
  const { pinned } = settings;
  const design = pinned
    ? designFromPlan(asWires(family), pinned, settings)
    : designTest(asWires(family), settings);
  const { plan, growth, growthLaw } = design;
  const start = startFrom(family.requested.netlist, design);
  const others = growth
    ? []
    : design.simulated.flatMap(
        (values) => family.at(family.sizeParameters.map((name) => values[name])) ?? [],
      );
  const at = ({ netlist, parameters }: Circuit): Start | undefined =>
    unlessMisfit(() => {
      if (!isClocked(netlist)) throw new PlanMismatch('it has no registers at this size');
      const given = {
        ...family.given,
        ...Object.fromEntries(family.sizeParameters.map((name) => [name, parameters[name]])),
      };
      const wires = plan
        ? tile(wireView(netlist).netlist, plan, settings.model)
        : designTest(asWires(family, given), settings);
      return startFrom(netlist, wires);
    });
  return {
    name: 'pipeline',
    ...start,
    changes: [...design.changes, ...delayChanges(start.netlist)],
    plan,
    growth,
    growthLaw,
    others: others
      .filter((circuit) => circuit !== family.requested)
      .map((circuit) => ({ circuit, start: () => at(circuit) })),
  };
}

/** With no feedback, the combinational search does the work, and its vectors follow each other down the stages. */
export const pipelineTest: Method = (family, settings) => {
  const { netlist } = family.requested;
  const { pinned } = settings;
  if (pinned) {
    const fits = !hasFeedback(netlist) && (pinned.plan.hardware.length === 0 || takesHardware(netlist));
    const followed = fits ? unlessMisfit(() => throughSearch(family, settings)) : undefined;
    return (
      followed ??
      fail(
        'plan-misfit',
        family.array.name.span,
        pinned.path,
        'it does not keep to the stages of these registers',
      )
    );
  }
  if (hasFeedback(netlist)) return undefined;
  const withHardware =
    settings.addHardware && takesHardware(netlist)
      ? unlessMisfit(() => throughSearch(family, settings))
      : undefined;
  const proposal = withHardware ?? throughSearch(family, { ...settings, addHardware: false });
  // Where inputs are held for most of the clocks, only a constant test is worth that.
  const holdsLittle = isBalanced(netlist) || proposal.lines.length <= 2 * proposal.vectors;
  return holdsLittle || proposal.growth === undefined ? proposal : undefined;
};
