import { getOrAdd, memoized, range } from '../support/collections.js';
import { cellType, type CellType, type GateKind } from './cell-type.js';
import { coverRows, GateBuilder } from './gates.js';
import { irredundant, withOneMoreGate } from './simplify.js';

/** A cell whose one gate reads its pins in order. */
export function oneGate(name: string, kind: GateKind, inputs: readonly string[], output = 'out'): CellType {
  const gates = [{ kind, operands: range(inputs.length) }];
  return cellType({ name, inputs, outputs: [output], gates, results: [inputs.length] });
}

export const TEST_XOR = oneGate('test_xor', 'xor', ['in', 'flip']);
export const TEST_INVERTER = oneGate('test_not', 'not', ['in']);
export const TEST_AND = oneGate('test_and', 'and', ['in', 'guard']);
export const TEST_ZERO = cellType({
  name: 'test_zero',
  inputs: ['in', 'cut'],
  outputs: ['out'],
  gates: [
    { kind: 'not', operands: [1] },
    { kind: 'and', operands: [0, 2] },
  ],
  results: [3],
});
export const TEST_MUX = oneGate('test_mux', 'mux', ['isolate', 'test', 'in']);
export const SCAN_MUX = oneGate('test_scan', 'mux', ['shift', 'previous', 'in']);
export const HOLD_MUX = oneGate('test_hold', 'mux', ['shift', 'in', 'stored']);
export const MISMATCH_OR = oneGate('test_or', 'or', ['in', 'other']);
export const COMPACTOR_XOR = oneGate('test_compact', 'xor', ['in', 'parity']);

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
