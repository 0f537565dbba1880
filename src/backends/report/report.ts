import { type Figures, whenMapped } from '../../analysis/estimate.js';
import { timingOf } from '../../analysis/timing.js';
import type { Resolution } from '../../atpg/diagnostic.js';
import { locationOf } from '../../diagnostics/source.js';
import { FABRIC_MODEL } from '../../fabric/faults/lines.js';
import type { Fabric, FabricShape } from '../../fabric/model/fabric.js';
import { fingerprintOf } from '../../fabric/model/json.js';
import type { FabricEvidence } from '../../fabric/simulation/evidence.js';
import { type CellFault, FAULT_MODELS, type FaultModel } from '../../faults/models.js';
import { type FaultSite, faultSiteName } from '../../faults/sites.js';
import { addedArea, type Area } from '../../ir/area.js';
import type { Change } from '../../ir/changes.js';
import { bodyOf, elementsOf } from '../../ir/elements/element.js';
import { flatCellCount } from '../../ir/elements/flatten.js';
import type { Circuit, Lowered, Parameters } from '../../ir/family.js';
import {
  inputPorts,
  isTestInput,
  type Netlist,
  originOfCell,
  outputPorts,
  totalWidth,
} from '../../ir/netlist.js';
import { regatedIn, withoutRegating } from '../../ir/regated.js';
import { hasFeedback, isClocked, registersOf } from '../../ir/register.js';
import type { Candidate } from '../../search/rule/candidates.js';
import type { FaultList } from '../../sim/fault-list.js';
import type { Design, Goals, StrategyName } from '../../strategies/strategy.js';
import { range, sum } from '../../support/collections.js';
import { formatValues } from '../../support/text.js';
import type { SizeClaim } from '../../verify/claim.js';
import type { GrowthLaw } from '../../verify/growth-fit.js';
import { clocksIn, isSerial, type Method, methodOf } from '../../verify/phases.js';
import type { MultipleFaultEvidence } from '../../verify/proofs/multi-cell/evidence.js';
import type { Published, Test } from '../../verify/recipe.js';
import type { SelfTestFacts } from '../../verify/self-test.js';
import type { FunctionCheck } from '../../verify/simulate/assertions.js';
import type { FaultCounts } from '../../verify/simulate/assessment.js';
import type { VerilogNames } from '../verilog/names.js';
import { portValues } from '../verilog/syntax.js';
import { type ElementFacts, factsOfElements } from './elements.js';
import { asPattern } from './patterns.js';
import { factsOfRegisters, type RegisterFacts } from './registers.js';

export const REPORT_FORMAT_VERSION = 1;
const MAX_ESCAPES_LISTED = 100;

export interface ListedFault {
  readonly cell: string;
  readonly fault: string;
  readonly location?: string;
}

/** docs/reference/json.md describes each field. */
export interface ClockedFacts {
  readonly method: Method;
  readonly flipFlops: number;
  readonly latency: number | null;
  readonly generatedClocks: number;
  readonly resetTested: boolean;
  readonly scheme: Published | null;
}

/** docs/reference/json.md describes each field. */
export interface FabricFacts extends FabricShape, FabricEvidence {
  readonly fingerprint: string;
  readonly bits: number;
  readonly clusterBound: number;
}

/** docs/reference/json.md describes each field. */
export interface Mapping {
  readonly library: string;
  readonly flattened: boolean;
  readonly cells: Readonly<Record<string, number>>;
  readonly adders: number;
  readonly wrapperArea: number | null;
}

/** What a report on a circuit starts with. */
export interface ReportHead {
  readonly formatVersion: number;
  readonly top: string;
  readonly parameters: Parameters;
  readonly faultModel: FaultModel['name'];
}

export interface HardwareCost {
  readonly testInputs: number;
  readonly testOutputs: number;
  readonly area: Area;
}

/** docs/reference/json.md describes each field. */
export interface Timing extends Figures {
  readonly basis: 'estimate' | 'library';
  readonly reference: Figures;
}

