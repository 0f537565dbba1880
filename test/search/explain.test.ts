import { expect, test } from 'vitest';
import { compile } from '../../src/index.js';
import { build, dftc, example, scratch } from '../support/helpers.js';

const chosen = ({ candidates }) =>
  candidates.filter(({ strategy, lost }) => lost === null && !strategy.includes('/'));

test.each([
  ['comparator', {}],
  ['flat_lookahead_adder', { parameters: { N: 4 }, faultModel: 'stuck-at' }],
  ['barrel_shifter', {}],
  ['pipelined_multiplier', { parameters: { N: 3 }, faultModel: 'transition' }],
  ['hong_multiplier', { parameters: { N: 3 } }],
])(
  'of the candidates for %s one is chosen, which is the design, and no file but the report changes',
  async (name, options) => {
    const [plain, { report, texts }] = [
      await build(example(name), options),
      await build(example(name), { ...options, explain: true }),
    ];
    expect(chosen(report)).toMatchObject([
      {
        strategy: report.strategy,
        isEstimate: false,
        cost: { vectors: report.vectors, clocks: report.clocks ?? report.vectors },
      },
    ]);
    expect(report.candidates.some(({ work }) => work.solverCalls + work.cellsSimulated > 0)).toBe(true);
    expect({ ...report, candidates: undefined }).toEqual(plain.report);
    expect(texts[`${name}.vec`]).toBe(plain.texts[`${name}.vec`]);
  },
);

test('the command prints each candidate, and why it lost', async () => {
  const { stdout } = await dftc(['examples/comparator.arr', '--explain', '-o', scratch()]);
  expect(stdout).toMatch(/periodic +~8 +constant +~\d+% +[\d,]+ +[\d,]+ +it is over the limit on area/);
  expect(stdout).toMatch(/periodic +12 +12 +constant +3 .* CHOSEN/);
  expect(stdout).toMatch(/atpg +[\d,]+ +[\d,]+ +not pursued, expecting that its vectors may grow/);
});

test('a scan chain that is not worth its area is listed, with no figures', async () => {
  const { report } = await build(example('hong_multiplier'), { parameters: { N: 3 }, explain: true });
  expect(report.candidates.at(-1)).toMatchObject({
    strategy: 'scan',
    cost: null,
    lost: expect.stringMatching(/not pursued.*area of its scan chain/),
  });
});

test.each([
  ['ripple_adder', 'atpg'],
  ['ripple_adder', 'labelling'],
  ['systolic_array', 'scan'],
  ['pipelined_multiplier', 'sequence'],
])('%s gets the %s strategy alone, and its plan rebuilds that', async (name, strategy) => {
  const options = { parameters: { N: 3 }, faultModel: 'stuck-at' };
  const { report, texts } = await build(example(name), { ...options, strategy, explain: true });
  expect(new Set(report.candidates.map((each) => each.strategy.split('/')[0]))).toEqual(new Set([strategy]));
  const again = await build(example(name), { ...options, plan: texts[`${name}.plan.json`] });
  expect([again.report.strategy, again.texts[`${name}.vec`]]).toEqual([strategy, texts[`${name}.vec`]]);
});

test.each([
  ['ripple_adder', { strategy: 'tree' }, 'strategy-declines', /needs a combinational tree/],
  ['ripple_adder', { strategy: 'scan' }, 'strategy-declines', /needs registers/],
  ['ripple_adder', { strategy: 'extend' }, 'strategy-declines', /needs --extend/],
  ['systolic_array', { strategy: 'scan', dft: 'none' }, 'strategy-declines', /as written.*leave to add/],
  ['zero_detector', { strategy: 'blocks' }, 'strategy-declines', /its best misses \d+ faults/],
])('%s with %j is refused', async (name, options, code, message) => {
  const { status, diagnostics, files } = await compile({ source: example(name), ...options });
  expect([status, files]).toEqual(['invalid', undefined]);
  expect(diagnostics).toMatchObject([{ code, message: expect.stringMatching(message) }]);
});

test('an unknown strategy is refused, with the names of the others', async () => {
  const { status, diagnostics } = await compile({ source: example('ripple_adder'), strategy: 'best' });
  expect([status, diagnostics]).toMatchObject([
    'invalid',
    [{ code: 'bad-option', hint: expect.stringMatching(/periodic/) }],
  ]);
});
