/* The theorems are those of Blanton and Hayes on the testability of divergent trees. */

import type { CellFault } from '../../faults/models.js';
import type { Budget } from '../../support/budget.js';
import { getOrAdd, range, sortedSet } from '../../support/collections.js';
import { buildAdjacency, stronglyConnected } from '../../support/graph.js';
import { orbit } from '../../support/orbit.js';
import { childStates, controlsOf, rowOf, statesOf, type Tree } from './tree.js';

const LONGEST_CONTROL_PERIOD = 3;

function flipsIn({ effects }: CellFault, row: number): number {
  return effects.find((effect) => effect.row === row)?.flips ?? 0;
}

function allChildStates(tree: Tree): number[][] {
  return statesOf(tree).flatMap((state) =>
    controlsOf(tree).map((control) => childStates(tree, state, control)),
  );
}

/** Theorems 1 and 2: each branch must be able to carry each state. */
export function missingStates(tree: Tree): { branch: number; state: number }[] {
  const given = allChildStates(tree);
  return tree.branches.flatMap((_, branch) =>
    statesOf(tree)
      .filter((state) => !given.some((children) => children[branch] === state))
      .map((state) => ({ branch, state })),
  );
}

/** Theorem 2: some control value must tell any two states apart. */
export function confusedStates(tree: Tree): [number, number][] {
  const behaviour = statesOf(tree).map((state) =>
    controlsOf(tree)
      .map((control) => childStates(tree, state, control))
      .join(),
  );
  return behaviour.flatMap((own, state): [number, number][] =>
    behaviour.indexOf(own) < state ? [[behaviour.indexOf(own), state]] : [],
  );
}

/** Theorem 3: some row must hand each state to all children. */
export function statesNotBroadcast(tree: Tree): number[] {
  const given = allChildStates(tree);
  return statesOf(tree).filter(
    (state) => !given.some((children) => children.every((child) => child === state)),
  );
}

/** Theorem 3: the control must matter. */
export function controlIsIdle(tree: Tree): boolean {
  const behaviour = controlsOf(tree).map((control) =>
    statesOf(tree)
      .map((state) => childStates(tree, state, control))
      .join(),
  );
  return behaviour.length > 1 && new Set(behaviour).size === 1;
}

/** Theorem 4, the necessary half: the faults whose rows occur at any depth of the path that always takes `branch`, but never twice. */
export function faultsThatCannotRepeat(
  tree: Tree,
  branch: number,
  faults: readonly CellFault[],
): CellFault[] {
  const moves = statesOf(tree).flatMap((state) =>
    controlsOf(tree).map((control) => ({
      state,
      row: rowOf(tree, state, control),
      next: childStates(tree, state, control)[branch],
    })),
  );
  const component = stronglyConnected(
    buildAdjacency(statesOf(tree).length, (add) => moves.forEach(({ state, next }) => add(state, next))),
  );
  const deep = orbit(
    tree.rootStates,
    (states) => sortedSet(moves.filter(({ state }) => states.includes(state)).map(({ next }) => next)),
    (states) => states.join(),
  ).cycle.flat();
  return faults.filter((fault) => {
    const exciting = moves.filter(({ state, row }) => deep.includes(state) && flipsIn(fault, row));
    return exciting.length > 0 && exciting.every(({ state, next }) => component[state] !== component[next]);
  });
}

/** A state at the root, and the control of each level in turn, repeated. */
interface Pattern {
  readonly root: number;
  readonly controls: readonly number[];
}

function patternsOfPeriod(tree: Tree, period: number, budget: Budget): Pattern[] {
  const count = controlsOf(tree).length;
  budget.spend(count ** period * tree.rootStates.length);
  return range(count ** period).flatMap((word) => {
    const controls = range(period).map((level) => Math.floor(word / count ** level) % count);
    return tree.rootStates.map((root) => ({ root, controls }));
  });
}

/** Whether some path keeps two states apart for ever, from a level with this phase of the controls. */
function staysApart(
  tree: Tree,
  { controls }: Pattern,
  phase: number,
  good: number[],
  wrong: number[],
): boolean {
  const apart = (first: number[], second: number[]): string[] =>
    first.flatMap((state, branch) => (state === second[branch] ? [] : `${state} ${second[branch]}`));
  const { cycle } = orbit(
    { at: phase % controls.length, pairs: apart(good, wrong) },
    ({ at, pairs }) => {
      const next = pairs.flatMap((pair) => {
        const [first, second] = pair
          .split(' ')
          .map((state) => childStates(tree, Number(state), controls[at]));
        return apart(first, second);
      });
      return { at: (at + 1) % controls.length, pairs: [...new Set(next)].sort() };
    },
    ({ at, pairs }) => `${at} ${pairs.join()}`,
  );
  return cycle[0].pairs.length > 0;
}

function servesEveryCell(
  tree: Tree,
  patterns: readonly Pattern[],
  faults: readonly CellFault[],
  budget: Budget,
): boolean {
  const period = patterns[0].controls.length;
  const known = new Map<string, boolean>();
  const detects = (fault: CellFault, vector: number, phase: number, state: number): boolean => {
    const control = patterns[vector].controls[phase];
    const flips = flipsIn(fault, rowOf(tree, state, control));
    budget.spend();
    return (
      flips !== 0 &&
      getOrAdd(known, `${vector} ${phase} ${state} ${flips}`, () =>
        staysApart(
          tree,
          patterns[vector],
          phase + 1,
          childStates(tree, state, control),
          childStates(tree, state, control, flips),
        ),
      )
    );
  };
  // A cell is known by the phase of its level and its state under each vector, and only so many of those exist.
  const cells = new Map([['', { phase: 0, states: patterns.map(({ root }) => root) }]]);
  for (const { phase, states } of cells.values()) {
    if (!faults.every((fault) => states.some((state, vector) => detects(fault, vector, phase, state))))
      return false;
    const children = states.map((state, vector) =>
      childStates(tree, state, patterns[vector].controls[phase]),
    );
    for (const branch of range(tree.branches.length)) {
      const child = { phase: (phase + 1) % period, states: children.map((each) => each[branch]) };
      cells.set(`${child.phase} ${child.states.join()}`, child);
    }
  }
  return true;
}

/** Theorem 4, the sufficient half: the size of a set of repeating controls that tests every cell at any depth. */
export function constantTestSize(
  tree: Tree,
  faults: readonly CellFault[],
  budget: Budget,
): number | undefined {
  for (let period = 1; period <= LONGEST_CONTROL_PERIOD; period++) {
    const patterns = patternsOfPeriod(tree, period, budget);
    if (servesEveryCell(tree, patterns, faults, budget)) return patterns.length;
  }
  return undefined;
}