/** docs/reference/json.md describes each field. */
export interface Report extends ReportHead, HardwareCost {
  readonly module: string;
  readonly strategy: StrategyName;
  /** These two only for a fabric, which takes `vectors` in each configuration. */
  readonly configurations?: number;
  readonly fabric?: FabricFacts;
  /** Only for an array of elements that was folded. */
  readonly elements?: ElementFacts;
  readonly vectors: number;
  /** These two only for an array with registers. */
  readonly clocks?: number;
  readonly clocked?: ClockedFacts;
  readonly lowerBound: number;
  readonly meetsLowerBound: boolean;
  readonly cTestable: boolean;
  readonly sizes: SizeClaim;
  readonly growth: GrowthLaw | null;
  readonly multipleFaults: MultipleFaultEvidence | null;
  readonly resolution: Resolution | null;
  readonly cells: { readonly source: number; readonly added: number };
  /** Absent for a fabric, and where a library has no tables of delay. */
  readonly timing?: Timing;
  /** Only where a Verilog source has any. */
  readonly registers?: readonly RegisterFacts[];
  /** Only where operators of the source became adder cells. */
  readonly lowered?: readonly Lowered[];
  /** Only where logic of the source leads to no output. */
  readonly dropped?: { readonly cells: number; readonly location: string };
  /** Only where given vectors were completed: how many lines they are. */
  readonly keptLines?: number;
  /** Only from `dftc map`. */
  readonly mapping?: Mapping;
  /** Only with `--bist`, for the wrapper before any mapping. */
  readonly selfTest?: SelfTestFacts;
  /** Only with `--explain`. */
  readonly candidates?: readonly Candidate[];
  readonly changes: readonly Change[];
  readonly faults: FaultCounts;
  readonly escapes: readonly ListedFault[];
  readonly functionCheck: Omit<FunctionCheck, 'diagnostics'>;
  readonly patterns: Readonly<Record<string, readonly string[]>> | null;
}

export function modelOf({ faultModel }: Report): FaultModel {
  return faultModel === 'fabric' ? FABRIC_MODEL : FAULT_MODELS[faultModel];
}

export function headOf(
  { netlist, parameters }: Pick<Circuit, 'netlist' | 'parameters'>,
  model: FaultModel,
): ReportHead {
  return { formatVersion: REPORT_FORMAT_VERSION, top: netlist.name, parameters, faultModel: model.name };
}

export function titleOf({ top, parameters, faultModel }: Omit<ReportHead, 'formatVersion'>): string {
  const values = formatValues(parameters);
  return `${top}${values && ` (${values})`}, ${faultModel} fault model`;
}

/** Where a cell was written; an input bit has no such place. */
export function siteLocation(netlist: Netlist, site: FaultSite): string | undefined {
  return site < 0 ? undefined : locationOf(originOfCell(netlist, site).span);
}

export function listFaults(netlist: Netlist, site: FaultSite, faults: readonly CellFault[]): ListedFault[] {
  const [cell, location] = [faultSiteName(netlist, site), siteLocation(netlist, site)];
  return faults.map(({ label }) => ({ cell, fault: label, location }));
}

