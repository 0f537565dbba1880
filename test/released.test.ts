import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diagnose, grade } from '../src/index.js';
import { build } from './support/helpers.js';

const ROOT = 'test/fixtures/released';
const FOLDERS = readdirSync(ROOT).flatMap((version) =>
  readdirSync(`${ROOT}/${version}`).map((each) => `${version}/${each}`),
);
const withoutComments = (text) => text.replace(/^\s*(\/\/|#).*\n/gm, '');

describe.each(FOLDERS)('the output folder %s', (folder) => {
  const name = readdirSync(`${ROOT}/${folder}`)
    .find((each) => each.endsWith('.arr'))
    .replace('.arr', '');
  const read = (ending) => readFileSync(`${ROOT}/${folder}/${name}${ending}`, 'utf8');
  const report = JSON.parse(read('.report.json'));

  test('is rebuilt by its plan: the same ports, hardware and vectors', async () => {
    const built = await build(read('.arr'), {
      path: `${name}.arr`,
      parameters: report.parameters,
      plan: read('.plan.json'),
    });
    // Later releases may add fields.
    expect(JSON.parse(built.texts[`${name}.netlist.json`])).toMatchObject({
      ...JSON.parse(read('.netlist.json')),
      formatVersion: expect.any(Number),
    });
    expect(withoutComments(built.texts[`${name}.vec`])).toBe(withoutComments(read('.vec')));
    const { vectors, lowerBound, testInputs, testOutputs, cells, faults, cTestable } = report;
    expect(built.report).toMatchObject({
      vectors,
      lowerBound,
      testInputs,
      testOutputs,
      cells,
      faults,
      cTestable,
    });
    expect(Object.keys(built.report)).toEqual(expect.arrayContaining(Object.keys(report)));
  });

  test('is read by grade and diagnose', async () => {
    const netlist = read('.netlist.json');
    const graded = await grade({ netlist, vectors: read('.vec') });
    if (report.fabric) expect(graded.diagnostics).toMatchObject([{ code: 'not-for-fabric' }]);
    else expect(graded.report.faults).toEqual(report.faults);
    expect((await diagnose({ netlist, responses: read('.vec') })).report.verdict).toBe('pass');
  });
});
