import { type ClockedDesign, designClockedTest } from '../../strategies/clocked/design.js';
import { asWires } from '../../strategies/pipeline/strategy.js';
import type { Netlist } from '../../ir/netlist.js';
import { hasFeedback, registersOf } from '../../ir/register.js';
import { inductionDepth } from '../../verify/clocked-assessment.js';
import { SequenceProver } from '../../sat/sequence-prover.js';
import { undetectedBy } from '../../sim/sequential/sequence-simulator.js';
import { actsAsWires, timingOf } from '../../analysis/timing.js';
import { plural } from '../../support/text.js';
import type { Evidence, Answers, Subject } from '../analysis.js';
import { faultsIn, findingsOf, type Obstacle } from '../findings.js';
import { GROUNDS } from '../wording.js';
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
function faultsLeft(
  { family, model }: Subject,
  { netlist, vectors }: ClockedDesign,
): Omit<Answers, 'growth'> {
  if (model.normalOnly) return { findings: [], grounds: [] };
  const faults = undetectedBy(netlist, vectors, model, false);
  const prover = new SequenceProver(netlist);
  const obstacles = [...faults.undetected()].flatMap(([unit, left]) =>
    left
      .filter(
        (fault) => !prover.isSpent && prover.cannotShow({ unit, fault }, false, inductionDepth(netlist)),
      )
      .map((fault): Obstacle => ({
        kind: fault.effects.length > 0 ? 'no-sequence' : 'no-effect',
        unit,
        faults: [fault],
      })),
  );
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
  const { family, model, onProgress } = subject;
  const { netlist } = family.requested;
  const conditions = conditionsOf(netlist);
  const own = { structure: structureOf(netlist, conditions), conditions };
  if (onlyDelays(netlist)) {
    const wires = analyseWires({ ...subject, family: asWires(family) });
    if (wires.growth === 'growing' || wires.untestable?.count)
      return { ...wires, ...own, grounds: [AS_WIRES, ...wires.grounds] };
  }
  const design = designClockedTest(family, {
    model,
    addHardware: false,
    optimize: 'vectors',
    onProgress,
    testReset: false,
  });
  const left = faultsLeft(subject, design);
  if (design.growth !== undefined || left.untestable?.undecided)
    return { ...own, ...left, grounds: [...left.grounds, GROUNDS.noPattern] };
  const ground = GROUNDS.simulation(family, design.vectorCount, design.simulated);
  return {
    ...own,
    ...left,
    growth: 'constant',
    vectors: design.vectorCount,
    grounds: [...left.grounds, ground],
  };
}
