import { expect, test } from 'vitest';
import { grade } from '../../src/index.js';
import { range } from '../../src/support/collections.js';
import { build, example } from '../support/helpers.js';

async function designOf(name, options) {
  const { texts } = await build(example(name), { name: 'm', parameters: { N: 3 }, ...options });
  const [, header, ...lines] = texts['m.vec'].trimEnd().split('\n');
  const graded = (rows, faults) =>
    grade({ netlist: texts['m.netlist.json'], vectors: [header, ...rows].join('\n'), faults });
  return { lines, graded };
}

test('the vectors that detect a fault are those that do so alone', async () => {
  const { lines, graded } = await designOf('multiplier', { faultModel: 'stuck-at' });
  const many = range(8).flatMap(() => lines);
  const { detecting } = (await graded(many, ['m[1][1]', 'input a[2]: stuck at 1'])).report;
  expect(detecting.length).toBeGreaterThan(20);
  const missed = [];
  for (const line of lines)
    missed.push((await graded([line])).report.undetected.map(({ cell, fault }) => cell + fault));
  for (const { cell, fault, vectors } of detecting)
    expect(vectors).toEqual(
      many.flatMap((_, at) => (missed[at % lines.length].includes(cell + fault) ? [] : at + 1)),
    );
});

test('with registers, the first such clock is the one that grading needs', async () => {
  const { lines, graded } = await designOf('pipelined_multiplier', { faultModel: 'stuck-at' });
  const [{ cell, fault, vectors }] = (await graded(lines, ['m_1_1'])).report.detecting;
  const escapes = async (clocks) =>
    (await graded(lines.slice(0, clocks))).report.undetected.some(
      (each) => each.cell === cell && each.fault === fault,
    );
  expect([await escapes(vectors[0] - 1), await escapes(vectors[0])]).toEqual([true, false]);
});

test('a fault that does not exist is answered with those that do', async () => {
  const { lines, graded } = await designOf('ripple_adder');
  expect((await graded(lines, ['f[9]'])).diagnostics[0].hint).toMatch(/did you mean 'f\[\d\]'/);
  expect((await graded(lines, ['f[1]: stuck'])).diagnostics[0].hint).toContain('x=0 y=0 z=0 gives');
});
