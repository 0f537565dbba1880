/* Clocks generated for one size: for an array with feedback, and for what another clocked strategy leaves. */

import { actsAsWires } from '../../analysis/timing.js';
import { openingOf } from '../../atpg/opening.js';
import { completeSequence, type SequenceSettings } from '../../atpg/sequential.js';
import { applyEdits } from '../../ir/apply-edits.js';
import { withReset } from '../../ir/edits.js';
import type { Family } from '../../ir/family.js';
import { FIRST_INPUT, inputCount, type Netlist, pinsOf } from '../../ir/netlist.js';
import { hasFeedback, isRegister, lacksReset, registersOf, resetNet } from '../../ir/register.js';
import { registersIn } from '../../ir/structure.js';
import { emptyVectors, packVectors, unpackVectors, type Vector } from '../../ir/vectors.js';
import type { FaultList } from '../../sim/fault-list.js';
import { gateCount } from '../../sim/gate-graph.js';
import { range } from '../../support/collections.js';
import { scaled } from '../../support/work.js';
import { describeFailure } from '../../verify/claim.js';
import { clocksIn, linesOf, methodOf, type Phase } from '../../verify/phases.js';
import { inOnePhase, type Test } from '../../verify/recipe.js';
import {
  forOneSize,
  type Goals,
  pinBudget,
  type Proposal,
  type Proposals,
  type Strategy,
} from '../strategy.js';

const GENERATED = 'its registers call for clocks that were generated for this size';
/** In RTL with more, the search would only spend its share before a scan chain takes over. */
const MOST = { flipFlops: 1000, gates: 30_000 };

/** Where a scan chain can take over, the search need not go on with faults that resist it. */
export function mayScan(source: Netlist, goals: Goals): boolean {
  const [{ inputs, outputs }, { scanChains = 1 }] = [pinBudget(goals), goals];
  return (
    goals.addHardware &&
    inputs > scanChains + Number(lacksReset(source) && goals.testReset) &&
    outputs >= scanChains
  );
}

/** Whether a test with no other hardware has to add a reset. Registers on no loop flush themselves. */
export function needsAddedReset(source: Netlist, { testReset }: Pick<Goals, 'testReset'>): boolean {
  return lacksReset(source) && (testReset || (hasFeedback(source) && !openingOf(source)));
}

/** Lines after which nothing is left of the state at power-up. */
function openingLines(design: Netlist): Vector[] {
  const reset = new Uint8Array(inputCount(design));
  if (!lacksReset(design) || hasFeedback(design)) return openingOf(design) ?? [reset];
  const depth = new Int32Array(design.netCount);
  for (let cell = 0; cell < design.cellCount; cell++) {
    const own =
      Math.max(0, ...pinsOf(design, cell).map((net) => depth[net])) + Number(isRegister(design, cell));
    depth.fill(own, design.outputStart[cell], design.outputStart[cell + 1]);
  }
  return range(depth.reduce((x, y) => Math.max(x, y))).map(() =>
    reset.with(resetNet(design) - FIRST_INPUT, 1),
  );
}

/**
 * The test with further clocks for the faults that it leaves. `needsOpening` first brings it to a known state. `left` may give
 * the faults that its first lines leave, where the caller has a faster way to those.
 */
export function withGeneratedClocks(
  source: Netlist,
  test: Test,
  goals: SequenceSettings,
  needsOpening: boolean,
  left?: FaultList,
): Test {
  const edits = needsOpening && needsAddedReset(source, goals) ? withReset(source, test.edits) : test.edits;
  const { netlist } = applyEdits(source, edits);
  const opening = needsOpening ? openingLines(netlist) : [];
  const given = [...opening, ...unpackVectors(linesOf(test.phases))];
  const generated = (lines: Vector[]): Phase[] =>
    lines.length > 0 ? [{ kind: 'generated', lines: packVectors(lines, inputCount(netlist)) }] : [];
  const added = completeSequence(netlist, given, goals, left).slice(given.length);
  return { ...test, edits, phases: [...generated(opening), ...test.phases, ...generated(added)] };
}

/** Proposes a clocked recipe as it is, and with generated clocks where it leaves faults that those can detect. */
export function* completing(family: Family, recipe: Proposal, goals: Goals): Proposals {
  const { requested } = family;
  const { model, testReset } = goals;
  const own = recipe.at(requested)!;
  const { netlist } = applyEdits(requested.netlist, own.edits);
  // Where registers only delay the source's own cells, the search has already tried for each harmless fault.
  // A design that was cut down to its budgets keeps its constant count, and leaves the harmless ones.
  const isLean = recipe.saved?.lean === true || own.edits.some(({ kind }) => kind === 'compact');
  const mayImprove =
    !model.normalOnly && !isLean && (!actsAsWires(netlist) || netlist.origins.some((origin) => origin.added));
  const detects = mayImprove ? 'all' : 'harmful';
  const first = testReset ? undefined : yield { ...recipe, detects };
  const needsReset = testReset && methodOf(own.phases) === 'pipeline';
  const failsElsewhere = first !== undefined && !mayImprove && first.circuit !== requested;
  const test = failsElsewhere
    ? own
    : withGeneratedClocks(
        requested.netlist,
        own,
        { ...goals, persist: !mayScan(requested.netlist, goals) },
        needsReset,
      );
  if (clocksIn(test.phases, 'generated') > 0) {
    const { saved, honours } = recipe;
    return void (yield { ...forOneSize(family, test, recipe.reason ?? GENERATED), saved, honours });
  }
  const last = first && !mayImprove ? first : yield { ...recipe, detects: 'harmful' };
  yield { ...recipe, detects: 'most', reason: recipe.reason ?? describeFailure(family, last) };
}

export const sequenceStrategy: Strategy = {
  name: 'sequence',
  summary: 'clocks generated from reset, fault by fault',
  needs: 'registers',
  scope: 'clocked',
  honours: ['testReset'],
  hope: () => ({ growth: 'unknown', vectors: Infinity }),

  *propose(family, goals) {
    const { netlist, structure } = family.requested;
    const isLarge =
      registersOf(netlist).cells.length > scaled(MOST.flipFlops) || gateCount(netlist) > scaled(MOST.gates);
    if (isLarge && registersIn(structure).length > 0 && mayScan(netlist, goals)) return;
    if (needsAddedReset(netlist, goals) && !goals.addHardware) return;
    // A scan chain can set the registers that nothing else does.
    if (!lacksReset(netlist) && !openingOf(netlist) && mayScan(netlist, goals)) return;
    const empty = inOnePhase({ edits: [], vectors: emptyVectors(0, inputCount(netlist)) });
    const test = withGeneratedClocks(netlist, empty, { ...goals, persist: !mayScan(netlist, goals) }, true);
    // Where a scan chain can take over, a test with escapes is of no use, and they need not be counted.
    yield { ...forOneSize(family, test, GENERATED), detects: mayScan(netlist, goals) ? 'harmful' : 'most' };
  },
};
