import type { CellFault } from '../../sim/fault-models.js';
import { getOrAdd, range } from '../../support/collections.js';
import { type Adjacency, buildAdjacency, stronglyConnected } from '../../support/graph.js';
import type { Budget } from '../budget.js';
import { orbit, sortedSet } from '../orbit.js';
import type { Shape } from './chain.js';
import { flipsIn, type Flow, follow, SHOWN } from './flow.js';
import { rowAt, stateAfter, type Step, wordAt } from './steps.js';

/*
 * Friedman's conditions, made exact. One vector tests a fault in many stages when the error from each of them shows.
 * So a situation is the good state and the set of wrong states that must still show, and a move may claim the fault
 * for its stage. A claim on a cycle of situations can be pumped, and serves a fixed share of any length. Any other is
 * made once at most by a vector. So a bounded test exists exactly when, wherever the fault is testable far from both
 * ends, a claim on a cycle can be reached from the head, and can reach the tail, in just that many stages.
 */

/** The good state, and then the wrong ones in order. */
type Situation = readonly number[];

/** A fault of one step of the stage. */
export interface Target {
  readonly position: number;
  readonly fault: CellFault;
}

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

interface Graph {
  readonly forward: Adjacency;
  readonly backward: Adjacency;
  readonly starts: readonly number[];
  readonly ends: readonly number[];
  /** The claims that lie on a cycle. */
  readonly claims: readonly (readonly [from: number, to: number])[];
}

function buildGraph(shape: Shape, flow: Flow, target: Target, followErrors: boolean, budget: Budget): Graph {
  const { head, stage, tail } = shape;
  const nodes: { position: number; situation: Situation }[] = [];
  const ids = new Map<string, number>();
  const idOf = (position: number, situation: Situation): number =>
    getOrAdd(ids, `${position} ${situation.join()}`, () => nodes.push({ position, situation }) - 1);
  const starts = [...flow.reachThrough(head, flow.atStart).items].map((state) => idOf(0, [state]));
  const edges: [number, number][] = [];
  const claims: [number, number][] = [];
  for (const [from, { position, situation }] of nodes.entries()) {
    const step = stage[position];
    const link = (next: Situation | undefined, ...lists: [number, number][][]): void => {
      if (next) for (const list of lists) list.push([from, idOf((position + 1) % stage.length, next)]);
    };
    budget.spend(situation.length + 4);
    for (const choice of step.choices) {
      link(move(step, situation, choice), edges);
      const flips = position === target.position && flipsIn(target.fault, rowAt(step, situation[0], choice));
      if (flips) link(move(step, situation, choice, followErrors ? flips : 0), edges, claims);
    }
  }
  const [forward, backward] = [0, 1].map((end) =>
    buildAdjacency(nodes.length, (add) => edges.forEach((edge) => add(edge[end], edge[1 - end]))),
  );
  const component = stronglyConnected(forward);
  return {
    forward,
    backward,
    starts,
    ends: range(nodes.length).filter(
      (id) => nodes[id].position === 0 && survives(tail, nodes[id].situation, budget),
    ),
    claims: claims.filter(([from, to]) => component[from] === component[to]),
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

/**
 * Whether a bounded number of vectors detects a fault in every stage where `flow` finds it testable.
 * Without `followErrors`, whether they merely apply one of its rows there.
 */
export function repeats(
  shape: Shape,
  flow: Flow,
  target: Target,
  followErrors: boolean,
  budget: Budget,
): boolean {
  const { head, stage, tail } = shape;
  const { position, fault } = target;
  const { forward, backward, starts, ends, claims } = buildGraph(shape, flow, target, followErrors, budget);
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
  return lefts.cycle.every((left) =>
    rights.cycle.every((right) => {
      budget.spend(left.nodes.length + right.nodes.length);
      if (flow.missedAt(stage[position], left.states, right.states).some((each) => each.fault === fault))
        return true;
      const [reached, reaching] = [new Set(left.nodes), new Set(right.nodes)];
      return claims.some(([from, to]) => reached.has(from) && reaching.has(to));
    }),
  );
}
