import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diagnose, grade } from '../../src/index.js';
import { liberty } from '../support/flow-tools.js';
import { build } from '../support/helpers.js';

const ROOT = 'test/fixtures/released';
const FOLDERS = readdirSync(ROOT).flatMap((version) =>
  readdirSync(`${ROOT}/${version}`).map((each) => `${version}/${each}`),
);
const withoutComments = (text) => text.replace(/^\s*(\/\/|#).*\n/gm, '');
const headOf = (verilog) => /^module [^;]*;/m.exec(verilog)[0];

describe.each(FOLDERS)('the output folder %s', (folder) => {
  const files = readdirSync(`${ROOT}/${folder}`);
  const name = files.find((each) => each.endsWith('.plan.json')).replace('.plan.json', '');
  const read = (ending, base = name) => readFileSync(`${ROOT}/${folder}/${base}${ending}`, 'utf8');
  const report = JSON.parse(read('.report.json'));
  // A mapped netlist is its own source.
  const path = files.find((each) => /^source\.|\.arr$/.test(each)) ?? `${name}.v`;

  const { repeats, strategy } = JSON.parse(read('.plan.json'));
  if (repeats === false && !strategy)
    test('has a plan that holds no design, and gets a search with a warning', async () => {
      const { diagnostics, report: own } = await build(read('', path), {
        path,
        plan: read('.plan.json'),
        parameters: report.parameters,
      });
      expect(diagnostics).toContainEqual(
        expect.objectContaining({ code: 'plan-searched', severity: 'warning' }),
      );
      expect(own).toMatchObject({ faultModel: report.faultModel, faults: { escaped: 0 } });
      expect(Object.keys(own)).toEqual(expect.arrayContaining(Object.keys(report)));
    });
  else
    test('is rebuilt by its plan: the same ports, hardware and vectors', async () => {
      const bist = files.includes(`${name}_bist.v`);
      const built = await build(read('', path), {
        path,
        plan: read('.plan.json'),
        bist,
        ...(report.mapping ? { liberty } : { parameters: report.parameters }),
      });
      if (bist) expect(headOf(built.texts[`${name}_bist.v`])).toBe(headOf(read('_bist.v')));
      expect(withoutComments(built.texts[`${name}.vec`])).toBe(withoutComments(read('.vec')));
      // Read as a source, a mapped netlist has test pins that are inputs like any other.
      if (report.mapping) return expect(built.report.faults).toEqual(report.faults);
      // Later releases may add fields.
      expect(JSON.parse(built.texts[`${name}.netlist.json`])).toMatchObject({
        ...JSON.parse(read('.netlist.json')),
        formatVersion: expect.any(Number),
      });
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
    else if (report.elements) {
      // A fold counts a detection only where it can lift it, and plain cells show further harmless faults too.
      const { total, escaped, detected } = report.faults;
      expect(graded.report.faults).toMatchObject({ total, escaped });
      expect(graded.report.faults.detected).toBeGreaterThanOrEqual(detected);
    } else expect(graded.report.faults).toEqual(report.faults);
    expect((await diagnose({ netlist, responses: read('.vec') })).report.verdict).toBe('pass');
  });
});
