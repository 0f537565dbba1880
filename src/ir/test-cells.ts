import { getOrAdd, memoized, range } from '../support/collections.js';
import { cellType, type CellType } from './cell-type.js';
import { coverRows, GateBuilder } from './gates.js';
import { irredundant, withOneMoreGate } from './simplify.js';

export const TEST_XOR = cellType({
  name: 'test_xor',
  inputs: ['in', 'flip'],
  outputs: ['out'],
  gates: [{ kind: 'xor', operands: [0, 1] }],
  results: [2],
});

export const TEST_INVERTER = cellType({
  name: 'test_not',
  inputs: ['in'],
  outputs: ['out'],
  gates: [{ kind: 'not', operands: [0] }],
  results: [1],
});

export const TEST_MUX = cellType({
  name: 'test_mux',
  inputs: ['isolate', 'test', 'in'],
  outputs: ['out'],
  gates: [{ kind: 'mux', operands: [0, 1, 2] }],
  results: [3],
});

export const SCAN_MUX = cellType({ ...TEST_MUX, name: 'test_scan', inputs: ['shift', 'previous', 'in'] });

export const COMPACTOR_XOR = cellType({ ...TEST_XOR, name: 'test_compact', inputs: ['in', 'parity'] });

const variants = memoized<CellType, Map<string, CellType>>(() => new Map());

/** The cell with its own gates kept, and the outputs in `flips[row]` overridden in each row. */
export function overriddenCell(type: CellType, flips: readonly number[]): CellType {
  return getOrAdd(variants(type), flips.join(), () => {
    const gates = new GateBuilder(type.inputs.length, type.gates);
    const results = type.results.map((original, output) => {
      const [raised, lowered] = [0, 1].map((was) => {
        const rows = range(flips.length).filter(
          (row) => (flips[row] >> output) & 1 && ((type.table[row] >> output) & 1) === was,
        );
        return rows.length > 0 ? gates.sumOfProducts(coverRows(rows, type.inputs.length)) : undefined;
      });
      const high = raised === undefined ? original : gates.add('or', original, raised);
      return lowered === undefined ? high : gates.add('and', high, gates.add('not', lowered));
    });
    return cellType({ ...type, name: `${type.name}_changed`, gates: gates.gates, results });
  });
}

const trimmed = memoized<CellType, { type?: CellType }>(() => ({}));

/** The same table with few gates, none of them redundant. */
export function changedCell(type: CellType, flips: readonly number[]): CellType {
  const overridden = overriddenCell(type, flips);
  return (trimmed(overridden).type ??= irredundant(
    cellType({ ...(withOneMoreGate(type, overridden.table) ?? overridden), name: overridden.name }),
  ));
}
