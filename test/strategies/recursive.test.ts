import { expect, test } from 'vitest';
import { build, fixture } from '../support/helpers.js';

test.each([
  ['cell', 4],
  ['stuck-at', 3],
])('a parity tree too large to label cell by cell keeps its test under %s', async (faultModel, vectors) => {
  for (const N of [41, 5003]) {
    const { report } = await build(fixture('parity_tree.arr'), { parameters: { N }, faultModel });
    expect(report).toMatchObject({ strategy: 'recursive', vectors, cTestable: true, cells: { added: 0 } });
    expect(report.faults.detected).toBe(report.faults.total);
  }
});
