import { beforeAll, expect, test } from 'vitest';
import { PartBuilder } from '../../src/frontends/gates/builder.js';
import { driversIn, TypeTable } from '../../src/frontends/gates/parts.js';
import { Cells, Placed } from '../../src/frontends/operators/cells.js';
import { divide } from '../../src/frontends/operators/divider.js';
import { negate } from '../../src/frontends/operators/negation.js';
import { divideInRadix4 } from '../../src/frontends/operators/radix4-divider.js';
import { adderOf, sumOf } from '../../src/frontends/operators/sum.js';
import { ARCHITECTURES } from '../../src/ir/architecture.js';
import { cellType } from '../../src/ir/cell-type.js';
import { loadSolver } from '../../src/sat/solver.js';
import { range } from '../../src/support/collections.js';
import { provesDivision } from '../../src/verify/proofs/arithmetic/division.js';
import { provesNegation } from '../../src/verify/proofs/arithmetic/negation.js';
import { provesSum } from '../../src/verify/proofs/arithmetic/sum.js';

beforeAll(loadSolver);

function operator(widths, build) {
  const builder = new PartBuilder(undefined);
  const words = widths.map((width) => range(width).map(() => builder.node()));
  const claim = build(new Cells(new Placed(builder, new TypeTable()), 'm', undefined), ...words);
  return { claim, parts: builder.parts, inputs: words.flat() };
}

const multiplyAdd = (architecture, width) =>
  operator([width, width, 3], (cells, ...words) => {
    const [a, b, c] = words.map((bits) => ({ bits, isSigned: true }));
    return sumOf(
      cells,
      [
        { factors: [a, b], scale: 1n },
        { factors: [c], scale: -2n },
      ],
      2 * width + 2,
      architecture,
    );
  });

function answers(parts, inputs, results, isWanted = () => true) {
  return range(2 ** inputs.length)
    .filter(isWanted)
    .map((vector) => {
      const values = [0, 1];
      inputs.forEach((node, bit) => (values[node] = (vector >> bit) & 1));
      for (const { type, inputs: pins, outputs } of parts) {
        const row = pins.reduce((own, node) => 2 * own + values[node], 0);
        outputs.forEach((node, at) => (values[node] = (type.table[row] >> at) & 1));
      }
      return results.map((node) => values[node]).join('');
    })
    .join();
}

/** The parts with one AND or OR of one cell exchanged for the other, or an XOR for an OR. */
function mutants(parts) {
  return parts.flatMap((part, at) => {
    const places = [...part.type.gates.keys()].filter((gate) => part.type.gates[gate].operands.length === 2);
    if (places.length === 0) return [];
    const gate = places[at % places.length];
    const { kind, operands } = part.type.gates[gate];
    const gates = part.type.gates.with(gate, { kind: kind === 'or' ? 'and' : 'or', operands });
    return [parts.with(at, { ...part, type: cellType({ ...part.type, gates }) })];
  });
}

test.each(ARCHITECTURES.slice(1, -1))(
  '%s is proved at 40 bits, and never with a wrong gate',
  (architecture) => {
    const wide = multiplyAdd(architecture, 40);
    expect(provesSum(driversIn(wide.parts), wide.claim)).toBe(true);
    const { claim, parts, inputs } = multiplyAdd(architecture, 4);
    const right = answers(parts, inputs, claim.result);
    const accepted = mutants(parts).filter((own) => provesSum(driversIn(own), claim));
    expect(accepted.length).toBeLessThan(parts.length / 4);
    for (const own of accepted) expect(answers(own, inputs, claim.result)).toBe(right);
  },
);

test('a sum is not proved for other terms, another sign or a false extension', () => {
  const { claim, parts } = multiplyAdd('tree+prefix', 5);
  const [product, addend] = claim.terms;
  const unsigned = { ...product, factors: product.factors.map((own) => ({ ...own, isSigned: false })) };
  for (const lie of [
    { terms: [product] },
    { terms: [product, { ...addend, scale: 2n }] },
    { terms: [unsigned, addend] },
    { result: claim.result.with(-1, 0) },
    { adder: { ...claim.adder, carry: claim.adder.carry ^ 1 } },
    { adder: { ...claim.adder, isInverted: !claim.adder.isInverted } },
  ])
    expect(provesSum(driversIn(parts), { ...claim, ...lie })).toBe(false);
});

test.each(['array', 'tree+block', 'tree+prefix', 'radix4+prefix'])(
  'the divider of %s is proved, and never with a wrong gate',
  (architecture) => {
    const { claim, parts, inputs } = operator([5, 3], (cells, a, b) =>
      architecture.startsWith('radix4')
        ? divideInRadix4(cells, a, b)
        : divide(cells, a, b, adderOf(architecture)),
    );
    expect(provesDivision(driversIn(parts), claim)).toBe(true);
    const resultsOf = (own) =>
      answers(own, inputs, [...claim.quotient, ...claim.remainders[0]], (vector) => vector >> 5 > 0);
    const accepted = mutants(parts).filter((own) => provesDivision(driversIn(own), claim));
    expect(accepted.length).toBeLessThan(parts.length / 4);
    for (const own of accepted) expect(resultsOf(own)).toBe(resultsOf(parts));
    expect(provesDivision(driversIn(parts), { ...claim, quotient: claim.quotient.toReversed() })).toBe(false);
    expect(
      provesDivision(driversIn(parts), { ...claim, remainders: claim.remainders.with(0, undefined) }),
    ).toBe(false);
  },
);

test('a negation is proved, and never with a wrong gate', () => {
  const { claim, parts } = operator([1, 6], (cells, [sign], word) => negate(cells, sign, word));
  expect(provesNegation(driversIn(parts), claim)).toBe(true);
  expect(mutants(parts).filter((own) => provesNegation(driversIn(own), claim))).toEqual([]);
});
