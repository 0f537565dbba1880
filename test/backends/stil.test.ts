import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { readStil } from '../support/stil-reader.js';
import { readVec } from '../support/vec.js';
import { build, example } from '../support/helpers.js';

async function emit(source, options = {}) {
  const { texts } = await build(source, { name: 'top', emit: ['stil'], ...options });
  return { stil: texts['top.stil'], vec: readVec(texts['top.vec']) };
}

/** What a tester would do with the file, in the form of the rows of a .vec file. Bits are found by name. */
function rowsOf(stil, { inputs, outputs }) {
  const { directions, vectors } = readStil(stil);
  const digits = (values, port, direction) => {
    const bits = [...directions.keys()].filter((name) => name.split('[')[0] === port);
    expect(new Set(bits.map((name) => directions.get(name)))).toEqual(new Set([direction]));
    return values.get(port) ?? bits.map((_, bit) => values.get(`${port}[${bits.length - 1 - bit}]`)).join('');
  };
  return vectors.map((values) => [
    inputs.map((port) => digits(values, port, 'In')),
    outputs.map((port) => digits(values, port, 'Out')),
  ]);
}

test.each([
  ['test pins', example('incrementer'), { parameters: { N: 5 } }],
  ['wide ports', example('ripple_adder'), { parameters: { N: 1100 } }],
  ['more vectors than a word has bits', example('zero_detector'), { parameters: { N: 40 }, dft: 'none' }],
  ['names that STIL or dftc use', readFileSync('test/fixtures/corners.arr', 'utf8'), { dft: 'none' }],
  ['no inputs', 'cell high() -> (y) { y = 1; } array fixed() { output y; c = high(); y = c; }', {}],
])('STIL holds the vectors of the .vec file: %s', async (_, source, options) => {
  const { stil, vec } = await emit(source, options);
  expect(vec.rows.length).toBeGreaterThan(0);
  expect(rowsOf(stil, vec)).toEqual(vec.rows);
  expect(Math.max(...stil.split('\n').map((line) => line.length))).toBeLessThan(200);
});

describe('the reader', () => {
  let stil, vec;
  beforeAll(async () => ({ stil, vec } = await emit(example('ripple_adder'), { parameters: { N: 2 } })));

  test.each([
    ['STIL 1.0;', '', /expected STIL/],
    ['"a[0]" In;', '"a[0]" In', /expected ;/],
    ['"a[0]" In;', 'a[0] In;', /stray character/],
    ['"a[0]" In;', '"a[0]" Input;', /not Input/],
    ['"a[0]" In;', '', /a\[0\] is not defined/],
    ['"a[0]" In;', '"a[0]" In; "_pi" In;', /defined twice/],
    ['"a[0]" In;', '"a[0]" In; "extra" In;', /has no value/],
    ['"a[0]" +', '"a[1]" +', /holds a signal twice/],
    ['"a[0]" +', '"a[0]"', /expected/],
    ["'90ns'", "'100ns'", /outside the period/],
    ["'0ns' D/U", "'95ns' D/U", /compared before/],
    ['L/H/X', 'L/H', /do not pair up/],
    ['D/U', 'L/H', /not L/],
    ['PatList { "_pattern_"', 'PatList { "other"', /no pattern other/],
    ['PatternBurst "_burst_";', 'PatternBurst "other";', /no such burst/],
    ['W "_default_WFT_";', '', /no waveform table is chosen/],
    ['W "_default_WFT_";', 'W "other";', /no such waveform table/],
    ['"vector_2"', '"vector_1"', /used twice/],
    [/"_pi" = [01]/, '"_pi" = ', /4 values for 5 signals/],
    [/"_po" = [LH]/, '"_po" = 1', /no waveform 1/],
    [/}\n$/, '', /the end/],
  ])('refuses %s changed to %j', (right, wrong, message) => {
    expect(() => readStil(stil.replace(right, wrong))).toThrow(message);
  });

  test.each([
    ['D/U', 'U/D'],
    ['L/H/X', 'H/L/X'],
    ['"a[1]" + "a[0]" + "b[1]"', '"b[1]" + "a[0]" + "a[1]"'],
    [/"_po" = [LH]/, '"_po" = X'],
  ])('reads other vectors with %s changed to %s', (right, wrong) => {
    expect(rowsOf(stil.replace(right, wrong), vec)).not.toEqual(vec.rows);
  });
});
