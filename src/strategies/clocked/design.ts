import { inputCount, type Netlist } from '../../ir/netlist.js';
import { hasFeedback, registersOf } from '../../ir/register.js';
import { emptyVectors, packVectors } from '../../ir/vectors.js';
import { wireView } from '../../ir/views.js';
import type { Family } from '../../frontends/arr/family.js';
import type { Assessment, FaultCounts } from '../../verify/assessment.js';
import { assessClocked } from '../../verify/clocked-assessment.js';
import { clockedFaults, requireOneFault } from '../../sim/sequential/faults.js';
import { undetectedBy } from '../../sim/sequential/sequence-simulator.js';
import { actsAsWires, timingOf } from '../../analysis/timing.js';
import type { FaultList } from '../../sim/fault-list.js';
import type { CellFault, FaultModel } from '../../faults/models.js';
import { getOrAdd } from '../../support/collections.js';
import { splitChange } from '../../ir/changes.js';
import type { Design } from '../design.js';
import { constantGrowth } from '../../verify/growth-fit.js';
import { fewestRows, lowerBound } from '../../verify/lower-bound.js';
import { type TestRequirement, requirementOf } from '../../faults/requirements.js';
import { parametersOf } from '../../analysis/samples.js';
import type { ClockedSettings, Method, Proposal, SchemeResult, Start } from './method.js';
import { pipelineTest } from '../pipeline/strategy.js';
import { bilateralTest } from '../bilateral/strategy.js';
import { SCAN_PINS, scanTest } from '../scan.js';
import { completeSequence, type SequenceSettings } from '../../atpg/sequential.js';

/** docs/clocked.md describes each field. */
export interface Clocking {
  readonly method: Proposal['name'];
  readonly flipFlops: number;
  readonly latency: number | null;
  readonly generatedClocks: number;
  readonly resetTested: boolean;
  readonly scheme: SchemeResult | null;
}

/** Its `vectors` are the lines of the test, one a clock. */
export interface ClockedDesign extends Design {
  readonly vectorCount: number;
  readonly lowerBound: number;
  readonly clocking: Clocking;
}

/** The first that applies is used. */
const METHODS: readonly Method[] = [pipelineTest, bilateralTest];
const MAX_WITNESS_CELLS = 8000;
const SCANNED = 'the vectors for its scan chain were generated for this size';
const GENERATED = 'its registers call for clocks that were generated for this size';

function propose(family: Family, settings: ClockedSettings): Proposal {
  for (const method of METHODS) {
    const proposal = method(family, settings);
    if (proposal) return proposal;
  }
  const { netlist, splits } = family.requested;
  const changes = splits.map(splitChange);
  return { name: 'sequence', netlist, lines: [], vectors: 0, changes, growth: GENERATED, others: [] };
}

/** Where registers only delay the source's own cells, the search has already tried for each harmless fault. */
function mayImprove(netlist: Netlist, model: FaultModel, { harmless, escaped }: FaultCounts): boolean {
  if (escaped > 0) return true;
  return (
    harmless > 0 && !model.normalOnly && (!actsAsWires(netlist) || netlist.sites.some((site) => site.added))
  );
}

/** Some one cell needs this many different rows for the faults that are detected. */
function fewestClocks(netlist: Netlist, model: FaultModel, left: FaultList): number {
  if (model.normalOnly)
    return actsAsWires(netlist) ? lowerBound(wireView(netlist).netlist, model, emptyVectors(0, 0), 0) : 1;
  const bounds = new Map<readonly CellFault[], number>();
  for (const [unit, all] of clockedFaults(netlist, model, false).undetected()) {
    const missed = left.undetectedIn(unit);
    const needs = (): TestRequirement[] => all.filter((fault) => !missed.includes(fault)).map(requirementOf);
    if (unit >= 0)
      getOrAdd(bounds, missed.length > 0 ? missed : all, () =>
        fewestRows(needs().sort((x, y) => x.length - y.length)),
      );
  }
  return [...bounds.values()].reduce((x, y) => Math.max(x, y), 1);
}

/** Simulates a proposal, and adds clocks for what it leaves. */
function completed(family: Family, proposal: Proposal, settings: SequenceSettings): ClockedDesign {
  const { model, testReset } = settings;
  const { netlist, changes, plan, growthLaw } = proposal;
  const width = inputCount(netlist);
  const needsReset = proposal.lines.length === 0 || (proposal.name === 'pipeline' && testReset);
  const opening = [...(needsReset ? [new Uint8Array(width)] : []), ...proposal.lines];
  const assess = (start: Omit<Start, 'vectors'>): Assessment & { lowerBound: number } => {
    const left = undetectedBy(
      start.netlist,
      packVectors(start.lines, inputCount(start.netlist)),
      model,
      testReset,
    );
    return { lowerBound: fewestClocks(start.netlist, model, left), ...assessClocked(start.netlist, left) };
  };

  let lines = opening;
  let assessment = needsReset || testReset ? undefined : assess({ netlist, lines });
  if (!assessment || mayImprove(netlist, model, assessment.faults)) {
    lines = completeSequence({ netlist, lines }, settings);
    assessment = assess({ netlist, lines });
  }
  const generatedClocks = lines.length - proposal.lines.length;

  const others =
    generatedClocks > 0
      ? []
      : proposal.others.filter(({ circuit }) => circuit.netlist.cellCount <= MAX_WITNESS_CELLS);
  const holds = others.every((other) => {
    const start = other.start();
    return start !== undefined && start.vectors <= proposal.vectors && assess(start).faults.escaped === 0;
  });
  const isConstant = holds && generatedClocks === 0 && assessment.faults.escaped === 0;
  const simulated = parametersOf([
    family.requested,
    ...(isConstant ? others.map(({ circuit }) => circuit) : []),
  ]);
  return {
    netlist,
    vectors: packVectors(lines, width),
    changes,
    plan,
    ...assessment,
    simulated,
    growth:
      proposal.growth ??
      (isConstant ? undefined : generatedClocks > 0 ? GENERATED : 'its test leaves faults at some size'),
    growthLaw: isConstant
      ? (growthLaw ?? (proposal.growth ? undefined : constantGrowth(simulated, proposal.vectors)))
      : undefined,
    vectorCount: proposal.vectors + generatedClocks,
    clocking: {
      method: proposal.name,
      flipFlops: registersOf(netlist).cells.length,
      latency: hasFeedback(netlist) ? null : timingOf(netlist).latency,
      generatedClocks,
      resetTested: testReset,
      scheme: proposal.scheme ?? null,
    },
  };
}

/** Finds the test of an array with registers, and simulates every fault over all its clocks. */
export function designClockedTest(family: Family, search: ClockedSettings): ClockedDesign {
  requireOneFault(search.model);
  const mayScan = search.addHardware && !search.pinned && (search.maxTestInputs ?? SCAN_PINS) >= SCAN_PINS;
  const design = completed(family, propose(family, search), { ...search, persist: !mayScan });
  if (design.faults.escaped === 0 || !mayScan) return design;
  const { netlist, splits } = family.requested;
  const scan = scanTest(netlist, search);
  const proposal = { ...scan, changes: [...splits.map(splitChange), ...scan.changes], growth: SCANNED };
  const scanned = completed(family, proposal, { ...search, persist: true });
  return scanned.faults.escaped < design.faults.escaped ? scanned : design;
}
