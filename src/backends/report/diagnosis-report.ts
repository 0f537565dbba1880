import type { FaultModel, FaultModelName } from '../../faults/models.js';
import { faultSiteName, faultSiteType } from '../../faults/sites.js';
import { formatRow } from '../../ir/cell-type.js';
import type { Parameters } from '../../ir/family.js';
import { type Netlist, siteOfCell } from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { Suspect } from '../../sim/diagnosis.js';
import { VerilogNames } from '../verilog/names.js';
import { unitLocation } from './grade-report.js';
import type { Mismatch } from './mismatches.js';
import { REPORT_FORMAT_VERSION } from './report.js';

export interface SuspectCell {
  readonly cell: string;
  /** In the Verilog; an input bit has none. */
  readonly instance?: string;
  readonly type: string;
  readonly location?: string;
  /** Whether it is test hardware. */
  readonly added: boolean;
  readonly faults: readonly string[];
  readonly wrongRows: readonly string[];
}

/** docs/grading.md describes each field. */
export interface DiagnosisReport {
  readonly formatVersion: number;
  readonly top: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModelName;
  readonly vectors: number;
  /** With registers: the same count, since each line is a clock. */
  readonly clocks?: number;
  readonly verdict: 'pass' | 'single-fault' | 'single-cell' | 'unexplained';
  readonly mismatches: readonly Mismatch[];
  readonly candidates: readonly SuspectCell[];
  readonly otherCells: readonly SuspectCell[];
}

export function makeDiagnosisReport(
  { netlist, module, parameters }: { netlist: Netlist; module: string; parameters: Parameters },
  model: FaultModel,
  vectors: number,
  mismatches: readonly Mismatch[],
  suspects: readonly Suspect[],
): DiagnosisReport {
  const names = new VerilogNames(netlist, module);
  const cells = suspects.map(({ unit, faults, wrongRows }): SuspectCell => {
    const type = faultSiteType(netlist, unit);
    return {
      cell: faultSiteName(netlist, unit),
      instance: unit < 0 ? undefined : names.instance(unit),
      type: type.name,
      location: unitLocation(netlist, unit),
      added: unit >= 0 && siteOfCell(netlist, unit).added !== undefined,
      faults: faults.map(({ label }) => label),
      wrongRows: wrongRows.map((row) => formatRow(type, row)),
    };
  });
  const candidates = cells.filter(({ faults }) => faults.length > 0);
  const failure = candidates.length > 0 ? 'single-fault' : cells.length > 0 ? 'single-cell' : 'unexplained';
  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: netlist.name,
    parameters,
    faultModel: model.name,
    vectors,
    ...(isClocked(netlist) && { clocks: vectors }),
    verdict: mismatches.length > 0 ? failure : 'pass',
    mismatches,
    candidates,
    otherCells: cells.filter(({ faults }) => faults.length === 0),
  };
}
