import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { goalsOf } from '../../src/commands/compile.js';
import { loadFamily } from '../../src/commands/input.js';
import { FABRIC_MODEL } from '../../src/fabric/faults/lines.js';
import { compile } from '../../src/index.js';
import { inputCount } from '../../src/ir/netlist.js';
import { emptyVectors, packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { loadSolver } from '../../src/sat/solver.js';
import { designTest } from '../../src/search/list.js';
import { schedule } from '../../src/strategies/pipeline/schedule.js';
import { certify } from '../../src/verify/certify.js';
import { countVectors, linesOf } from '../../src/verify/phases.js';
import { SMALL } from '../support/fabric.js';
import { build, circuitOf, example } from '../support/helpers.js';
import { reversible } from '../support/multi-cell.js';

const STUCK = { faultModel: 'stuck-at' };
const COUNTER = `import "dftc/cells.arr";
  array counter(N = 4) {
    input up; output q[N];
    for i in 0..N { c[i] = half_adder(q[i], i == 0 ? up : c[i - 1].carry); q[i] = reg(c[i].sum); }
  }`;

/** An honest design, and what the verifier says of its recipe once that or its tests are changed. */
async function honest(source, options = {}, more = {}) {
  await loadSolver();
  const [family, goals] = [loadFamily({ source, ...options }), { ...goalsOf(options), ...more }];
  const design = designTest(family, goals, options.strategy);
  const { recipe } = design;
  const verdict = (changes, rules = {}) => certify(family, { ...recipe, ...changes }, { ...goals, ...rules });
  const withTests = (change, rules?) =>
    verdict({ at: (circuit) => change(recipe.at(circuit), circuit !== family.requested, circuit) }, rules);
  expect(verdict({}).count).toBe(design.count);
  return { ...design, verdict, withTests };
}

const changeLines = (own, change) => {
  const lines = linesOf(own.phases);
  return {
    ...own,
    phases: [{ kind: own.phases[0].kind, lines: packVectors(change(unpackVectors(lines)), lines.width) }],
  };
};
const asKind = (kind) => (own) => ({ ...own, phases: [{ kind, lines: linesOf(own.phases) }] });

describe('a lie about the count', () => {
  test.each([
    ['vectors', example('ripple_adder'), {}],
    ['waves', example('pipelined_multiplier'), { parameters: { N: 3 }, ...STUCK }],
    ['runs', example('systolic_array'), STUCK],
    ['loads', COUNTER, { strategy: 'scan' }],
    ['vectors in a configuration', SMALL, {}, { model: FABRIC_MODEL, addHardware: false }],
  ])('of %s is refused, whether too low or too high', async (_, source, options, more) => {
    const { count, verdict } = await honest(source, options, more);
    for (const vectors of [1, count - 1, count + 1])
      expect(verdict({ vectors }).failure).toBe(`it takes ${count} vectors`);
  });

  test('by the kind of a phase is refused', async () => {
    const sequence = await honest(example('hong_multiplier'), { parameters: { N: 3 }, ...STUCK });
    const failureAs = (kind) => sequence.withTests(asKind(kind)).failure;
    expect(failureAs('run')).toMatch(/no single crossing/);
    expect(failureAs('scan')).toMatch(/no whole shifts/);
    expect(failureAs('waves')).toMatch(/no pipeline/);
    expect(failureAs('session')).toMatch(/does not suit/);
    expect((await honest(example('ripple_adder'))).withTests(asKind('waves')).failure).toMatch(
      /does not suit/,
    );
    expect((await honest(example('systolic_array'), STUCK)).withTests(asKind('run')).failure).toMatch(
      /no single crossing/,
    );
  });

  test('by vectors hidden among the shifts, or in the draining of a pipeline, is refused', async () => {
    const scan = await honest(COUNTER, { strategy: 'scan' });
    const unshifted = (lines) =>
      lines.with(
        2,
        lines[2].map((_, bit) => Number(bit === 1)),
      );
    expect(scan.withTests((own) => changeLines(own, unshifted)).failure).toMatch(/no whole shifts/);
    const pipeline = await honest(example('pipelined_multiplier'), { parameters: { N: 3 }, ...STUCK });
    const late = (lines) => lines.with(-1, lines.at(-1).with(0, lines.at(-1)[0] ^ 1));
    expect(pipeline.withTests((own) => changeLines(own, late)).failure).toBe(
      `it takes ${pipeline.count + 1} vectors`,
    );
  });

  test('by vectors hidden in a loop, or by a loop that counts a counter out, is refused', async () => {
    const { netlist } = circuitOf(COUNTER);
    const count = (ups) =>
      countVectors(netlist, {
        edits: [],
        phases: [
          {
            kind: 'loop',
            lines: packVectors(
              [...ups].map((up) => [Number(up), 1]),
              2,
            ),
          },
        ],
      });
    expect(['1111', '0101', '01011', '011011', '0001'].map(count)).toEqual([1, 2, 5, 3, 4]);
    expect(() => count('1'.repeat(32))).toThrow(/outlasts its registers/);
    expect((await honest(example('ripple_adder'))).withTests(asKind('loop')).failure).toMatch(
      /does not suit/,
    );
  });

  test('in a plan changes nothing or is refused, with its list of phases and without', async () => {
    const [source, options] = [example('hong_multiplier'), { parameters: { N: 3 }, ...STUCK }];
    const { texts, report } = await build(source, options);
    const plan = JSON.parse(texts['hong_multiplier.plan.json']);
    const under = (changes) =>
      compile({ source, ...options, plan: JSON.stringify({ ...plan, test: { ...plan.test, ...changes } }) });
    const schedule = { method: 'sequence', vectors: 1, generatedClocks: 0 };
    for (const changes of [{ schedule }, { schedule, phases: undefined }])
      expect((await under(changes)).report.vectors).toBe(report.clocks);
    for (const changes of [
      { schedule: { ...schedule, method: 'runs' }, phases: undefined },
      { phases: [{ kind: 'run', clocks: report.clocks }] },
      { phases: [{ kind: 'vectors', clocks: 1 }] },
    ])
      expect((await under(changes)).status).toBe('invalid');
  });

  test('cannot come from the skew: any waves count as what they were, held inputs included', () => {
    const { netlist } = circuitOf('array a() { input x, y, z; output p; p = reg(reg(x ^ y) & z) ^ y; }');
    const vectors = fc.array(fc.array(fc.nat(1), { minLength: 3, maxLength: 3 }), { minLength: 1 });
    fc.assert(
      fc.property(vectors, (own) => {
        const lines = packVectors(schedule(netlist, packVectors(own, 3)), inputCount(netlist));
        expect(countVectors(netlist, { edits: [], phases: [{ kind: 'waves', lines }] })).toBe(own.length);
      }),
      { seed: 1 },
    );
  });
});

describe('a lie about pins', () => {
  const observing = (own, circuit) => ({
    ...own,
    edits: [
      { kind: 'observe', on: 'outputs', at: Int32Array.of(circuit.netlist.outputStart[0]), reason: '' },
    ],
  });

  test('is refused at the requested size, and at any other', async () => {
    const { withTests } = await honest(example('ripple_adder'));
    for (const where of [false, true]) {
      const { circuit, failure } = withTests(
        (own, isOther, each) => (isOther === where ? observing(own, each) : own),
        { maxTestOutputs: 0 },
      );
      expect([failure, circuit.parameters.N !== 8]).toEqual(['it needs 1 test output', where]);
    }
  });

  test('by vectors for pins that no edit adds is refused', async () => {
    const { withTests } = await honest(example('ripple_adder'));
    const wider = ({ phases: [{ lines }] }) => ({
      edits: [],
      phases: [{ kind: 'vectors', lines: emptyVectors(8, lines.width + 1) }],
    });
    expect(withTests(wider).failure).toBe('its vectors have another width');
  });
});

describe('a lie about sizes', () => {
  test.each([
    ['has no test', () => undefined, 'no such test was found'],
    ['is incomplete', (own) => changeLines(own, (lines) => lines.with(0, lines[1])), 'it misses faults'],
    ['is longer', (own) => changeLines(own, (lines) => [...lines, lines[0]]), 'it takes 9 vectors'],
  ])('is refused where a larger size %s', async (_, change, failure) => {
    const { withTests } = await honest(example('ripple_adder'));
    expect(withTests((own, isOther) => (isOther ? change(own) : own)).failure).toBe(failure);
  });

  test('is refused where the pattern serves only one residue', async () => {
    const { verdict } = await honest(example('comparator'));
    expect(verdict({ modulus: 1, period: 1 }).circuit.parameters.N % 3).not.toBe(2);
  });

  test('is refused where a larger fabric takes more configurations', async () => {
    const { withTests } = await honest(SMALL, {}, { model: FABRIC_MODEL, addHardware: false });
    const longer = (own, isOther) => (isOther ? { ...own, phases: [...own.phases, own.phases[0]] } : own);
    expect(withTests(longer).failure).toBe('it takes more configurations');
  });
});

describe('a lie about a theorem', () => {
  const MULTI = { faultModel: 'multi-cell' };
  const arguing = (change) => (own) => ({
    ...own,
    arguments: own.arguments.map((each) => ({ ...each, ...change(each) })),
  });

  test('for a chain is refused', async () => {
    const { withTests } = await honest(example('ripple_adder'), MULTI);
    const flows = (change) =>
      arguing((each) => ({ flows: each.flows.map((flow) => ({ ...flow, ...change })) }));
    const reversed = arguing(({ block }) => ({
      block: {
        ...block,
        across: { ...block.across, lines: block.across.lines.map((line) => line.toReversed()) },
      },
    }));
    for (const [change, why] of [
      [(own) => ({ ...own, arguments: undefined }), /lies in none/],
      [(own) => changeLines(own, (lines) => lines.slice(1)), /leave out a test/],
      [flows({ seen: 0 }), /not reduced/],
      [flows({ seen: 3 }), /not observed/],
      [reversed, /not joined/],
    ])
      expect(withTests(change).failure, String(why)).toMatch(why);
  });

  test('for a grid is refused', async () => {
    const { withTests } = await honest(example('multiplier'), { parameters: { N: 3 }, ...MULTI });
    const without = (kind) => (own) => ({ ...own, edits: own.edits.filter((edit) => edit.kind !== kind) });
    for (const [change, why] of [
      [without('replace'), /another table/],
      [without('observe'), /not observed/],
      [arguing(({ grid, rest }) => (grid ? { rest: rest ^ grid.pins.x } : {})), /not true that the rest row/],
      [(own) => changeLines(own, (lines) => lines.toSpliced(lines.length >> 1, 1)), /leave out a test/],
    ])
      expect(withTests(change).failure, String(why)).toMatch(why);
  });

  test('for listed faults is refused', async () => {
    const { withTests } = await honest(reversible('fredkin_chain'), MULTI);
    expect(withTests(arguing(({ patterns }) => ({ patterns: patterns.slice(1) }))).failure).toMatch(
      /passes its patterns/,
    );
  });
});
