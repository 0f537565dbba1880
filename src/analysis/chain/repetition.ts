/*
 * Friedman's conditions, made exact. One vector tests a fault in many stages when the error from each of them shows.
 * So a situation is the good state and the set of wrong states that must still show, and a move may claim the fault
 * for its stage. A claim on a cycle of situations can be pumped, and serves a fixed share of any length. Any other is
 * made once at most by a vector. So a bounded test exists exactly when, wherever the fault is testable far from both
 * ends, a claim on a cycle can be reached from the head, and can reach the tail, in just that many stages.
 */

import type { CellFault, Effect, FaultModel } from '../../faults/models.js';
import type { Family } from '../../ir/family.js';
import { Budget, unlessExhausted } from '../../support/budget.js';
import { getOrAdd, groupBy, range, sortedSet } from '../../support/collections.js';
import { type Adjacency, buildAdjacency, stronglyConnected } from '../../support/graph.js';
import { orbit } from '../../support/orbit.js';
import { findChain, type Shape, stepsOf } from './chain.js';
import { flipsByRow, Flow, follow, SHOWN } from './flow.js';
import { rowAt, stateAfter, type Step, wordAt } from './steps.js';

/** The good state, and then the wrong ones in order. */
type Situation = readonly number[];

/** In situations and choices tried. */
const STEPS = { flow: 4_000_000, repetition: 1_500_000 };

/** A fault of one step of the stage. */
export interface Target {
  readonly position: number;
  readonly fault: CellFault;
}

interface Question {
  readonly shape: Shape;
  /** Says where a fault needs a test. */
  readonly flow: Flow;
  /** Without it, the vectors need only apply one of the fault's rows. */
  readonly followErrors: boolean;
  readonly budget: Budget;
}

const effectKey = ({ row, flips }: Effect): string => `${row} ${flips}`;

/** Undefined where an error dies. With `flips`, the fault is claimed here. */
function move(step: Step, [good, ...wrong]: Situation, choice: number, flips = 0): Situation | undefined {
  const word = wordAt(step, good, choice);
  const next = stateAfter(step, good, word);
  const errors = wrong.map((state) => follow(step, step.observed, word, state, wordAt(step, state, choice)));
  if (flips) errors.push(follow(step, step.observed, word, good, word ^ flips));
  return errors.includes(next) ? undefined : [next, ...sortedSet(errors.filter((state) => state !== SHOWN))];
}

function survives(steps: readonly Step[], start: Situation, budget: Budget): boolean {
  let situations = [start];
  for (const step of steps) {
    if (situations.some(({ length }) => length === 1)) return true;
    budget.spend(situations.length);
    const moved = situations.flatMap((each) => step.choices.map((choice) => move(step, each, choice)));
    situations = [
      ...new Map(moved.filter((each) => each !== undefined).map((each) => [each.join(), each])).values(),
    ];
  }
  return situations.some(({ length }) => length === 1);
}

interface Claim extends Effect {
  readonly position: number;
  readonly from: number;
  readonly to: number;
}

interface Graph {
  readonly forward: Adjacency;
  readonly backward: Adjacency;
  readonly starts: readonly number[];
  readonly ends: readonly number[];
  /** Those that lie on a cycle. */
  readonly claims: readonly Claim[];
}

function buildGraph({ shape, flow, followErrors, budget }: Question, targets: readonly Target[]): Graph {
  const { head, stage, tail } = shape;
  const flipsAt = stage.map((_, at) =>
    flipsByRow(targets.filter(({ position }) => position === at).map(({ fault }) => fault)),
  );
  const nodes: { position: number; situation: Situation }[] = [];
  const ids = new Map<string, number>();
  const idOf = (position: number, situation: Situation): number =>
    getOrAdd(ids, `${position} ${situation.join()}`, () => nodes.push({ position, situation }) - 1);
  const starts = [...flow.reachThrough(head, flow.atStart).items].map((state) => idOf(0, [state]));
  const edges: Claim[] = [];
  for (const [from, { position, situation }] of nodes.entries()) {
    const step = stage[position];
    for (const choice of step.choices) {
      const row = rowAt(step, situation[0], choice);
      for (const flips of flipsAt[position].get(row) ?? [0]) {
        budget.spend(situation.length + 2);
        const next = move(step, situation, choice, followErrors ? flips : 0);
        if (next) edges.push({ position, row, flips, from, to: idOf((position + 1) % stage.length, next) });
      }
    }
  }
  const forward = buildAdjacency(nodes.length, (add) => edges.forEach(({ from, to }) => add(from, to)));
  const component = stronglyConnected(forward);
  return {
    forward,
    backward: buildAdjacency(nodes.length, (add) => edges.forEach(({ from, to }) => add(to, from))),
    starts,
    ends: range(nodes.length).filter(
      (id) => nodes[id].position === 0 && survives(tail, nodes[id].situation, budget),
    ),
    claims: edges.filter(({ flips, from, to }) => flips && component[from] === component[to]),
  };
}

