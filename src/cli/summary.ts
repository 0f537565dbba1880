import { type FabricFacts, modelOf, type Report } from '../backends/report/report.js';
import { type Area, formatShare } from '../ir/area.js';
import type { Lowered } from '../ir/family.js';
import { STRATEGIES } from '../search/list.js';
import { groupBy, sum } from '../support/collections.js';
import { formatCount, formatValues, plural } from '../support/text.js';
import { describeClaim } from '../verify/claim.js';
import type { Aliasing } from '../verify/elements/aliasing.js';
import { isSerial } from '../verify/phases.js';
import type { FaultCounts } from '../verify/simulate/assessment.js';
import { explanation } from './explanation.js';
import { firstLines, headed } from './terminal.js';

const MAX_CHANGES_SHOWN = 5;

/** Anything but text stands for a line that does not apply. */
type Line = string | false | null | undefined;
type Row = [label: string, ...lines: Line[]];

export function describeFaults({ total, detected, harmless, escaped }: FaultCounts): string {
  const rest = [
    harmless && `${formatCount(harmless)} proved harmless`,
    escaped && `${formatCount(escaped)} ESCAPED`,
  ];
  return [`${formatCount(detected)} of ${formatCount(total)} detected`, ...rest.filter(Boolean)].join(', ');
}

function describeArea(area: Area): string {
  const [added, source] = [area.added, area.source].map((size) =>
    area.unit === 'library' && Math.abs(size) < 100
      ? String(Number(size.toPrecision(3)))
      : formatCount(Math.round(size)),
  );
  const amount =
    area.unit === 'library'
      ? `${added} on ${source}, in the library's unit`
      : `about ${added} NAND gates on ${source}`;
  return `${formatShare(area)} added: ${amount}`;
}

function describeTiming({ timing }: Report): Line[] {
  if (!timing) return [];
  const { basis, reference } = timing;
  const [own, other] = [timing, reference].map(
    ({ area, delay }) =>
      `${Number(delay.toPrecision(basis === 'library' ? 3 : 2))} ns at an area of ${area < 100 ? Number(area.toPrecision(3)) : formatCount(basis === 'library' ? Math.round(area) : Number(area.toPrecision(2)))}`,
  );
  return basis === 'library'
    ? [`${own}; the plain circuit takes ${other}`]
    : [`about ${own} on osu018; synthesis of the source would give ${other}`];
}

function describeLowered({ operator, cells, location, architecture }: Lowered): string {
  return `${operator} to ${plural(cells, 'cell')} ${architecture ? `as ${architecture}` : 'of adders and gates'}, ${location}`;
}

function describeMapping({ mapping, area }: Report): Line[] {
  if (!mapping) return [];
  const { library, flattened, cells, adders, wrapperArea } = mapping;
  const total = plural(sum(Object.values(cells)), 'cell');
  return [
    `${total} of ${library}, ${formatCount(adders)} of them adders; ${flattened ? 'flattened' : 'each cell of the design kept whole'}`,
    wrapperArea !== null &&
      `the self-test wrapper adds ${formatShare({ ...area, added: wrapperArea })} to the area`,
  ];
}

function describeVectors(report: Report): Line[] {
  const { vectors, clocks = vectors, clocked, lowerBound, cTestable, keptLines } = report;
  const { captures } = modelOf(report);
  return [
    `${vectors}${isSerial(clocked?.method) ? '' : ` (lower bound ${lowerBound})`}, ${cTestable ? 'C-testable' : 'for this size only'}`,
    !cTestable &&
      !report.elements &&
      Object.keys(report.parameters).length > 0 &&
      report.lowered?.some(({ architecture }) => architecture) &&
      'the count may grow with the width, since operators are built for speed; --strict keeps it constant',
    keptLines !== undefined &&
      `${plural(keptLines, 'line')} kept, and ${formatCount(clocks - keptLines)} added`,
    captures && 'apply them in this order and at speed: each launches what the next captures',
  ];
}

/** A claim has its own line, so this is only for a count that may grow. */
function describeGrowth({ growth, cTestable }: Report): Line[] {
  if (!growth || cTestable) return [];
  const counts = growth.measured.map(
    ({ parameters, vectors }) => `${vectors} at ${formatValues(parameters)}`,
  );
  return [`${growth.law}: ${growth.basis}`, counts.length > 0 && counts.join('; ')];
}

export function describeAliasing(signature: Aliasing | null): string {
  return signature
    ? `${formatCount(signature.aliased)} of ${plural(signature.sampled, 'sampled fault')} cancel in it`
    : 'the array is too large to simulate the errors that cancel in it';
}

function describeSelfTest({ selfTest, area, elements }: Report): Line[] {
  if (!selfTest) return [];
  const { clocks, faults, parities, signature } = selfTest;
  return [
    `${plural(clocks, 'clock')}; the wrapper adds ${formatShare({ ...area, added: selfTest.area })} to the area`,
    faults
      ? `its own stuck-at faults: ${describeFaults(faults)}`
      : `its own faults are not counted${elements ? '' : ': with the design, it is too large to simulate'}`,
    parities !== undefined &&
      `it compares ${parities} parities of the responses; simulation shows that they lose no fault`,
    signature !== undefined && `it has a signature: ${describeAliasing(signature)}`,
    faults &&
      `runs alone detect ${formatCount(faults.detectedByRuns)}; the others take operands from outside`,
  ];
}

