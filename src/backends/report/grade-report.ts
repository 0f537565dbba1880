import { locationOf } from '../../diagnostics/source.js';
import type { FaultModel, FaultModelName } from '../../faults/models.js';
import type { Parameters } from '../../ir/family.js';
import { type Netlist, type Origin, originOfCell, typeOfCell } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { Peeks, VectorFile } from '../../ir/vector-file.js';
import type { Vectors } from '../../ir/vectors.js';
import type { Detecting } from '../../sim/detecting.js';
import { groupBy, memoized, sum } from '../../support/collections.js';
import { bitCount } from '../../support/numbers.js';
import type { FaultCounts } from '../../verify/simulate/assessment.js';
import type { Grading, SiteGrade } from '../../verify/simulate/grading.js';
import { findMismatches, type Mismatch } from './mismatches.js';
import { headOf, type ListedFault, listFaults, type ReportHead } from './report.js';

const MAX_FAULTS_LISTED = 100_000;

export interface GroupCoverage {
  /** A kind of cell in `byCell`; the name that a statement gives its cells in `byLine`. */
  readonly name: string;
  readonly location?: string;
  readonly cells: number;
  readonly faults: FaultCounts;
}

export interface UndetectedFault extends ListedFault {
  readonly verdict: 'harmless' | 'escaped';
}

/** docs/reference/json.md describes each field. */
export interface GradeReport extends ReportHead {
  readonly faultModel: FaultModelName;
  readonly vectors: number;
  /** With registers: the same count, since each line is a clock. */
  readonly clocks?: number;
  readonly comparedBits: number;
  readonly mismatches: readonly Mismatch[];
  readonly faults: FaultCounts;
  readonly byCell: readonly GroupCoverage[];
  readonly byLine: readonly GroupCoverage[];
  readonly byVector: readonly { readonly vector: number; readonly line: number; readonly adds: number }[];
  readonly undetected: readonly UndetectedFault[];
  /** Only for faults that were asked about. Vectors count from 1. */
  readonly detecting?: readonly (ListedFault & { readonly vectors: readonly number[] })[];
}

function countFaults(sites: readonly SiteGrade[]): FaultCounts {
  const total = sum(sites.map((each) => each.total));
  const undetected = sum(sites.map((each) => each.undetected.length));
  const harmless = sum(sites.map((each) => each.harmless.length));
  return { total, detected: total - undetected, harmless, escaped: undetected - harmless };
}

const INPUTS = '(inputs)';

const originLabel = memoized(({ path, span }: Origin) => ({
  name: path.map((part) => part.name).join('.'),
  location: locationOf(span),
}));

function coverageBy(
  sites: readonly SiteGrade[],
  labelOf: (cell: number) => Pick<GroupCoverage, 'name' | 'location'>,
): GroupCoverage[] {
  const label = ({ site }: SiteGrade): ReturnType<typeof labelOf> =>
    site < 0 ? { name: INPUTS } : labelOf(site);
  const groups = groupBy(sites, (each) => Object.values(label(each)).join(' '));
  return [...groups.values()].map((group) => ({
    ...label(group[0]),
    cells: group.length,
    faults: countFaults(group),
  }));
}

/** The escapes come first, so that a list cut short keeps what matters. */
function listVerdicts(netlist: Netlist, sites: readonly SiteGrade[]): UndetectedFault[] {
  const listed: UndetectedFault[] = [];
  for (const verdict of ['escaped', 'harmless'] as const) {
    for (const { site, undetected, harmless } of sites) {
      if (undetected.length === 0 || listed.length >= MAX_FAULTS_LISTED) continue;
      const excused = new Set(harmless);
      const own = undetected.filter((fault) => excused.has(fault) === (verdict === 'harmless'));
      if (own.length === 0) continue;
      for (const fault of listFaults(netlist, site, own)) listed.push({ ...fault, verdict });
    }
  }
  return listed.slice(0, MAX_FAULTS_LISTED);
}

export function countOnes({ blocks }: Vectors): number {
  return sum(blocks.map((block) => sum(block.map(bitCount))));
}

export function makeGradeReport(
  { netlist, parameters }: { netlist: Netlist; parameters: Parameters },
  model: FaultModel,
  file: VectorFile,
  good: Vectors,
  { added, sites }: Grading,
  detecting?: Detecting,
): GradeReport {
  return {
    ...headOf({ netlist, parameters }, model),
    faultModel: model.name as FaultModelName,
    vectors: file.lines.length,
    ...(isClocked(netlist) && { clocks: file.lines.length }),
    comparedBits: countOnes(file.compared),
    mismatches: findMismatches(netlist, file, good, 'expected'),
    faults: countFaults(sites),
    byCell: coverageBy(sites, (cell) => ({ name: typeOfCell(netlist, cell).name })),
    byLine: coverageBy(sites, (cell) => originLabel(originOfCell(netlist, cell))),
    byVector: added.map((adds, at) => ({ vector: at + 1, line: file.lines[at].span.line, adds })),
    undetected: listVerdicts(netlist, sites),
    ...(detecting && {
      detecting: detecting.map(([{ site, fault }, vectors]) => ({
        ...listFaults(netlist, site, [fault])[0],
        vectors: vectors.map((vector) => vector + 1),
      })),
    }),
  };
}

/** A peek has the number of the clock that follows it. */
export function withPeeks(report: GradeReport, netlist: Netlist, peeks: Peeks, good: Vectors): GradeReport {
  const own = findMismatches(netlist, peeks, good, 'expected').map((each) => ({
    ...each,
    vector: peeks.before[each.vector - 1] + 1,
  }));
  return {
    ...report,
    comparedBits: report.comparedBits + countOnes(peeks.compared),
    mismatches: [...report.mismatches, ...own].sort((x, y) => x.vector - y.vector),
  };
}
