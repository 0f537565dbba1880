import { formatShare } from '../../ir/area.js';
import type { Netlist } from '../../ir/netlist.js';
import { sum } from '../../support/collections.js';
import { formatCount, plural } from '../../support/text.js';
import { describeClaim } from '../../verify/claim.js';
import type { FaultCounts } from '../../verify/simulate/assessment.js';
import type { Build } from '../output.js';
import type { Report } from '../report/report.js';

/** Never rounds to none or to all. */
export function percent(part: number, whole: number): string {
  if (part === 0 || part === whole) return part === 0 ? '0%' : '100%';
  const hundredths = Math.floor((part * 10_000) / whole);
  return hundredths === 0 ? '<0.01%' : `${(hundredths / 100).toFixed(2)}%`;
}

function coverageRows({ total, detected, harmless, escaped }: FaultCounts): object[] {
  const counts = { Detected: detected, 'Proved harmless': harmless, Escaped: escaped, Total: total };
  return Object.entries(counts).map(([label, count]) => ({
    label,
    count: formatCount(count),
    share: percent(count, total),
  }));
}

function costRows({ cells, area, changes, testInputs, testOutputs }: Report): object[] {
  const withShare = (count: number): string =>
    formatCount(count) + (count > 0 && cells.source > 0 ? ` (${percent(count, cells.source)})` : '');
  const changed = sum(changes.map(({ kind, count }) => (kind === 'change' ? count : 0)));
  return [
    { label: 'Cells in the source', value: formatCount(cells.source) },
    { label: 'Cells added', value: withShare(cells.added) },
    { label: 'Cells changed', value: withShare(changed) },
    { label: 'Area added', value: formatShare(area) },
    { label: 'Test inputs', value: formatCount(testInputs) },
    { label: 'Test outputs', value: formatCount(testOutputs) },
  ];
}

function typeRows({ types, typeOf }: Netlist): object[] {
  const counts = types.map(() => 0);
  for (const type of typeOf) counts[type]++;
  return types.map(({ name, gates }, at) => ({
    name,
    cells: formatCount(counts[at]),
    gatesEach: formatCount(gates.length),
    gates: formatCount(counts[at] * gates.length),
  }));
}

/** What the page of any test says of its coverage. */
function coverageOf({ faults, escapes, cTestable, sizes }: Report): object {
  return {
    cTestable,
    detected: `${formatCount(faults.detected)} of ${formatCount(faults.total)}`,
    escaped: faults.escaped > 0 && formatCount(faults.escaped),
    sizes: describeClaim(sizes).join('; '),
    coverage: coverageRows(faults),
    escapes: escapes.map((escape) => ({ ...escape, location: escape.location ?? '' })),
    unlisted: faults.escaped > escapes.length && formatCount(faults.escaped - escapes.length),
  };
}

/** The figures that the page shows without its script. */
export function tablesOf({ design, report }: Build): object {
  return {
    ...coverageOf(report),
    vectors:
      plural(report.vectors, 'vector') +
      (report.clocks === undefined ? '' : ` in ${plural(report.clocks, 'clock')}`),
    step: report.clocks === undefined ? 'vector' : 'clock',
    lowerBound: formatCount(report.lowerBound),
    testInputs: formatCount(report.testInputs),
    testOutputs: formatCount(report.testOutputs),
    cost: costRows(report),
    types: typeRows(design.netlist),
    changes: report.changes,
  };
}

export function fabricTablesOf(report: Report): object {
  return {
    ...coverageOf(report),
    configurations: plural(report.configurations!, 'configuration'),
    vectors: plural(report.vectors, 'vector'),
  };
}
