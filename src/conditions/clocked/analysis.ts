import { actsAsWires, timingOf } from '../../analysis/timing.js';
import { inductionDepth } from '../../atpg/redundancy.js';
import type { Netlist } from '../../ir/netlist.js';
import { hasFeedback, registersOf } from '../../ir/register.js';
import { asWires } from '../../ir/views.js';
import { SequenceProver } from '../../sat/sequence-prover.js';
import { findConstantTest } from '../../search/driver.js';
import { designTest, STRATEGIES } from '../../search/list.js';
import type { Design } from '../../strategies/strategy.js';
import { plural } from '../../support/text.js';
import { undetectedByClocks } from '../../verify/simulate/clocked.js';
import type { Answers, Subject } from '../analysis.js';
import { faultsIn, findingsOf, type Obstacle } from '../findings.js';
import { asWritten, constantTestOf } from '../search.js';
import { type Evidence, GROUNDS } from '../wording.js';
import { type Conditions, conditionsOf } from './conditions.js';

const AS_WIRES: Evidence = {
  method: 'proof',
  text: 'each vector passes through by itself, so the cells can receive just the rows that they could with wires for registers',
};

const KINDS: Record<Conditions['kind'], string> = {
  bilateral: 'a bilateral row',
  'loaded-state': 'a chain of cells with loaded state',
  'finite-state': 'a chain of finite-state cells',
};

function structureOf(netlist: Netlist, conditions?: Conditions): string {
  const flipFlops = plural(registersOf(netlist).cells.length, 'flip-flop');
  const loops = hasFeedback(netlist)
    ? 'feedback'
    : `a latency of ${plural(timingOf(netlist).latency, 'clock')}`;
  return `${conditions ? KINDS[conditions.kind] : 'clocked'}, with ${flipFlops} and ${loops}`;
}

/** In test mode too, no input is read in two clocks. */
function onlyDelays(netlist: Netlist): boolean {
  if (!actsAsWires(netlist)) return false;
  const { from, to } = timingOf(netlist);
  return from.every((first, net) => net < 2 || first === to[net]);
}

/** Tries to prove untestable each fault that the best test found leaves. */
function faultsLeft({ family, model }: Subject, { netlist, vectors }: Design): Omit<Answers, 'growth'> {
  if (model.normalOnly) return { findings: [], grounds: [] };
  const faults = undetectedByClocks(netlist, vectors, { model, testReset: false });
  const prover = new SequenceProver(netlist);
  const obstacles = faults
    .list()
    .filter((target) => !prover.isSpent && prover.cannotShow(target, false, inductionDepth(netlist)))
    .map(({ site, fault }): Obstacle => ({
      kind: fault.effects.length > 0 ? 'no-sequence' : 'no-effect',
      site,
      faults: [fault],
    }));
  const { parameters } = family.requested;
  const [count, undecided] = [faultsIn(obstacles), faults.undetectedCount - faultsIn(obstacles)];
  return {
    untestable: { parameters, count, undecided },
    findings: findingsOf(netlist, model, obstacles),
    grounds: [GROUNDS.faultProofs(parameters, undecided)],
  };
}

/** `analyseWires` is the analysis for arrays with no registers. Only what it holds against an array carries over. */
export function analyseClocked(subject: Subject, analyseWires: (subject: Subject) => Answers): Answers {
  const { family } = subject;
  const { netlist } = family.requested;
  const conditions = conditionsOf(netlist);
  const own = { structure: structureOf(netlist, conditions), conditions };
  const wires = onlyDelays(netlist) ? analyseWires({ ...subject, family: asWires(family) }) : undefined;
  const isSettled = wires !== undefined && (wires.growth === 'growing' || (wires.untestable?.count ?? 0) > 0);
  // The clocks for one size are slow to generate, and only say which faults have no test.
  const design = isSettled
    ? findConstantTest(STRATEGIES, family, asWritten(subject))
    : designTest(family, asWritten(subject));
  const known = isSettled
    ? { ...wires, grounds: [AS_WIRES, ...wires.grounds] }
    : faultsLeft(subject, design!);
  const found =
    design && design.sizes.ground !== 'none' ? constantTestOf(design) : { grounds: [GROUNDS.noPattern] };
  return { ...known, ...own, ...found, grounds: [...known.grounds, ...found.grounds] };
}
