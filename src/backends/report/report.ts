import type { Change } from '../../ir/changes.js';
import type { ClockedDesign, Clocking } from '../../strategies/clocked/design.js';
import type { Design } from '../../strategies/design.js';
import type { Resolution } from '../../atpg/diagnostic.js';
import { lowerBound } from '../../verify/lower-bound.js';
import type { Proof } from '../../verify/induction/prove.js';
import { locationOf } from '../../diagnostics/source.js';
import { inputPorts, outputPorts, siteOfCell, totalWidth } from '../../ir/netlist.js';
import type { Circuit, Parameters } from '../../frontends/arr/elaborate.js';
import type { FaultCounts } from '../../verify/assessment.js';
import { type FaultList, faultSiteName } from '../../sim/fault-list.js';
import type { FaultModel, FaultModelName } from '../../faults/models.js';
import type { FunctionCheck } from '../../verify/assertions.js';
import { range } from '../../support/collections.js';
import { formatValues } from '../../support/text.js';
import type { Backend } from '../output.js';
import type { VerilogNames } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';
import { asPattern } from './patterns.js';

export const REPORT_FORMAT_VERSION = 1;
const MAX_ESCAPES_LISTED = 100;

export interface ListedFault {
  readonly cell: string;
  readonly fault: string;
  readonly location?: string;
}

/** docs/files.md describes each field. */
export interface Report {
  readonly formatVersion: number;
  readonly top: string;
  readonly module: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModelName;
  readonly vectors: number;
  /** These two only for an array with registers. */
  readonly clocks?: number;
  readonly clocked?: Clocking;
  readonly lowerBound: number;
  readonly meetsLowerBound: boolean;
  readonly cTestable: boolean;
  readonly sizes: { readonly simulated: readonly Parameters[]; readonly proved: Proof | null };
  readonly growth: Design['growthLaw'] | null;
  readonly multipleFaults: Design['multipleFaults'] | null;
  readonly resolution: Resolution | null;
  readonly testInputs: number;
  readonly testOutputs: number;
  readonly cells: { readonly source: number; readonly added: number };
  readonly changes: readonly Change[];
  readonly faults: FaultCounts;
  readonly escapes: readonly ListedFault[];
  readonly functionCheck: Omit<FunctionCheck, 'diagnostics'>;
  readonly patterns: Readonly<Record<string, readonly string[]>> | null;
}

export function titleOf({
  top,
  parameters,
  faultModel,
}: Pick<Report, 'top' | 'parameters' | 'faultModel'>): string {
  const values = formatValues(parameters);
  return `${top}${values && ` (${values})`}, ${faultModel} fault model`;
}

export function listUndetected(coverage: FaultList, most: number): ListedFault[] {
  const { netlist } = coverage;
  const listed: ListedFault[] = [];
  for (const [unit, faults] of coverage.undetected()) {
    if (listed.length >= most) break;
    const location = unit < 0 ? undefined : locationOf(siteOfCell(netlist, unit).span);
    for (const { label } of faults)
      listed.push({ cell: faultSiteName(netlist, unit), fault: label, location });
  }
  return listed.slice(0, most);
}

function patternsOf({ netlist, vectors }: Design, names: VerilogNames): Report['patterns'] {
  const ports = inputPorts(netlist);
  const values = range(vectors.count).map((vector) => portValues(ports, vectors, vector));
  return Object.fromEntries(
    ports.map((port, at) => [
      names.port(port),
      values.map((row) => (port.test ? row[at] : asPattern(row[at]))),
    ]),
  );
}

export function makeReport(
  source: Circuit,
  design: (Design | ClockedDesign) & { readonly resolution?: Resolution },
  model: FaultModel,
  names: VerilogNames,
  check: FunctionCheck,
): Report {
  const { netlist, vectors, faults, simulated } = design;
  const clocked = 'clocking' in design ? design : undefined;
  const count = clocked?.vectorCount ?? vectors.count;
  const bound = clocked?.lowerBound ?? lowerBound(netlist, model, vectors, faults.total - faults.detected);
  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: netlist.name,
    module: names.module,
    parameters: source.parameters,
    faultModel: model.name,
    vectors: count,
    ...(clocked && { clocks: vectors.count, clocked: clocked.clocking }),
    lowerBound: bound,
    meetsLowerBound: (clocked?.clocking.method === 'runs' ? vectors.count : count) <= bound,
    cTestable: design.growth === undefined,
    sizes: { simulated, proved: design.proof ?? null },
    growth: design.growthLaw ?? null,
    multipleFaults: design.multipleFaults ?? null,
    resolution: design.resolution ?? null,
    testInputs: totalWidth(inputPorts(netlist).filter((port) => port.test)),
    testOutputs: totalWidth(outputPorts(netlist).filter((port) => port.test)),
    cells: { source: source.netlist.cellCount, added: netlist.cellCount - source.netlist.cellCount },
    changes: design.changes,
    faults,
    escapes: listUndetected(design.escapes, MAX_ESCAPES_LISTED),
    functionCheck: { inputs: check.inputs, exhaustive: check.exhaustive, ensured: check.ensured },
    patterns: design.plan && !clocked ? patternsOf(design, names) : null,
  };
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

export const reportFile: Backend = ({ names, report }) => [
  { name: `${names.module}.report.json`, chunks: () => [formatJson(report)] },
];
