/*
 * Any number of faulty cells, in chains and grids. The test is constructed and not searched for: from Dias's loop tests
 * for a chain, and from Schlag and Ferguson's separable cells for a grid.
 */

import { InputError, orInputError } from '../../diagnostics/diagnostic.js';
import type { Family } from '../../ir/family.js';
import { inOnePhase } from '../../verify/recipe.js';
import { type Goals, once, type Proposals, type Strategy } from '../strategy.js';
import { MEASURED_GRID_CELLS } from './budget.js';
import { construct } from './construction.js';

const GRID_GROWTH =
  'with several faulty cells, each row and column of a grid needs vectors of its own; Schlag and Ferguson prove ' +
  'that no constant set exists for a carry-save multiplier, or even for a grid of buffers';

function* propose(family: Family, goals: Goals): Proposals {
  const { requested } = family;
  goals.onProgress('building the test for several faulty cells');
  const own = construct(requested.netlist, goals);
  const at = once((circuit) => {
    const test =
      circuit === requested
        ? own
        : orInputError(() => construct(circuit.netlist, { addHardware: goals.addHardware }));
    return test instanceof InputError ? undefined : inOnePhase(test);
  });
  if (own.mostVectors === Infinity) {
    const law = {
      law: 'linear',
      basis: `the construction is linear in the number of rows, columns and diagonals: ${GRID_GROWTH}`,
    } as const;
    return void (yield {
      reuse: 'one-size',
      reason: GRID_GROWTH,
      detects: 'most',
      at,
      measuredCells: MEASURED_GRID_CELLS,
      law,
    });
  }
  yield { reuse: 'searched-again', vectors: own.vectors.count, detects: 'harmful', at };
}

export const multiCellStrategy: Strategy = {
  name: 'multi-cell',
  summary: 'a construction for any number of faulty cells',
  needs: 'a combinational chain or grid, and a fault model of several cells',
  scope: 'multi-cell',
  honours: [],
  propose,
  follow: (_plan, family, goals) => propose(family, goals),
};
