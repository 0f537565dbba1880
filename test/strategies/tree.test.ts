import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { loadYosys } from '../../src/frontends/verilog/yosys.js';
import { loadArray, loadFamily } from '../../src/commands/input.js';
import { applyEdits } from '../../src/ir/apply-edits.js';
import { testPointShare } from '../../src/ir/area.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { ANNEALING_BUDGET } from '../../src/strategies/labelling/budget.js';
import { finalAdderOf, isMoreThanAnAdder } from '../../src/strategies/labelling/final-adder.js';
import { labelledTest, labellingFor } from '../../src/strategies/labelling/labeller.js';
import { inputPorts, pinsOf, totalWidth, typeOfCell } from '../../src/ir/netlist.js';
import { unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { outputNets } from '../../src/sim/logic.js';
import { designTest } from '../../src/search/list.js';
import { isTree } from '../../src/strategies/tree/shape.js';
import { checkAssertions } from '../../src/verify/simulate/assertions.js';
import { agreesInNormalOperation } from '../../src/verify/proofs/equivalence.js';
import { goalsFor } from '../support/faulty.js';
import { example } from '../support/helpers.js';
import { tick } from '../support/reference.js';

beforeAll(loadSolver);

const fixture = (name) => readFileSync(`test/fixtures/trees/${name}.arr`, 'utf8');
const sizesOf = (source, N) => loadArray({ source, parameters: N === undefined ? {} : { N } });
const testInputs = ({ netlist }) => totalWidth(inputPorts(netlist).filter((port) => port.test));

/** Also checks the source's claims, and that the hardware leaves normal operation alone. */
function design(source, N, { faultModel = 'cell', ...options } = {}) {
  const sizes = sizesOf(source, N);
  expect(checkAssertions(sizes.requested).diagnostics).toEqual([]);
  const found = designTest(sizes, goalsFor({ faultModel, ...options }));
  expect(found.strategy.name).toBe('tree');
  expect(agreesInNormalOperation(sizes.requested.netlist, found.netlist)).toBe(true);
  return found;
}

/** Counts the cell faults that no vector shows, by flipping table entries one at a time. It shares no simulator with dftc. */
function missedByPlainSimulation(netlist, vectors) {
  const run = (vector, cell?, flips?) => {
    const tables = flips && new Map([[cell, typeOfCell(netlist, cell).table.map((word) => word ^ flips)]]);
    const { rows, outputs } = tick(netlist, [], vector, undefined, undefined, tables);
    return { rows, response: outputs.join('') };
  };
  const good = vectors.map((vector) => run(vector));
  const live = new Set(outputNets(netlist));
  let missed = 0;
  for (let cell = netlist.cellCount - 1; cell >= 0; cell--) {
    const { table, outputs } = typeOfCell(netlist, cell);
    const word = outputs.reduce((all, _, at) => all | (live.has(netlist.outputStart[cell] + at) << at), 0);
    if (word) for (const net of pinsOf(netlist, cell)) live.add(net);
    for (let flips = 1; flips <= word; flips++) {
      if (flips & ~word) continue;
      const shown = good.filter(({ response }, at) => run(vectors[at], cell, flips).response !== response);
      missed += table.length - new Set(shown.map(({ rows }) => rows[cell])).size;
    }
  }
  return missed;
}

function expectConstantTest(found, vectors) {
  expect(found.vectors.count).toBe(vectors);
  expect(found.faults.detected).toBe(found.faults.total);
  expect(found.sizes.ground).toBe('simulated');
  expect(found.sizes.simulated.length).toBeGreaterThanOrEqual(3);
  expect(testInputs(found)).toBeLessThanOrEqual(8);
}

/** The search at one size alone, with no trials and no other sizes. */
function labelled(source, N, vectors, testPins = 6, effort = 3000) {
  const { requested } = sizesOf(source, N);
  const settings = labellingFor(goalsFor(), { vectors, testPins }, true);
  const found = labelledTest(requested, settings, effort);
  const { netlist } = applyEdits(requested.netlist, found.edits);
  expect(new FaultList(netlist, goalsFor().model).apply(found.vectors).undetectedCount).toBe(0);
  return { ...found, netlist, source: requested.netlist };
}

test.each([
  ['tree_multiplier', 12, 8],
  ['wallace_multiplier', 12, 6],
  ['booth_multiplier', 32, 8],
  ['decoder', 10, 4],
  ['demultiplexer', 10, 9],
])('%s takes %i vectors at N = %i', (name, vectors, N) => {
  const found = design(example(name), N);
  expectConstantTest(found, vectors);
  if (N < 9) expect(missedByPlainSimulation(found.netlist, unpackVectors(found.vectors))).toBe(0);
});

test.each([
  ['tree_multiplier', example('tree_multiplier'), 21],
  ['stairs_multiplier', example('stairs_multiplier'), 18],
  ['balanced_multiplier', example('balanced_multiplier'), 20],
  ['wallace_multiplier', example('wallace_multiplier'), 27],
  ['multi_operand_adder', example('multi_operand_adder'), 27],
  ['dadda', fixture('dadda'), 16],
  ['levels', fixture('levels'), 16],
])('%s is a tree, and 12 vectors serve it', (_, source, N) => {
  expect(isTree(sizesOf(source, N))).toBe(true);
  expect(labelled(source, N, 12).vectors.count).toBe(12);
});

test('the plain simulation finds the faults that a shorter test misses', () => {
  const { netlist, vectors } = labelled(example('tree_multiplier'), 5, 12);
  expect(missedByPlainSimulation(netlist, unpackVectors(vectors).slice(0, 7))).toBeGreaterThan(0);
});

test('the examples compute at every small size', () => {
  for (const name of ['tree', 'stairs', 'balanced', 'wallace', 'booth', 'fast']) {
    for (const N of [1, 2, 3, 4, 5, 9, 10, 11, 14, 19])
      expect(checkAssertions(sizesOf(example(`${name}_multiplier`), N).requested).diagnostics).toEqual([]);
  }
});

test('the inside of a large tree needs few XORs', () => {
  const { source, edits } = labelled(example('tree_multiplier'), 48, 12);
  expect(testPointShare(source, edits)).toBeLessThan(0.2);
});

test('a 4-2 adder written as one cell is observed, since its two carries can cancel', () => {
  const found = design(fixture('one_cell_compressors'), 8, { strict: true });
  expectConstantTest(found, 64);
  expect(found.changes.map(({ kind }) => kind)).toContain('compact');
  expect(missedByPlainSimulation(found.netlist, unpackVectors(found.vectors))).toBe(0);
});

test('a decoder may be sized by its outputs', () => {
  const source = `${example('decoder')}
    array wide(W = 32) { input off, at[clog2(W)]; output y[W]; d = decoder<clog2(W)>(off, at); y = d.y[0..W]; }`;
  // A width that is no power of two leaves outputs unused, so that errors must be observed.
  expectConstantTest(design(source), 10);
});

test('a Booth recoder may form the negation itself', () => {
  const source = example('booth_multiplier')
    .replace('-> (one, two) {', '-> (one, two, minus) { minus = high & ~(middle & low);')
    .replaceAll('b[HIGH], a[', 'd[r].minus, a[')
    .replace('b[min(k + 1, N - 1)]', 'd[k / 2].minus');
  // The errors of such a recoder cancel in the sum.
  expect(labelled(source, 6, 32).edits.map(({ kind }) => kind)).toContain('compact');
});

/** Carry-save adders take any three words of a pool, until two are left. */
function randomTree(words, picks) {
  const pool = Array.from({ length: words }, (_, at) => `x[${at} * 6..${at + 1} * 6]`);
  const adders = [];
  for (let at = 0; pool.length > 2; at++) {
    const taken = [0, 1, 2].map((pin) => pool.splice(picks[3 * at + pin] % pool.length, 1)[0]);
    adders.push(`add${at} = carry_save<6, 0, 6, 0, 6, 0, 6>(${taken});`);
    pool.push(`add${at}.s`, `add${at}.c`);
  }
  return `import "dftc/tree_parts.arr";
    array any { input x[${words} * 6]; output s[6]; ${adders.join(' ')} last = ripple<6, 0>(${pool}); s = last.s; }`;
}

test('any shape of carry-save adders is tested completely by 12 vectors', () => {
  const picks = fc.array(fc.nat(99), { minLength: 60, maxLength: 60 });
  fc.assert(
    fc.property(fc.integer({ min: 14, max: 22 }), picks, (words, chosen) => {
      const source = randomTree(words, chosen);
      fc.pre(isTree(sizesOf(source)));
      const { netlist, vectors } = labelled(source, undefined, 12);
      expect(missedByPlainSimulation(netlist, unpackVectors(vectors))).toBe(0);
    }),
    { seed: 7, numRuns: 12 },
  );
});

describe('a fast final adder', () => {
  test.each([
    [8, 28],
    [16, 34],
  ])('is isolated and tested completely at N = %i, with %i vectors and no claim', (N, vectors) => {
    const found = design(example('fast_multiplier'), N);
    expect(found.faults.detected).toBe(found.faults.total);
    expect(found.changes.map(({ kind }) => kind)).toContain('isolate');
    expect(found.sizes.reason).toMatch(/final adder/);
    expect(found.vectors.count).toBeLessThanOrEqual(vectors);
    if (N === 8) expect(missedByPlainSimulation(found.netlist, unpackVectors(found.vectors))).toBe(0);
  });

  test('with rows that cannot occur leaves only harmless faults', () => {
    const source = `import "dftc/kogge_stone_adder.arr"; ${example('tree_multiplier')}`
      .replace(/ripple<.*>\(/, 'kogge_stone_adder<2 * N>(')
      .replace('last.s;', 'last.s[0..2 * N];');
    const { netlist, vectors, faults } = design(source, 6);
    expect(faults.escaped).toBe(0);
    expect(faults.harmless).toBeGreaterThan(0);
    expect(missedByPlainSimulation(netlist, unpackVectors(vectors))).toBe(faults.harmless);
  });
});

describe('options', () => {
  const tree = (options) => design(example('multi_operand_adder'), 12, options);

  test('more vectors buy fewer gates', () => {
    const [usual, lean] = [tree(), tree({ optimize: 'area' })];
    expectConstantTest(lean, 32);
    expect(lean.netlist.cellCount).toBeLessThan(usual.netlist.cellCount);
    expect(testInputs(lean)).toBeLessThanOrEqual(testInputs(usual));
  });

  test('stuck-at faults take no more than 8 vectors', () =>
    expect(
      design(example('tree_multiplier'), 8, { faultModel: 'stuck-at' }).vectors.count,
    ).toBeLessThanOrEqual(8));

  test('a limit on pins is met with more vectors', () => {
    const few = tree({ maxTestInputs: 4 });
    expect([few.sizes.ground, testInputs(few) <= 4, few.vectors.count > 12]).toEqual([
      'simulated',
      true,
      true,
    ]);
  });

  test('the same source gives the same design', () => {
    const [first, second] = [1, 2].map(() => labelled(example('tree_multiplier'), 8, 12));
    expect([second.netlist.pins, second.vectors]).toEqual([first.netlist.pins, first.vectors]);
  });
});

test.each([
  'multiplier',
  'textbook_multiplier',
  'signed_multiplier',
  'nonrestoring_divider',
  'restoring_divider',
  'squarer',
  'square_root',
  'galois_multiplier',
  'ripple_adder',
  'kogge_stone_adder',
  'pyramid_lookahead_adder',
])('%s is no tree, small or large', (name) => {
  expect([4, 32].map((N) => isTree(sizesOf(example(name), N)))).toEqual([false, false]);
});

test('a divider behind a tree is not taken for its final adder, and a prefix adder is', async () => {
  await loadYosys();
  const source =
    'module top(input [31:0] a, b, c, output [3:0] y); wire [63:0] p = a * b; assign y = p / c; endmodule';
  const divides = loadFamily({ path: 'top.v', source }).requested.netlist;
  const adds = sizesOf(example('fast_multiplier'), 64).requested.netlist;
  expect(
    [divides, adds].map((netlist) => [finalAdderOf(netlist) !== undefined, isMoreThanAnAdder(netlist)]),
  ).toEqual([
    [true, true],
    [true, false],
  ]);
});

test('a tree whose cones are too large to anneal is still tested completely, with more hardware', () => {
  const { cones: usual } = ANNEALING_BUDGET;
  onTestFinished(() => void (ANNEALING_BUDGET.cones = usual));
  const [annealed, plain] = [usual, 10].map((cones) => {
    ANNEALING_BUDGET.cones = cones;
    return labelled(example('wallace_multiplier'), 12, 12).netlist.cellCount;
  });
  expect(plain).toBeGreaterThan(annealed);
});
