import { expect, test } from 'vitest';
import { loadFamily } from '../../src/commands/input.js';
import { flat } from '../../src/ir/elements/flatten.js';
import { compile } from '../../src/index.js';
import { agreesInNormalOperation } from '../../src/verify/proofs/equivalence.js';
import { build, icarus } from '../support/helpers.js';

const matrix = ({ glue = '', width = 'W', claim = '' } = {}) => `
  array element(W) {
    input load, a_in[W], s_in[W];
    output a[W], s[W], same[W];
    for k in 0..W {
      a[k] = reg(load ? a_in[k] : a[k]);
      s[k] = reg(s_in[k] ^ (a[k] & a_in[(k + 1) % W]));
    }
    same = a_in;
  }
  array line(N, W) {
    input load, a[W], above[N * W];
    output below[N * W], first[W];
    for c in 0..N {
      pe[c] = element<W>(load, c == 0 ? a : pe[c - 1].a, above[c * W..(c + 1) * W]);
      below[c * W..(c + 1) * W] = pe[c].s;
    }
    first = pe[0].same;
  }
  array matrix(N = 3, W = 2) {
    let B = ${width};
    input load, a[N * B];
    output s[N * B], more;
    for r in 0..N { row[r] = line<N, B>(load, a[r * B..(r + 1) * B], r == 0 ? 0 : row[r - 1].below); }
    s = row[N - 1].below;
    more = ${glue} row[0].first[0];
    ${claim}
  }`;
const folded = (source) => loadFamily({ source }, { folding: 'always' });
const OPTIONS = { name: 'm', faultModel: 'stuck-at', strategy: 'fold' };

test('an array of clocked arrays folds, keeps its hierarchy, and has a plan for other sizes', async () => {
  const { report, texts } = await build(matrix(), OPTIONS);
  expect(report).toMatchObject({
    cTestable: true,
    faults: { escaped: 0 },
    elements: { rows: 3, columns: 3 },
  });
  expect(texts['m.v']).toMatch(/^ {2}m_line\w* \\row\[2\] +\(/m);
  expect((await icarus({ 'm.v': texts['m.v'], 'm_tb.v': texts['m_tb.v'] })).stdout).toMatch(/^PASS/);
  const larger = await build(matrix(), { name: 'm', plan: texts['m.plan.json'], parameters: { N: 7 } });
  expect(larger.report).toMatchObject({
    vectors: report.vectors,
    faults: { escaped: 0 },
    elements: { count: 49 },
  });
});

test('its elements, once opened, are the circuit that the source gives as plain cells', () => {
  const family = folded(matrix());
  expect(family.sizeParameters).toEqual(['N']);
  expect(
    agreesInNormalOperation(family.source.flat().requested.netlist, flat(family.requested.netlist)),
  ).toBe(true);
});

test.each([
  ['logic beside its elements', { glue: '~' }],
  ['a claim', { claim: 'ensure more == more;' }],
])('one with %s is read as plain cells', (_, changes) => {
  expect(folded(matrix(changes)).requested.element).toBeUndefined();
});

test.each([
  ['gains logic', { glue: 'N > 40 ? ~load :' }],
  ['gets other elements', { width: 'N > 40 ? 3 : W' }],
])('one that %s at a larger size gets no claim', async (_, changes) => {
  const { report } = await compile({ source: matrix(changes), ...OPTIONS });
  expect(report).toMatchObject({ cTestable: false, faults: { escaped: 0 }, elements: { count: 9 } });
});
