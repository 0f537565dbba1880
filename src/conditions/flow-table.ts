/*
 * Decides a chain exactly from its flow table: Kautz's conditions say which faults have a test, and Friedman's whether
 * a constant one exists.
 */

import { type Chain, findChain, stepsOf } from '../analysis/chain/chain.js';
import type { Flow } from '../analysis/chain/flow.js';
import { flowOf, obstaclesToRepetition } from '../analysis/chain/repetition.js';
import type { Reading } from '../analysis/chain/steps.js';
import type { Circuit } from '../ir/family.js';
import { unlessExhausted } from '../support/budget.js';
import { range } from '../support/collections.js';
import { modulo } from '../support/numbers.js';
import { orbit } from '../support/orbit.js';
import type { Analysis, Answers, Subject } from './analysis.js';
import { faultsIn, findingsOf, type Obstacle, untestableKind } from './findings.js';
import { GROUNDS, STRUCTURES } from './wording.js';

function untestableIn({ steps, sites }: Reading, flow: Flow): Obstacle[] {
  return flow.untestableIn(steps).flatMap((missed, at) =>
    missed.map(({ fault, excited }) => ({
      kind: untestableKind(fault, excited),
      site: sites[at],
      faults: [fault],
    })),
  );
}

/** The first size, from the requested one up, that has untestable faults. */
function firstUntestable({ family }: Subject, chain: Chain, flow: Flow, own: Reading): Circuit | undefined {
  const { head, stage, tail, requestedStages } = chain;
  const hasAny = (steps: Reading['steps']): boolean =>
    flow.untestableIn(steps).some(({ length }) => length > 0);
  if (hasAny(own.steps)) return family.requested;
  const left = flow.reachRepeating(stage, flow.reachThrough(head, flow.atStart));
  const right = orbit(
    flow.showThrough(tail, flow.atEnd),
    (pairs) => flow.showThrough(stage, pairs),
    ({ id }) => id,
  );
  // Beyond both orbits, the surroundings of every step depend only on the length modulo their cycles.
  const settled = left.items.length + right.items.length + 1;
  const period = left.cycle.length * right.cycle.length;
  for (const stages of range(settled + period).map((more) => requestedStages + more)) {
    const alike = Math.min(stages, settled + modulo(stages - settled, period));
    const circuit = hasAny(stepsOf(chain, alike)) ? chain.circuitWith(stages) : undefined;
    if (circuit) return circuit;
  }
  return undefined;
}

function decideUntestable(subject: Subject, chain: Chain, flow: Flow, own: Reading): Partial<Answers> {
  const circuit = firstUntestable(subject, chain, flow, own);
  const obstacles = circuit ? untestableIn(chain.read(circuit)!, flow) : [];
  const { parameters, netlist } = circuit ?? subject.family.requested;
  return {
    untestable: { parameters, count: faultsIn(obstacles), undecided: 0 },
    findings: findingsOf(netlist, subject.model, obstacles),
  };
}

function decideGrowth({ model }: Subject, chain: Chain, flow: Flow): Partial<Answers> {
  const { netlist, sites } = chain.sample;
  const obstacles = obstaclesToRepetition(chain, flow)?.map(({ position, fault, rowRepeats }): Obstacle => ({
    kind: rowRepeats ? 'error-masked' : 'row-cannot-repeat',
    site: sites[position],
    faults: [fault],
  }));
  if (!obstacles) return {};
  return {
    growth: obstacles.length > 0 ? 'growing' : 'constant',
    findings: findingsOf(netlist, model, obstacles),
  };
}

/** Decides one-dimensional arrays exactly. */
export const flowTableProcedure: Analysis = (subject) => {
  const { family, model, onProgress } = subject;
  onProgress('looking for a chain');
  const chain = findChain(family, model);
  const own = chain?.read(family.requested);
  if (!chain || !own) return undefined;

  onProgress('following the flow table');
  const { stage, sample } = chain;
  const cells = sample.sites.filter((site) => site >= 0).length;
  const structure = STRUCTURES.chain(cells, Math.min(...stage.map(({ width }) => width)));
  const decided = unlessExhausted((): Partial<Answers> => {
    const flow = flowOf(chain, model, own.steps);
    const untestable = model.normalOnly ? {} : decideUntestable(subject, chain, flow, own);
    const { growth, findings = [] } = decideGrowth(subject, chain, flow);
    return {
      ...untestable,
      growth,
      findings: [...(untestable.findings ?? []), ...findings],
      grounds: growth
        ? [GROUNDS.flowTable(chain, growth)]
        : [...(model.normalOnly ? [] : [GROUNDS.flowTableFaults]), GROUNDS.flowTableTooLarge],
    };
  });
  return { structure, grounds: [GROUNDS.flowTableTooLarge], ...decided };
};
