import type { FaultModel } from '../../faults/models.js';
import { type FaultSite, faultSiteName, faultSiteType } from '../../faults/sites.js';
import { formatRow } from '../../ir/cell-type.js';
import type { Flattened } from '../../ir/elements/flatten.js';
import type { Parameters } from '../../ir/family.js';
import {
  cellName,
  indexOfBit,
  type Netlist,
  originOfCell,
  outputPorts,
  typeOfCell,
} from '../../ir/netlist.js';
import { isClocked } from '../../ir/register.js';
import type { VectorFile } from '../../ir/vector-file.js';
import type { Vectors } from '../../ir/vectors.js';
import type { Suspect } from '../../sim/diagnosis.js';
import { sortedSet } from '../../support/collections.js';
import { VerilogNames } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';
import type { Mismatch } from './mismatches.js';
import { headOf, type ReportHead, siteLocation } from './report.js';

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

/** docs/reference/json.md describes each field. */
export interface DiagnosisReport extends ReportHead {
  /** Only of a fabric: its fingerprint. */
  readonly fabric?: string;
  readonly vectors: number;
  /** With registers: the same count, since each line is a clock. */
  readonly clocks?: number;
  readonly verdict: 'pass' | 'unknown-bits' | 'single-fault' | 'single-cell' | 'unexplained';
  readonly mismatches: readonly Mismatch[];
  readonly candidates: readonly SuspectCell[];
  /** Only of an array that was folded: the elements that hold those. */
  readonly elements?: readonly string[];
  readonly otherCells: readonly SuspectCell[];
  readonly unknownBits: readonly UnknownBits[];
  readonly unknownSources: readonly SuspectCell[];
}

/** The bits of one port that one vector shows as `x` or `z`. */
export interface UnknownBits extends Pick<Mismatch, 'vector' | 'line' | 'port'> {
  readonly bits: readonly number[];
}

/** The unknown bits of a file, and where they may come from. */
export interface Unknowns {
  readonly file: VectorFile;
  readonly bits: Vectors;
  readonly sources: readonly FaultSite[];
}

export function listUnknown(netlist: Netlist, { file, bits }: Omit<Unknowns, 'sources'>): UnknownBits[] {
  const ports = outputPorts(netlist);
  return file.lines.flatMap(({ span }, vector) =>
    portValues(ports, bits, vector).flatMap((digits, at) => {
      const marked = [...digits]
        .reverse()
        .flatMap((digit, bit) => (digit === '1' ? indexOfBit(ports[at], bit) : []));
      return marked.length > 0
        ? { vector: vector + 1, line: span.line, port: ports[at].name, bits: marked }
        : [];
    }),
  );
}

function elementsWith({ netlist, owners }: Flattened, suspects: readonly Suspect[]): string[] {
  const cells = sortedSet(suspects.flatMap(({ site }) => (site < 0 ? [] : owners[site])));
  return cells.flatMap((cell) => (typeOfCell(netlist, cell).body ? cellName(netlist, cell) : []));
}

export function makeDiagnosisReport(
  {
    netlist,
    module,
    parameters,
    array,
  }: { netlist: Netlist; module: string; parameters: Parameters; array?: Flattened },
  model: FaultModel,
  vectors: number,
  mismatches: readonly Mismatch[],
  suspects: readonly Suspect[],
  unknowns: Unknowns,
): DiagnosisReport {
  const names = new VerilogNames(netlist, module);
  const describe = ({ site, faults, wrongRows }: Suspect): SuspectCell => {
    const type = faultSiteType(netlist, site);
    return {
      cell: faultSiteName(netlist, site),
      instance: site < 0 ? undefined : names.holder(site),
      type: type.name,
      location: siteLocation(netlist, site),
      added: site >= 0 && originOfCell(netlist, site).added !== undefined,
      faults: faults.map(({ label }) => label),
      wrongRows: wrongRows.map((row) => formatRow(type, row)),
    };
  };
  const cells = suspects.map(describe);
  const unknownBits = listUnknown(netlist, unknowns);
  const candidates = cells.filter(({ faults }) => faults.length > 0);
  const failure = candidates.length > 0 ? 'single-fault' : cells.length > 0 ? 'single-cell' : 'unexplained';
  return {
    ...headOf({ netlist, parameters }, model),
    vectors,
    ...(isClocked(netlist) && { clocks: vectors }),
    verdict: mismatches.length > 0 ? failure : unknownBits.length > 0 ? 'unknown-bits' : 'pass',
    mismatches,
    candidates,
    ...(array && { elements: elementsWith(array, suspects) }),
    otherCells: cells.filter(({ faults }) => faults.length === 0),
    unknownBits,
    unknownSources: unknowns.sources.map((site) => describe({ site, faults: [], wrongRows: [] })),
  };
}
