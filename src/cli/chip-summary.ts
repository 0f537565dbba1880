/* What `dftc insert` prints. */

import type { BlockReport, InsertReport } from '../chip/files/report.js';
import { groupBy, sum } from '../support/collections.js';
import { formatCount, listSome, plural } from '../support/text.js';
import { describeAliasing, describeFaults } from './summary.js';
import { aligned, firstLines, headed } from './terminal.js';

const area = (size: number): string => formatCount(Number(size.toPrecision(3)));
const time = (delay: number): string => `${Number(delay.toPrecision(2))} ns`;

function rowOf(block: BlockReport): string[] {
  const { path, description, clock, vectors, clocks, reference } = block;
  return [
    path,
    description,
    clock,
    ...[vectors, clocks].map(formatCount),
    `${area(block.area)} (${area(reference.area)})`,
    `${time(block.delay)} (${time(reference.delay)})`,
  ];
}

function describeSignatures(blocks: readonly BlockReport[]): string[] {
  return [...groupBy(blocks, ({ design }) => design).values()].flatMap(
    ([
      {
        path,
        selfTest: { signature },
      },
    ]) => (signature === undefined ? [] : `${path} has a signature: ${describeAliasing(signature)}`),
  );
}

export function summarizeChip(
  report: InsertReport,
  written: readonly string[],
  simulations: readonly string[],
): string {
  const { blocks, untested, ports, patched, rewritten } = report;
  const total = (count: keyof BlockReport['faults']): number =>
    sum(blocks.map(({ faults }) => faults[count]));
  const table = aligned([
    ['path', 'block', 'clock', 'vectors', 'clocks', 'area', 'delay'],
    ...blocks.map(rowOf),
  ]);
  const passing = groupBy(untested, ({ kind }) => kind);
  return headed(report, [
    [
      'Blocks',
      ...(written.length > 0 ? [table[0], ...firstLines(table.slice(1))] : table),
      `with the self-test, ${blocks[0].basis === 'library' ? "from the library's figures" : 'estimated on osu018'}; in brackets, what synthesis would make of the source`,
    ],
    ['Controllers', formatCount(new Set(blocks.map(({ controller }) => controller)).size)],
    [
      'Faults',
      describeFaults({
        total: total('total'),
        detected: total('detected'),
        harmless: total('harmless'),
        escaped: total('escaped'),
      }),
      ...describeSignatures(blocks),
    ],
    [
      'Not tested',
      'all logic outside the blocks',
      ...Array.from(
        passing,
        ([kind, own]) =>
          `${kind}: ${listSome(
            own.map(({ path }) => path),
            4,
          )}`,
      ),
    ],
    ['Added pins', ports.map(({ name }) => name).join(', ')],
    ['Patched', ...(patched.length > 0 ? [listSome(patched)] : [])],
    ['Rewritten', ...rewritten.map(({ module }) => module)],
    [
      'Function',
      'with every added input at 0, each patched module is proved equal to its source',
      ...(rewritten.length > 0 ? ['for a rewritten one, that source is what Yosys wrote'] : []),
    ],
    ['Icarus', ...simulations],
    [
      'Wrote',
      ...(written.length > 0 ? [`${plural(written.length, 'file')}, listed in ${written.at(-1)}`] : []),
    ],
  ]);
}