function describeFunction({ clocked, mapping, functionCheck, elements }: Report): string {
  const { inputs, exhaustive, ensured } = functionCheck;
  const tried = exhaustive
    ? `all ${plural(inputs, 'input')}`
    : `${formatCount(inputs)} corner and random inputs`;
  const claims = ensured
    ? `; ensure holds${ensured < inputs ? ` on the ${formatCount(ensured)} assumed` : ''}`
    : '';
  if (mapping)
    return 'mapped by Yosys; compared with the compiled design on its test and on sample inputs, not proved';
  return `equals the source by construction; compared on ${elements ? 'a sample run' : clocked ? 'sample runs from reset' : tried}${claims}`;
}

function describeClocks({ clocks, clocked, registers, changes }: Report): Line[] {
  if (!clocked) return [];
  const hasReset =
    (registers?.some(({ asynchronousReset }) => asynchronousReset) ?? true) ||
    changes.some(({ kind }) => kind === 'reset');
  const { method, flipFlops, latency, generatedClocks, scheme, resetTested } = clocked;
  const loops =
    method === 'fold'
      ? 'in all'
      : method === 'scan'
        ? 'in a scan chain'
        : latency === null
          ? 'with feedback'
          : `latency ${latency}`;
  return [
    `${formatCount(clocks!)}; ${plural(flipFlops, 'flip-flop')}, ${loops}`,
    scheme &&
      `each vector is a run from reset; the ${scheme.runs} of the published scheme leave ${plural(scheme.undetected, 'fault')}`,
    generatedClocks > 0 &&
      `${formatCount(generatedClocks)} generated for this size, each counted as a vector`,
    hasReset &&
      !resetTested &&
      'a flip-flop that ignores the reset is not among the faults; --test-reset adds those',
  ];
}

/** Changes that differ only in their place share an entry once there are many. */
function describeChanges({ changes }: Report): string[] {
  const isShort = changes.length <= MAX_CHANGES_SHOWN;
  const groups = [...groupBy(changes, (change) => (isShort ? change : change.kind)).values()];
  const entries = groups.flatMap(([{ description, reason, location }, ...others]) => {
    const count = formatCount(sum(others.map((each) => each.count)));
    const more = others.length > 0 ? `, and ${count} more in ${plural(others.length, 'other place')}` : '';
    return [`${description}, ${location}${more}`, `  because ${reason}`];
  });
  return groups.length < changes.length ? [...entries, 'the report lists each place'] : entries;
}

function fabricRows(report: Report, facts: FabricFacts): Row[] {
  const { configurations, vectors, clocks, cTestable, sizes, faults } = report;
  const { rows, columns, bits, clusterBound, completeAfter, pairs, selfTest } = facts;
  const after = (count: number | null): string =>
    count === null ? 'NOT complete' : `complete after ${count}`;
  return [
    ['Fabric', `${rows} x ${columns} tiles, ${plural(bits, 'configuration bit')}`],
    [
      'Configurations',
      `${configurations}, ${cTestable ? 'C-testable' : 'for this size only'}`,
      `clusters ${after(completeAfter.clusters)} (lower bound ${clusterBound}), routing ${after(completeAfter.routing)}`,
    ],
    ['Vectors', `${vectors} in each, ${plural(clocks!, 'clock')} in all`],
    ['Sizes', ...describeClaim(sizes)],
    ['Faults', describeFaults(faults)],
    ['Told apart', `${formatCount(pairs.toldApart)} of ${formatCount(pairs.sampled)} random pairs of faults`],
    [
      'Self-test',
      selfTest &&
        `${plural(selfTest.rounds, 'round')}, ${plural(selfTest.configurations, 'configuration')}; locates ${formatCount(selfTest.located)} of ${plural(selfTest.elements, 'element')}`,
    ],
  ];
}

function arrayRows(report: Report): Row[] {
  const { dropped, resolution, elements } = report;
  const changes = describeChanges(report);
  return [
    [
      'Elements',
      elements &&
        `${formatCount(elements.count)} of ${elements.module}, in ${plural(elements.rows, 'row')} and ${plural(elements.columns, 'column')}`,
    ],
    ['Lowered', ...firstLines((report.lowered ?? []).map(describeLowered))],
    ['Left out', dropped && `${plural(dropped.cells, 'cell')} with no way to an output, ${dropped.location}`],
    ['Strategy', `${report.strategy}: ${STRATEGIES.find(({ name }) => name === report.strategy)!.summary}`],
    ['Mapped', ...describeMapping(report)],
    ['Hardware', ...changes, changes.length === 0 && !report.mapping && 'none added'],
    ['Area', report.area.added !== 0 && describeArea(report.area)],
    ['Delay', ...describeTiming(report)],
    ['Test pins', `${report.testInputs} in, ${report.testOutputs} out`],
    ['Vectors', ...describeVectors(report)],
    ['Clocks', ...describeClocks(report)],
    ['Sizes', ...describeClaim(report.sizes)],
    ['Growth', ...describeGrowth(report)],
    ['Faults', describeFaults(report.faults)],
    ['Self-test', ...describeSelfTest(report)],
    ['Several', ...(report.multipleFaults?.grounds ?? [])],
    [
      'Located',
      resolution &&
        `${plural(resolution.located, 'fault')} to one cell, and none to more than ${resolution.mostCells}`,
    ],
    ['Function', describeFunction(report)],
  ];
}

export function summarize(
  report: Report,
  written: readonly string[],
  simulations: readonly string[],
): string {
  const rows: Row[] = [
    ...(report.fabric ? fabricRows(report, report.fabric) : arrayRows(report)),
    ['Search', ...explanation(report.candidates)],
    ['Icarus', ...simulations],
    ['Wrote', ...written],
  ];
  return headed(
    report,
    rows.map(([label, ...lines]) => [label, ...lines.filter((line) => typeof line === 'string')]),
  );
}