function walk(
  { start, items }: Adjacency,
  from: readonly number[],
  steps: number,
  budget: Budget,
): readonly number[] {
  let nodes = from;
  for (let left = steps; left > 0; left--) {
    budget.spend(1 + (nodes.length >> 2));
    const next = new Set<number>();
    for (const node of nodes) for (let at = start[node]; at < start[node + 1]; at++) next.add(items[at]);
    nodes = [...next];
  }
  return sortedSet(nodes);
}

/** Of the faults at one position, those that are testable somewhere deep in the chain where no claim on a cycle serves. */
function stuckAt(
  { shape, flow, budget }: Question,
  graph: Graph,
  position: number,
  faults: readonly CellFault[],
): CellFault[] {
  const { head, stage, tail } = shape;
  const { forward, backward, starts, ends } = graph;
  const [before, after] = [stage.slice(0, position), stage.slice(position + 1)];
  const keyOf = ({ states, nodes }: { states: { id: number }; nodes: readonly number[] }): string =>
    `${states.id} ${nodes.join()}`;

  const lefts = orbit(
    {
      states: flow.reachThrough([...head, ...before], flow.atStart),
      nodes: walk(forward, starts, position, budget),
    },
    ({ states, nodes }) => ({
      states: flow.reachThrough([...stage.slice(position), ...before], states),
      nodes: walk(forward, nodes, stage.length, budget),
    }),
    keyOf,
  );
  const rights = orbit(
    {
      states: flow.showThrough([...after, ...tail], flow.atEnd),
      nodes: walk(backward, ends, after.length, budget),
    },
    ({ states, nodes }) => ({
      states: flow.showThrough([...after, ...stage.slice(0, position + 1)], states),
      nodes: walk(backward, nodes, stage.length, budget),
    }),
    keyOf,
  );
  const claims = graph.claims.filter((claim) => claim.position === position);
  const stuck = new Set<CellFault>();
  for (const left of lefts.cycle) {
    for (const right of rights.cycle) {
      budget.spend(left.nodes.length + right.nodes.length + claims.length);
      const [reached, reaching] = [new Set(left.nodes), new Set(right.nodes)];
      const served = new Set(
        claims.filter(({ from, to }) => reached.has(from) && reaching.has(to)).map(effectKey),
      );
      const untestable = new Set(
        flow.missedAt(stage[position], left.states, right.states).map(({ fault }) => fault),
      );
      for (const fault of faults) {
        if (!untestable.has(fault) && !fault.effects.some((effect) => served.has(effectKey(effect))))
          stuck.add(fault);
      }
    }
  }
  return faults.filter((fault) => stuck.has(fault));
}

/**
 * The targets that no bounded number of vectors detects in every stage where they are testable. One graph serves
 * them all, since a run stays valid when the claims of other faults are left out.
 */
function unrepeatable(question: Question, targets: readonly Target[]): Target[] {
  const graph = buildGraph(question, targets);
  return [...groupBy(targets, ({ position }) => position)].flatMap(([position, here]) =>
    stuckAt(
      question,
      graph,
      position,
      here.map(({ fault }) => fault),
    ).map((fault) => ({ position, fault })),
  );
}

/** The flow table of a chain, which must also serve the steps of `own`. It throws where its budget runs out. */
export function flowOf(shape: Shape, model: FaultModel, own: readonly Step[] = []): Flow {
  return new Flow([own, stepsOf(shape, 0), stepsOf(shape, 2)], model.normalOnly, new Budget(STEPS.flow));
}

/**
 * The faults that stand in the way of a constant test, each with whether its row can be applied again and again.
 * Undefined where none was found before the budget ran out.
 */
export function obstaclesToRepetition(
  shape: Shape,
  flow: Flow,
): (Target & { rowRepeats: boolean })[] | undefined {
  const targets = shape.stage.flatMap(({ faults }, position) =>
    faults.map((fault): Target => ({ position, fault })),
  );
  const found: (Target & { rowRepeats: boolean })[] = [];
  const examine = (groups: readonly Target[][]): boolean | undefined => {
    const question = { shape, flow, followErrors: true, budget: new Budget(STEPS.repetition) };
    return unlessExhausted(() => {
      for (const group of groups) {
        const stuck = unrepeatable(question, group);
        const neverAgain = groupBy(
          unrepeatable({ ...question, followErrors: false }, stuck),
          ({ fault }) => fault,
        );
        for (const { position, fault } of stuck)
          found.push({
            position,
            fault,
            rowRepeats: !neverAgain.get(fault)?.some((each) => each.position === position),
          });
      }
      return true;
    });
  };
  // With many states, the errors of all faults together make far more situations than those of each alone.
  const finished = examine([targets]) ?? examine(targets.map((target) => [target]));
  return finished || found.length > 0 ? found : undefined;
}

/** Whether the array is a chain whose flow table shows that a constant test exists as it is written. */
export function hasConstantTest(family: Family, model: FaultModel): boolean {
  const chain = findChain(family, model);
  return (
    chain !== undefined &&
    unlessExhausted(() => obstaclesToRepetition(chain, flowOf(chain, model)))?.length === 0
  );
}
