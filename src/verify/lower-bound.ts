import { type Netlist, typeOfCell } from '../ir/netlist.js';
import type { Vectors } from '../ir/vectors.js';
import { FaultList } from '../sim/fault-list.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { normalInputs } from './assertions.js';
import { liveNets, markedOutputs } from '../ir/liveness.js';
import { and } from '../sat/formulas.js';
import { FALSE, type Literal, TRUE, withSolver } from '../sat/solver.js';
import { getOrAdd, range } from '../support/collections.js';
import type { FoldedCell } from '../strategies/periodic/fold.js';
import {
  exclusiveRequirements,
  type TestRequirement,
  requirementOf,
  requirementsOf,
} from '../faults/requirements.js';

const CONFLICTS = 2000;
const known = new Map<string, number>();

/** How many rows one cell must receive, at the least, to meet these needs. Where the solver gives up, a smaller number. */
export function fewestRows(needs: readonly TestRequirement[]): number {
  const choices = needs.map((need) => [...new Set(need.map(({ row }) => row))]);
  const exclusive = exclusiveRequirements(needs).length;
  if (choices.every((rows) => rows.length === 1)) return exclusive;
  return getOrAdd(known, choices.join(' '), () =>
    withSolver((solver) => {
      const applied = new Map<number, Literal>();
      for (const rows of choices)
        solver.add(rows.map((row) => getOrAdd(applied, row, () => solver.variable())));
      let atLeast = range(Math.min(applied.size, 2 * exclusive + 8) + 1).map((count): Literal =>
        count === 0 ? TRUE : FALSE,
      );
      for (const literal of applied.values()) {
        atLeast = atLeast.map((before, count, all) =>
          count === 0 ? TRUE : -and(solver, [-before, -and(solver, [all[count - 1], literal])]),
        );
      }
      let count = exclusive;
      while (count + 1 < atLeast.length && solver.solve([-atLeast[count + 1]], CONFLICTS) === 'unsatisfiable')
        count++;
      return count;
    }),
  );
}

/** The fewest vectors that a labelling of these classes can have. */
export function fewestRowsOfClasses(cells: readonly FoldedCell[], model: FaultModel): number {
  const counts = cells.map(({ type, live, reachable }) =>
    fewestRows(requirementsOf(type, live, model, reachable)),
  );
  return counts.reduce((most, count) => Math.max(most, count), 1);
}

/** The most rows of one cell in which a sample of normal inputs shows some error at a result. */
function rowsSeenToMatter(netlist: Netlist, model: FaultModel, samples: number): number {
  const results = {
    ...netlist,
    ports: netlist.ports.filter((port) => port.direction === 'input' || !port.test),
  };
  const rows = new Map<number, Set<number>>();
  new FaultList(results, model).apply(normalInputs(netlist, samples).vectors, (unit, { effects }) => {
    if (effects.length === 1) getOrAdd(rows, unit, () => new Set<number>()).add(effects[0].row);
  });
  return [...rows.values()].reduce((most, each) => Math.max(most, each.size), 0);
}

const MAX_CELLS_SAMPLED = 20_000;

/**
 * No test that detects the faults that this one must can be shorter: some one cell needs this many different rows.
 * `undetected` is how many faults the test misses.
 */
export function lowerBound(
  netlist: Netlist,
  model: FaultModel,
  vectors: Vectors,
  undetected: number,
): number {
  if (model.normalOnly)
    return Math.max(1, rowsSeenToMatter(netlist, model, netlist.cellCount > MAX_CELLS_SAMPLED ? 64 : 1024));
  const live = liveNets(netlist, model.onGates);
  const missed = undetected > 0 ? new FaultList(netlist, model).apply(vectors) : undefined;
  const bounds = netlist.types.map(() => new Map<readonly CellFault[] | number, number>());
  let most = 1;
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const outputs = markedOutputs(netlist, cell, live);
    const left = missed?.undetectedIn(cell) ?? [];
    const bound = getOrAdd(bounds[netlist.typeOf[cell]], left.length > 0 ? left : outputs, () => {
      const detected = model
        .faults(typeOfCell(netlist, cell), outputs)
        .filter((fault) => !left.includes(fault));
      return fewestRows(detected.map(requirementOf).sort((x, y) => x.length - y.length));
    });
    most = Math.max(most, bound);
  }
  return most;
}
