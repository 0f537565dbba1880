/* The hardware and vectors of one size, spelled out in a plan so that no later search can change them. */

import { createHash } from 'node:crypto';
import type { Json } from '../diagnostics/json.js';
import { testPinsOf, withReset } from '../ir/edits.js';
import { editAsJson, packNumbers, readEdit, readNumbers } from '../ir/json.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { packRuns, runsOf, sliceVectors } from '../ir/runs.js';
import { buildVectors, formatBits, type Vectors } from '../ir/vectors.js';
import { isReset, usesReset } from '../sim/sequential/machine.js';
import { range, sum } from '../support/collections.js';
import { clocksIn, linesOf, methodOf, PHASE_KINDS } from '../verify/phases.js';
import type { Test } from '../verify/recipe.js';

const METHODS = ['pipeline', 'runs', 'sequence', 'scan'] as const;

/** Edits name pins and cells by their numbers, so they hold only for the very same netlist. */
function fingerprint({ ports, types, typeOf, pins }: Netlist): string {
  const cells = types.map(({ inputs, outputs, gates, results }) => [
    inputs.length,
    outputs.length,
    gates.map(({ kind, operands }) => [kind, operands]),
    results,
  ]);
  const wiring = [
    ports.map(({ direction, nets }) => [direction, packNumbers(nets)]),
    packNumbers(typeOf),
    packNumbers(pins),
  ];
  return createHash('sha256')
    .update(JSON.stringify([cells, wiring]))
    .digest('hex')
    .slice(0, 16);
}

const digitsOf = (bits: Uint8Array): string => bits.join('');
const bitsIn = (digits: string): Uint8Array => Uint8Array.from(digits, Number);

/** With bits that are shifted in, a line stands for a run of clocks, and the values of each such bit follow it. */
function linesAsJson(vectors: Vectors, scanIn?: Test['scanIn']): string[] {
  return scanIn === undefined
    ? range(vectors.count).map((vector) => formatBits(vectors, vector, 0, vectors.width))
    : runsOf(vectors, scanIn).map(({ line, bits }) => [line.toReversed(), ...bits].map(digitsOf).join(' '));
}

function readLines(json: Json, width: number, scanIn?: Test['scanIn']): Vectors {
  const expected = `${width} binary digits${scanIn ? ', a space and the bits that are shifted in' : ''}`;
  const digits = new RegExp(`^[01]{${width}}( [01]+){${scanIn?.length ?? 0}}$`);
  const lines = json.items(1).map((each) => {
    const [line, ...bits] = each.text(digits, expected).split(' ');
    return bits.every(({ length }) => length === bits[0].length) ? { line, bits } : each.reject(expected);
  });
  if (scanIn === undefined)
    return buildVectors(lines.length, width, (vector, bit) => Number(lines[vector].line[width - 1 - bit]));
  const runs = lines.map(({ line, bits }) => ({ line: bitsIn(line).reverse(), bits: bits.map(bitsIn) }));
  return packRuns(runs, width, scanIn);
}

/** `schedule` sums up the phases of a clocked test. Its count is for the reader alone, since the verifier makes its own. */
export function testAsJson(
  source: Netlist,
  { edits, phases, scanIn, scheme, region }: Test,
  count: number,
): object {
  const [vectors, generatedClocks] = [linesOf(phases), clocksIn(phases, 'generated')];
  return {
    circuit: fingerprint(source),
    edits: edits.map(editAsJson),
    scanIn: scanIn?.[0],
    furtherScanIns: scanIn && scanIn.length > 1 ? scanIn.slice(1) : undefined,
    vectors: linesAsJson(vectors, scanIn),
    ...(isClocked(source) && {
      schedule: { method: methodOf(phases), vectors: count - generatedClocks, generatedClocks, scheme },
      phases: phases.map(({ kind, lines }) => ({ kind, clocks: lines.count })),
    }),
    region: region && packNumbers(region),
  };
}

type Stretch = readonly [kind: (typeof PHASE_KINDS)[number], lines: number];

/** A plan with no list of phases has a schedule, from which they follow. */
function stretchesOf(json: Json, source: Netlist, vectors: Vectors): Stretch[] {
  const { count } = vectors;
  const listed = json
    .field('phases')
    .optional()
    ?.items(1)
    .map((each): Stretch => [each.field('kind').oneOf(PHASE_KINDS), each.field('clocks').integer(0, count)]);
  if (listed)
    return sum(listed.map(([, lines]) => lines)) === count
      ? listed
      : json.field('phases').reject(`${count} clocks in all`);
  const method = json.field('schedule').field('method').oneOf(METHODS);
  const generated = json.field('schedule').field('generatedClocks').integer(0, count);
  const own = count - generated;
  const opening = Number(method === 'pipeline' && generated > 0 && isReset(source, vectors, 0));
  const starts = range(own).filter((line) => line === 0 || isReset(source, vectors, line));
  const middle: Stretch[] =
    method === 'runs'
      ? starts.map((start, at) => ['run', (starts[at + 1] ?? own) - start])
      : [[method === 'pipeline' ? 'waves' : method === 'scan' ? method : 'vectors', own]];
  return [['generated', opening], ...middle, ['generated', generated - opening]];
}

/** Undefined where the test was made for another circuit. */
export function readTest(json: Json, source: Netlist): Test | undefined {
  if (json.field('circuit').text() !== fingerprint(source)) return undefined;
  const edits = json
    .field('edits')
    .items()
    .map((each) => readEdit(each, source));
  const width = inputCount(source) + testPinsOf(edits).length;
  const [first, further] = ['scanIn', 'furtherScanIns'].map((name) => json.field(name).optional());
  const scanIn =
    first && isClocked(source)
      ? [first, ...(further?.items() ?? [])].map((each) => each.integer(0, width - 1))
      : undefined;
  const vectors = readLines(json.field('vectors'), width, scanIn);
  const region = json.field('region').optional();
  const stretches: Stretch[] = isClocked(source)
    ? stretchesOf(json, source, vectors)
    : [['vectors', vectors.count]];
  let end = 0;
  const scheme = json.field('schedule').optional()?.field('scheme').optional();
  return {
    // The plans of dftc 0.2 have no edit for an added reset: their vectors simply use it.
    edits: isClocked(source) && usesReset(source, vectors) ? withReset(source, edits) : edits,
    phases: stretches.map(([kind, count]) => ({ kind, lines: sliceVectors(vectors, end, (end += count)) })),
    scanIn,
    scheme: scheme && {
      runs: scheme.field('runs').integer(0),
      undetected: scheme.field('undetected').integer(0),
    },
    region: region && [...readNumbers(region, 0, source.cellCount - 1)],
  };
}
