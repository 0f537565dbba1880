import { applyEdits } from '../../src/ir/apply-edits.js';
import { inputCount, typeOfCell } from '../../src/ir/netlist.js';
import { packVectors } from '../../src/ir/vectors.js';
import { findMasking } from '../../src/sat/masking.js';
import { construct } from '../../src/strategies/multi-cell/construction.js';
import { range } from '../../src/support/collections.js';
import { circuitOf, example } from './helpers.js';
import { tick } from './reference.js';

export const MULTI = { faultModel: 'multi-cell' };

export const reversible = (name) =>
  example(`reversible/${name}`).replace('"gates.arr"', '"dftc/reversible/gates.arr"');

export function constructed(source, parameters, addHardware = true) {
  const { netlist } = circuitOf(source, parameters);
  const test = construct(netlist, { addHardware });
  return { ...test, ...applyEdits(netlist, test.edits) };
}

export const masking = ({ netlist, vectors }) => findMasking(netlist, vectors, 1_000_000);

const binary = (value, width) => value.toString(2).padStart(width, '0');

/** A cell with these words as its table, the first output leftmost. */
export const tableCell = (name, inputs, outputs, words) =>
  `cell ${name}(${inputs}) -> (${outputs}) table { ${range(2 ** inputs.length)
    .map(
      (row) =>
        `${binary(row, inputs.length)} -> ${binary(words[row] % 2 ** outputs.length, outputs.length)};`,
    )
    .join(' ')} }`;

/** With `faults` in the place of those cells' tables. */
export const respond = (netlist, vector, faults?) =>
  tick(netlist, [], vector, undefined, undefined, faults).outputs.join('');

export const passes = (netlist, vectors, faults) =>
  vectors.every((vector) => respond(netlist, vector, faults) === respond(netlist, vector));

export const withVectors = (netlist, list) => ({ netlist, vectors: packVectors(list, inputCount(netlist)) });

/** Every way to give each cell one of its tables. */
export function* everyCombination(netlist, tablesOf, cell = 0) {
  if (cell === netlist.cellCount) return yield new Map();
  for (const rest of everyCombination(netlist, tablesOf, cell + 1))
    for (const table of tablesOf(typeOfCell(netlist, cell))) yield new Map([[cell, table], ...rest]);
}

/**
 * A grid of a random cell. `side` is how its further input is wired, if it has one; `wide` gives the rows or the
 * columns two bits; `edge` ties the first pins to that constant.
 */
export function gridOf(words, { side, wide, edge }) {
  const [xs, ys] = ['x', 'y'].map((name) => (wide === name ? [`${name}0`, `${name}1`] : [`${name}0`]));
  const sides = {
    none: [],
    row: ['s[i]'],
    column: ['s[j]'],
    diagonal: ['s[i + j]'],
    own: ['s[i * N + j]'],
    both: ['s[i]', 's[M + i + j]'],
  }[side];
  const inputs = [...xs, ...ys, ...sides.map((_, at) => `s${at}`)];
  const pins = [
    ...xs.map((pin, at) => `j > 0 ? g[i][j - 1].o${pin} : ${edge ?? `left[2 * i + ${at}]`}`),
    ...ys.map((pin, at) => `i > 0 ? g[i - 1][j].o${pin} : top[2 * j + ${at}]`),
    ...sides,
  ];
  return `${tableCell(
    'c',
    inputs,
    [...xs, ...ys].map((pin) => `o${pin}`),
    words,
  )}
    array grid(M = 2, N = M) {
      input left[2 * M], top[2 * N], s[M * N + 2 * M + N];
      output right[M], bottom[N];
      for i in 0..M, j in 0..N { g[i][j] = c(${pins}); }
      for i in 0..M { right[i] = g[i][N - 1].ox0; }
      for j in 0..N { bottom[j] = g[M - 1][j].oy0; }
    }`;
}
