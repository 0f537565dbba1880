import { beforeAll, expect, test } from 'vitest';
import { askInTurn, decide, inheritProofs, isProved } from '../../src/atpg/proofs.js';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { typeOfCell } from '../../src/ir/netlist.js';
import { withSatAtpg } from '../../src/sat/sat-atpg.js';
import { loadSolver } from '../../src/sat/solver.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { range } from '../../src/support/collections.js';
import { circuitOf } from '../support/helpers.js';

beforeAll(loadSolver);

test.each([
  [0.001, 400, 400],
  [0.01, 400, 13],
  [0.01, 150, 100],
])('at %f of the budget for each of %i sites, %i are asked', (cost, sites, asked) => {
  const prover = { spent: 0 };
  let count = 0;
  expect(askInTurn(prover, range(sites), () => (prover.spent = cost * ++count + 1e-9))).toBe(asked === sites);
  expect(count).toBe(asked);
});

test('a fault with no test in the source is harmless behind a test point, and may have a test there', () => {
  const { netlist: source } =
    circuitOf(`cell both(x, y) -> (z) { z = x & y; } cell either(x, y) -> (z) { z = x | y; }
    array top { input a, b; output y; g = both(a, b); h = either(g, a); y = h; }`);
  const faults = new FaultList(source, FAULT_MODELS.cell).undetectedIn(0);
  const proved = withSatAtpg(source, false, (prover) =>
    faults.filter((fault) => decide(prover, 0, fault, faults) === 'untestable'),
  );
  expect(proved.map(({ effects }) => effects[0].row)).toEqual([2, 3]);
  const edit = { kind: 'observe', on: 'outputs', at: Int32Array.of(source.outputStart[0]), reason: '' };
  const { netlist, cellOf } = applyEdits(source, [edit]);
  inheritProofs(source, netlist, cellOf);
  expect(faults.filter((fault) => isProved(netlist, true, cellOf[0], fault))).toEqual(proved);
  expect(faults.filter((fault) => isProved(netlist, false, cellOf[0], fault))).toEqual([]);
});

test('once a hard row has been found in vain, errors are refuted first, and only those that have no way out', () => {
  const key = 4093 * 3001;
  const { netlist } = circuitOf(`import "dftc/multiplier.arr";
    cell check(ok, x, want) -> (z) { z = ok & ~(x ^ want); }
    cell both(x, y) -> (z) { z = x & y; } cell either(x, y) -> (z) { z = x | y; }
    array top { input a[12], b[12], c[2]; output y[2]; m = multiplier<12>(a, b);
      for k in 0..24 { is[k] = check(k == 0 ? 1 : is[k - 1], m.p[k], ${key} / 2 ** k % 2); }
      for k in 0..2 { g[k] = both(is[23], c[k]); h[k] = either(g[k], c[k]); y[k] = h[k]; }
    }`);
  const [first, second] = range(netlist.cellCount).filter(
    (cell) => typeOfCell(netlist, cell).name === 'both',
  );
  const faults = new FaultList(netlist, FAULT_MODELS.cell).undetectedIn(first);
  const plainRows = (prover) =>
    faults.filter((fault) => prover.isPlainlyUntestable(second, fault)).map(({ effects }) => effects[0].row);
  withSatAtpg(netlist, false, (prover) => {
    expect(plainRows(prover.metered(1))).toEqual([]);
    expect(decide(prover, first, faults[3], [])).toBe('untestable');
    expect(plainRows(prover)).toEqual([1, 3]);
  });
});
