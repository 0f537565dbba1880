import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FAULT_MODELS } from '../../src/faults/models.js';
import { faultSiteName } from '../../src/faults/sites.js';
import { readBuiltDesign } from '../../src/frontends/netlist-json/read.js';
import { readVectors } from '../../src/frontends/vec/read.js';
import { check, compile, diagnose, grade } from '../../src/index.js';
import { packVectors, unpackVectors } from '../../src/ir/vectors.js';
import { FaultList } from '../../src/sim/fault-list.js';
import { workspace } from '../support/flow-tools.js';
import { build, circuitOf, example, fixture, icarus } from '../support/helpers.js';
import { cleared, tick } from '../support/reference.js';

const MODELS = ['transition', 'cell-transition'];

/** The outputs in each line. A slow fault acts where the line before gave its site a launching row. */
function responses(netlist, lines, site?, fault?) {
  let [state, before] = [cleared(netlist), undefined];
  return lines.map((line) => {
    const good = tick(netlist, state, line);
    const isRegister = site >= 0 && netlist.types[netlist.typeOf[site]].name === 'reg';
    const row =
      site < 0 ? good.values[-site] : isRegister ? good.values[netlist.outputStart[site]] : good.rows[site];
    const acts = fault?.launch.includes(before);
    const held = isRegister ? { effects: [], pin: 'q', value: before } : fault;
    const { outputs, next } = acts ? tick(netlist, state, line, site, held) : good;
    [state, before] = [next, row];
    return outputs.join('');
  });
}

function missedByReference(netlist, lines, model) {
  const good = responses(netlist, lines).join();
  return [...new FaultList(netlist, FAULT_MODELS[model]).undetected()].flatMap(([site, faults]) =>
    faults.filter((fault) => responses(netlist, lines, site, fault).join() === good),
  ).length;
}

function loaded(texts) {
  const { netlist } = readBuiltDesign({ path: '', text: texts['m.netlist.json'] });
  return { netlist, lines: unpackVectors(readVectors({ path: '', text: texts['m.vec'] }, netlist).inputs) };
}

const multiplier = (faultModel, N = 4) =>
  build(example('multiplier'), { parameters: { N }, name: 'm', faultModel, bist: true, emit: ['stil'] });

test.each(MODELS)('the %s simulator agrees with the reference, across blocks of vectors', (model) => {
  const { netlist } = circuitOf(example('multiplier'), { N: 2 });
  const line = fc.uint8Array({ minLength: 4, maxLength: 4, max: 1 });
  fc.assert(
    fc.property(fc.array(line, { minLength: 2, maxLength: 6 }), fc.nat(33), (some, repeats) => {
      const lines = [...Array(repeats).fill(some[0]), ...some];
      const { undetectedCount } = new FaultList(netlist, FAULT_MODELS[model]).apply(packVectors(lines, 4));
      expect(undetectedCount).toBe(missedByReference(netlist, lines, model));
    }),
    { seed: 3, numRuns: 8, examples: [[[Uint8Array.of(0, 0, 0, 0), Uint8Array.of(1, 1, 1, 1)], 31]] },
  );
});

test.each([
  ['transition', 11, 'stuck-at'],
  ['cell-transition', 171, 'cell'],
])(
  'the multiplier takes a constant %s test of %i lines, which its plan rebuilds at another size',
  async (faultModel, vectors, captures) => {
    const { report, texts } = await multiplier(faultModel, 8);
    expect(report).toMatchObject({ vectors, cTestable: true, faults: { harmless: 0, escaped: 0 } });
    const other = await build(example('multiplier'), { parameters: { N: 20 }, plan: texts['m.plan.json'] });
    expect(other.report).toMatchObject({ vectors, cTestable: true, faults: { escaped: 0 } });
    const graded = (options) =>
      grade({ netlist: texts['m.netlist.json'], vectors: texts['m.stil'], ...options });
    expect((await graded({})).report.faults).toEqual(report.faults);
    expect((await graded({ faultModel: captures })).status).toBe('ok');
    const [title, header, ...lines] = texts['m.vec'].trim().split('\n');
    expect(
      (await graded({ vectors: [title, header, ...lines.sort()].join('\n') })).report.faults.escaped,
    ).toBeGreaterThan(0);
  },
);

