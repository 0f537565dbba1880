import type { Circuit } from '../../frontends/arr/elaborate.js';
import { groupBy, range } from '../../support/collections.js';
import { modulo } from '../../support/numbers.js';
import type { Analysis, Answers, Subject } from '../analysis.js';
import { Budget, unlessExhausted } from '../../support/budget.js';
import { faultsIn, findingsOf, type Obstacle, untestableKind } from '../findings.js';
import { orbit } from '../../support/orbit.js';
import { GROUNDS, STRUCTURES } from '../wording.js';
import { type Chain, findChain, stepsOf } from '../../analysis/chain/chain.js';
import { Flow } from '../../analysis/chain/flow.js';
import { type Target, unrepeatable } from './repetition.js';
import type { Reading } from '../../analysis/chain/steps.js';

const STEPS = { flow: 4_000_000, repetition: 1_500_000 };

function untestableIn({ steps, units }: Reading, flow: Flow): Obstacle[] {
  return flow.untestableIn(steps).flatMap((missed, at) =>
    missed.map(({ fault, excited }) => ({
      kind: untestableKind(fault, excited),
      unit: units[at],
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
  const byId = ({ id }: { id: number }): number => id;
  const left = orbit(
    flow.reachThrough(head, flow.atStart),
    (states) => flow.reachThrough(stage, states),
    byId,
  );
  const right = orbit(flow.showThrough(tail, flow.atEnd), (pairs) => flow.showThrough(stage, pairs), byId);
  // Beyond both orbits, the surroundings of every step depend only on the length modulo their cycles.
  const settled = left.length + right.length + 1;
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

function decideGrowth({ model }: Subject, shape: Chain, flow: Flow): Partial<Answers> {
  const { stage, sample } = shape;
  const targets = stage.flatMap(({ faults }, position) =>
    faults.map((fault): Target => ({ position, fault })),
  );
  const obstacles: Obstacle[] = [];
  const examine = (groups: readonly Target[][]): boolean | undefined => {
    const question = { shape, flow, followErrors: true, budget: new Budget(STEPS.repetition) };
    return unlessExhausted(() => {
      for (const group of groups) {
        const stuck = unrepeatable(question, group);
        const neverAgain = groupBy(
          unrepeatable({ ...question, followErrors: false }, stuck),
          ({ fault }) => fault,
        );
        for (const { position, fault } of stuck) {
          const kind = neverAgain.get(fault)?.some((each) => each.position === position)
            ? 'row-cannot-repeat'
            : 'error-masked';
          obstacles.push({ kind, unit: sample.units[position], faults: [fault] });
        }
      }
      return true;
    });
  };
  // With many states, the errors of all faults together make far more situations than those of each alone.
  const finished = examine([targets]) ?? examine(targets.map((target) => [target]));
  if (obstacles.length > 0)
    return { growth: 'growing', findings: findingsOf(sample.netlist, model, obstacles) };
  return finished ? { growth: 'constant' } : {};
}

/** Decides one-dimensional arrays exactly. */
export const flowTableProcedure: Analysis = (subject) => {
  const { family, model, onProgress } = subject;
  onProgress('looking for a chain');
  const chain = findChain(family, model);
  const own = chain?.read(family.requested);
  if (!chain || !own) return undefined;

  onProgress('following the flow table');
  const { stage, sample, stride, seen } = chain;
  const cells = sample.units.filter((unit) => unit >= 0).length;
  const structure = STRUCTURES.chain(cells, Math.min(...stage.map(({ width }) => width)));
  const decided = unlessExhausted((): Partial<Answers> => {
    const chains = [own.steps, stepsOf(chain, 0), stepsOf(chain, 2)];
    const flow = new Flow(chains, model.normalOnly, new Budget(STEPS.flow));
    const untestable = model.normalOnly ? {} : decideUntestable(subject, chain, flow, own);
    const { growth, findings = [] } = decideGrowth(subject, chain, flow);
    return {
      ...untestable,
      growth,
      findings: [...(untestable.findings ?? []), ...findings],
      grounds: growth
        ? [GROUNDS.flowTable(family, stride, seen, growth)]
        : [...(model.normalOnly ? [] : [GROUNDS.flowTableFaults]), GROUNDS.flowTableTooLarge],
    };
  });
  return { structure, grounds: [GROUNDS.flowTableTooLarge], ...decided };
};
