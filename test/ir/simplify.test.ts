import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { cellType, evaluateRow } from '../../src/ir/cell-type.js';
import { simplified } from '../../src/ir/simplify.js';
import { changedCell, overriddenCell } from '../../src/ir/test-cells.js';
import { range } from '../../src/support/collections.js';
import { circuitOf, example } from '../support/helpers.js';

const OPERANDS = { not: 1, and: 2, or: 2, xor: 2, mux: 3 };
const cells = fc
  .array(fc.tuple(fc.constantFrom(...Object.keys(OPERANDS)), fc.nat(), fc.nat(), fc.nat()), {
    minLength: 2,
    maxLength: 8,
  })
  .map((gates) =>
    cellType({
      name: 'any',
      inputs: ['a', 'b', 'c'],
      outputs: ['y', 'z'],
      gates: gates.map(([kind, ...picks], at) => ({
        kind,
        operands: picks.slice(0, OPERANDS[kind]).map((pick) => pick % (3 + at)),
      })),
      results: [gates.length + 1, gates.length + 2],
    }),
  );
const redundantIn = (type) =>
  FAULT_MODELS['stuck-at'].faults(type, 3).filter(({ effects }) => effects.length === 0);

test('a cell with a tied pin keeps its function in the rows that are left', () => {
  const property = fc.property(cells, fc.nat(2), fc.nat(1), (type, pin, value) => {
    const tied = simplified(type, (signal) => (signal === pin ? value : undefined));
    const bit = 4 >> pin;
    expect(range(8).map((row) => evaluateRow(tied, row))).toEqual(
      range(8).map((row) => type.table[value ? row | bit : row & ~bit]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a changed cell has the table asked for, and no fault without a test', () => {
  const flips = fc.array(fc.constantFrom(0, 0, 0, 1, 2), { minLength: 8, maxLength: 8 });
  const property = fc.property(cells, flips, (type, words) => {
    const changed = changedCell(type, words);
    expect(changed.table).toEqual(type.table.map((word, row) => word ^ words[row]));
    expect(redundantIn(changed)).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("the multiplier's changed cell takes one gate and an inverter more", () => {
  const [mac] = circuitOf(example('multiplier')).netlist.types;
  const flips = range(16).map((row) => (row === 0b0001 || row === 0b0101 ? 2 : 0));
  expect(redundantIn(overriddenCell(mac, flips))).toHaveLength(3);
  expect(changedCell(mac, flips).gates).toHaveLength(mac.gates.length + 2);
});
