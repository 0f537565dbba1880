/* The hardware and vectors of one size, spelled out in a plan so that no later search can change them. */

import { createHash } from 'node:crypto';
import type { Json } from '../diagnostics/json.js';
import { testPinsOf, withReset } from '../ir/edits.js';
import { editAsJson, packNumbers, readEdit, readNumbers } from '../ir/json.js';
import { inputCount, type Netlist } from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { buildVectors, formatBits } from '../ir/vectors.js';
import { usesReset } from '../sim/sequential/machine.js';
import { range } from '../support/collections.js';
import type { Schedule, Test } from '../verify/recipe.js';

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

export function testAsJson(source: Netlist, { edits, vectors, schedule, region }: Test): object {
  return {
    circuit: fingerprint(source),
    edits: edits.map(editAsJson),
    vectors: range(vectors.count).map((vector) => formatBits(vectors, vector, 0, vectors.width)),
    schedule,
    region: region && packNumbers(region),
  };
}

function readSchedule(json: Json, lines: number): Schedule {
  const scheme = json.field('scheme').optional();
  return {
    method: json.field('method').oneOf(METHODS),
    vectors: json.field('vectors').integer(0, lines),
    generatedClocks: json.field('generatedClocks').integer(0, lines),
    scheme: scheme && {
      runs: scheme.field('runs').integer(0),
      undetected: scheme.field('undetected').integer(0),
    },
  };
}

/** Undefined where the test was made for another circuit. */
export function readTest(json: Json, source: Netlist): Test | undefined {
  if (json.field('circuit').text() !== fingerprint(source)) return undefined;
  const edits = json
    .field('edits')
    .items()
    .map((each) => readEdit(each, source));
  const width = inputCount(source) + testPinsOf(edits).length;
  const digits = new RegExp(`^[01]{${width}}$`);
  const lines = json
    .field('vectors')
    .items(1)
    .map((each) => each.text(digits, `${width} binary digits`));
  const region = json.field('region').optional();
  const vectors = buildVectors(lines.length, width, (vector, bit) => Number(lines[vector][width - 1 - bit]));
  return {
    // The plans of dftc 0.2 have no edit for an added reset: their vectors simply use it.
    edits: isClocked(source) && usesReset(source, vectors) ? withReset(source, edits) : edits,
    vectors,
    schedule: isClocked(source) ? readSchedule(json.field('schedule'), lines.length) : undefined,
    region: region && [...readNumbers(region, 0, source.cellCount - 1)],
  };
}
