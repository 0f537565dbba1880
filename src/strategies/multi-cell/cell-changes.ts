/*
 * Makes a grid's cell separable in Schlag and Ferguson's sense: by flipping entries that normal operation never
 * reaches, or else with one or two test wires.
 */

import { rowsInNormalOperation } from '../../analysis/reachability.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { type CellType, cellType, pinBit } from '../../ir/cell-type.js';
import { describeFlips } from '../../ir/changes.js';
import { coverRows, GateBuilder } from '../../ir/gates.js';
import type { Netlist } from '../../ir/netlist.js';
import { overriddenCell } from '../../ir/test-cells.js';
import { range } from '../../support/collections.js';
import { subsetsOf } from '../../support/subsets.js';
import { freeName } from '../../support/text.js';
import type { Grid, GridPins } from '../../verify/proofs/multi-cell/grid.js';
import { outputsOfLinks, valuesOn } from '../../verify/proofs/multi-cell/rows.js';
import { findRest } from '../../verify/proofs/multi-cell/separable.js';
import { MAX_CHANGE_WORK, MAX_FLIPS } from './budget.js';
import type { SeparableCell } from './hardware.js';

/** A grid that meets Schlag and Ferguson's conditions, and the cell that it took. */
export interface Separation {
  readonly grid: Grid;
  readonly rest: number;
  readonly replacement?: SeparableCell;
}

function separated(grid: Grid, replacement?: SeparableCell): Separation | undefined {
  const found = findRest(grid);
  return 'rest' in found ? { grid, rest: found.rest, replacement } : undefined;
}

/** Changes the fewest entries in rows that normal operation never reaches. */
function inUnusedRows(grid: Grid, netlist: Netlist): Separation | undefined {
  const { type, rows, columns } = grid;
  const { setOf, sets } = rowsInNormalOperation(netlist);
  const reached = [...new Set(rows.lines.flat().map((cell) => sets[setOf[cell]]))];
  const entries = range(type.table.length)
    .filter((row) => !reached.some((occurs) => occurs[row]))
    .flatMap((row) => [...rows.links, ...columns.links].map(({ output }) => ({ row, flip: 1 << output })));
  let tried = 0;
  for (const chosen of subsetsOf(entries, MAX_FLIPS)) {
    if (++tried * type.table.length ** 2 > MAX_CHANGE_WORK) break;
    const table = type.table.slice();
    for (const { row, flip } of chosen) table[row] ^= flip;
    if (!separated({ ...grid, type: { ...type, table } })) continue;
    const changed = overriddenCell(
      type,
      Array.from(table, (word, row) => word ^ type.table[row]),
    );
    return separated(
      { ...grid, type: changed },
      { type: changed, controls: [], description: describeFlips(type, changed) },
    );
  }
  return undefined;
}

/**
 * The links that a cell drives under test. The state is a counter: `pass` steps it through its values other than 0,
 * which stays, and `step` alone through all of them. The column changes in state 1, which tells the states apart.
 */
function wordUnderTest({ type, rows, columns, pins }: Grid, row: number, pass: boolean): number {
  const states = valuesOn(pins.x);
  const state = states.indexOf(row & pins.x);
  const next = pass ? state && (state % (states.length - 1)) + 1 : (state + 1) % states.length;
  const passed = states[next] | ((row & pins.y) ^ (state === 1 ? pins.y & -pins.y : 0));
  return outputsOfLinks([...rows.links, ...columns.links].filter(({ pin }) => passed & pinBit(type, pin)));
}

/** The cell with `added` more inputs, `pass` and then `step`. With both 0 it is the cell as written. */
function withControls(grid: Grid, added: number): CellType {
  const { type, rows, columns } = grid;
  const pins = type.inputs.length;
  const moved = (signal: number): number => (signal < pins ? signal : signal + added);
  const gates = new GateBuilder(
    pins + added,
    type.gates.map((gate) => ({ ...gate, operands: gate.operands.map(moved) })),
  );
  const testing = added === 1 ? pins : gates.add('or', pins, pins + 1);
  const linked = outputsOfLinks([...rows.links, ...columns.links]);
  const results = type.results.map(moved).map((normal, output) => {
    if (!((linked >> output) & 1)) return normal;
    const ones = range(1 << (pins + added)).filter(
      (row) => (wordUnderTest(grid, row >> added, added === 1 || (row & 2) > 0) >> output) & 1,
    );
    return gates.add('mux', testing, gates.sumOfProducts(coverRows(ones, pins + added)), normal);
  });
  const taken = [...type.inputs, ...type.outputs, ...type.gates.flatMap((gate) => gate.name ?? [])];
  const names = ['pass', 'step'].slice(0, added).map((name) => freeName(name, taken));
  return cellType({
    name: `${type.name}_separable`,
    inputs: [...type.inputs, ...names],
    outputs: type.outputs,
    gates: gates.gates,
    results,
  });
}

/** One more wire along each row, and with two, one more down each column. The two together serve any cell. */
function withWires(grid: Grid, added: 1 | 2): Separation | undefined {
  if (grid.type.inputs.length + added > LIMITS.cellInputs) return undefined;
  const type = withControls(grid, added);
  const { x, y, tied, tiedRow, row, column, diagonal } = grid.pins;
  const pins: GridPins = {
    x: x << added,
    y: y << added,
    tied: tied << added,
    tiedRow: tiedRow << added,
    row: (row << added) | added,
    column: (column << added) | (added - 1),
    diagonal: diagonal << added,
  };
  const controls = [grid.rows, grid.columns].slice(0, added);
  const description = `${grid.type.name}: a test input along each row${added === 2 ? ' and down each column' : ''}`;
  return separated({ ...grid, type, pins }, { type, controls, description });
}

/** The ways to make a grid separable, cheapest first. */
export const SEPARATIONS: readonly ((grid: Grid, netlist: Netlist) => Separation | undefined)[] = [
  (grid) => separated(grid),
  inUnusedRows,
  (grid) => withWires(grid, 1),
  (grid) => withWires(grid, 2),
];