export function listUndetected(faultList: FaultList, most: number): ListedFault[] {
  const listed: ListedFault[] = [];
  for (const [site, faults] of faultList.undetected()) {
    if (listed.length >= most) break;
    for (const fault of listFaults(faultList.netlist, site, faults)) listed.push(fault);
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

/** With those of every element, as they are written. */
function inAll(netlist: Netlist, count: (own: Netlist) => number): number {
  const body = bodyOf(netlist);
  return count(netlist) + (body ? elementsOf(netlist).length * count(body) : 0);
}

function clockedFacts(netlist: Netlist, { phases, scheme }: Test, resetTested: boolean): ClockedFacts {
  const [method, generatedClocks] = [methodOf(phases), clocksIn(phases, 'generated')];
  const flipFlops = inAll(netlist, (own) => registersOf(own).cells.length);
  const latency =
    hasFeedback(netlist) || method === 'scan' || method === 'fold' ? null : timingOf(netlist).latency;
  return { method, flipFlops, latency, generatedClocks, resetTested, scheme: scheme ?? null };
}

function factsOf(fabric: Fabric, evidence: FabricEvidence): FabricFacts {
  const { shape, tile, tiles } = fabric;
  return {
    ...shape,
    fingerprint: fingerprintOf(fabric),
    bits: tiles * tile.bits,
    clusterBound: tile.inputs + tile.elements,
    ...evidence,
  };
}

export function costOfHardware({ netlist, structure }: Circuit, design: Netlist): HardwareCost {
  return {
    testInputs: totalWidth(inputPorts(design).filter(isTestInput)),
    testOutputs: totalWidth(outputPorts(design).filter((port) => port.test)),
    area: addedArea(withoutRegating(netlist, regatedIn(netlist, structure)), design),
  };
}

/** A mapped netlist has been through synthesis already. */
export function estimatedTiming(design: Netlist, reference: Figures): Timing | undefined {
  if ((bodyOf(design) ?? design).types.some(({ isLibraryCell }) => isLibraryCell)) return undefined;
  const rounded = ({ area, delay }: Figures): Figures => ({
    area: Math.round(area),
    delay: Number(delay.toPrecision(3)),
  });
  return { basis: 'estimate', ...rounded(whenMapped(design)), reference: rounded(reference) };
}

export function makeReport(
  source: Circuit,
  design: Design & { readonly resolution?: Resolution },
  { model, testReset, extend, candidates }: Goals,
  names: VerilogNames,
  check: FunctionCheck,
  reference: Figures,
): Report {
  const { netlist, test, count, faults, sizes, lowerBound, fabric } = design;
  const clocks = clocksIn(test.phases);
  const clocked = isClocked(netlist) ? clockedFacts(netlist, test, testReset) : undefined;
  const [own, copies] = [source.element ?? source, source.element ? source.netlist.cellCount : 1];
  const regating = sum(regatedIn(own.netlist, own.structure).map(({ gates }) => gates.length));
  const [written, registers] = [copies * (own.netlist.cellCount - regating), factsOfRegisters(own)];
  return {
    formatVersion: REPORT_FORMAT_VERSION,
    top: netlist.name,
    module: names.module,
    parameters: source.parameters,
    faultModel: model.name,
    strategy: design.strategy.name,
    ...(fabric && { configurations: test.phases.length }),
    ...(source.element && { elements: factsOfElements(source, design) }),
    vectors: count,
    ...(fabric && { clocks, fabric: factsOf(source.fabric!, fabric) }),
    ...(clocked && { clocks, clocked }),
    lowerBound,
    meetsLowerBound: (isSerial(clocked?.method) ? clocks : count) <= lowerBound,
    cTestable: sizes.ground !== 'none',
    sizes,
    growth: design.growth ?? null,
    multipleFaults: design.multipleFaults ?? null,
    resolution: design.resolution ?? null,
    ...costOfHardware(source, netlist),
    ...(!fabric && { timing: estimatedTiming(netlist, reference) }),
    cells: { source: written, added: flatCellCount(netlist) - written },
    ...(registers.length > 0 && { registers }),
    ...(source.lowered?.length && { lowered: source.lowered }),
    ...(source.dropped && {
      dropped: { cells: source.dropped.cells, location: locationOf(source.dropped.span) },
    }),
    ...(extend && { keptLines: extend.count }),
    ...(candidates && { candidates: candidates.all }),
    changes: design.changes,
    faults,
    escapes: listUndetected(design.escapes, MAX_ESCAPES_LISTED),
    functionCheck: { inputs: check.inputs, exhaustive: check.exhaustive, ensured: check.ensured },
    patterns: design.recipe.reuse !== 'one-size' && !clocked && !fabric ? patternsOf(design, names) : null,
  };
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