test.each([
  ['periodic', example('ripple_adder'), 5, {}],
  ['tree', example('decoder'), 3, {}],
  ['recursive', fixture('parity_tree.arr'), 9, {}],
  ['atpg', example('multiplier'), 3, { dft: 'none' }],
  ['pipeline', example('pipelined_multiplier'), 3, {}],
])(
  'the %s strategy gives a complete transition test, and a plan for it',
  async (strategy, source, N, more) => {
    const options = { parameters: { N }, name: 'm' };
    const { report, texts } = await build(source, { ...options, ...more, faultModel: 'transition' });
    const { netlist, lines } = loaded(texts);
    expect(report.strategy).toBe(strategy);
    expect(missedByReference(netlist, lines, 'transition')).toBe(report.faults.harmless);
    expect((await build(source, { ...options, plan: texts['m.plan.json'] })).texts['m.vec']).toBe(
      texts['m.vec'],
    );
    expect((await icarus(texts)).stdout).toMatch(/^PASS/);
  },
);

test('a chain is proved, and check says the same', async () => {
  const options = { source: example('ripple_adder'), faultModel: 'cell-transition' };
  const [{ report }, checked] = [await compile({ ...options, dft: 'none' }), await check(options)];
  expect(report.sizes.ground).toBe('proved');
  expect(checked.report).toMatchObject({ cTestable: true, vectors: report.vectors });
});

test.each([
  ['multiplier', 4],
  ['pipelined_multiplier', 3],
])('diagnosis of %s lists the slow pin, and grading the lines that show it', async (name, N) => {
  const { texts } = await build(example(name), { parameters: { N }, name: 'm', faultModel: 'transition' });
  const { netlist, lines } = loaded(texts);
  const [, header, ...rows] = texts['m.vec'].trim().split('\n');
  const all = [...new FaultList(netlist, FAULT_MODELS.transition).undetected()].flatMap(([site, faults]) =>
    faults.map((fault) => [site, fault]),
  );
  for (const [site, fault] of all.filter((_, at) => at % 37 === 0)) {
    const seen = responses(netlist, lines, site, fault).map(
      (bits, at) => `${rows[at].split(':')[0]}: ${[...bits].reverse().join('')}`,
    );
    const { report } = await diagnose({
      netlist: texts['m.netlist.json'],
      responses: [header, ...seen].join('\n'),
    });
    const cell = faultSiteName(netlist, site);
    expect(report.candidates.find((each) => each.cell === cell).faults).toContain(fault.label);
    const graded = await grade({
      netlist: texts['m.netlist.json'],
      vectors: texts['m.vec'],
      faults: [`${cell}: ${fault.label}`],
    });
    expect(report.mismatches.map(({ vector }) => vector)).toEqual(
      expect.arrayContaining(graded.report.detecting[0].vectors),
    );
  }
});

describe('with real delays', () => {
  /** Each cell takes 1 ns, and one carry takes `slow` to rise. */
  const delayed = (design, slow) =>
    design
      .replace(/assign (sum|carry|out) =/g, 'assign #1 $1 =')
      .replace(/\.carry\((m_1_1_carry)\)\);/, `.carry(early));\n  assign #(${slow}, 0) $1 = early;`)
      .replace(/^ {2}wire m_0_0/m, '  wire early;\n$&');

  test.each([
    ['m_tb.v', 20, 30],
    ['m_bist_tb.v', 10, 30],
  ])('%s passes a good design, and fails a slow gate only at speed', async (bench, wait, slow) => {
    const { texts } = await multiplier('transition');
    const verdict = async (delay, time) => {
      const { run } = workspace({ ...texts, 'm.v': delayed(texts['m.v'], delay) });
      await run(
        'iverilog',
        '-g2001',
        `-P${bench.slice(0, -2)}.WAIT=${time}`,
        '-s',
        bench.slice(0, -2),
        '-o',
        'sim',
        'm.v',
        'm_bist.v',
        bench,
      );
      return /PASS|FAIL/.exec((await run('vvp', '-n', 'sim')).all)[0];
    };
    expect([await verdict(0, wait), await verdict(slow, wait), await verdict(slow, 100)]).toEqual([
      'PASS',
      'FAIL',
      'PASS',
    ]);
  });
});

test.each([
  ['no-pipeline', 'systolic_array', { dft: 'none' }],
  ['not-for-delay', 'pipelined_multiplier', { testReset: true }],
  ['not-for-delay', 'multiplier', { locate: true }],
])('%s refuses %s', async (code, name, options) => {
  const result = await compile({ source: example(name), faultModel: 'transition', ...options });
  expect(result).toMatchObject({ status: 'invalid', diagnostics: [{ code }] });
});
