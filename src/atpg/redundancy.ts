/*
 * Proves that undetected faults have no test: by the structure first, then by SAT in a small window, and last in the
 * whole circuit. Where that is slow, few enough inputs are enumerated.
 */

import { reachableRows } from '../analysis/reachability.js';
import { actsAsWires, keepsStages, timingOf } from '../analysis/timing.js';
import { behaviourOf, type CellFault } from '../faults/models.js';
import { type FaultSite, faultSiteOutput } from '../faults/sites.js';
import { liveNets, netsBehindResults } from '../ir/liveness.js';
import { inputPorts, type Netlist, ZERO } from '../ir/netlist.js';
import { hasFeedback, hasPlainReset, isRegister, registersOf } from '../ir/register.js';
import { oneClockView, wireView } from '../ir/views.js';
import { UNLAUNCHED } from '../sat/budget.js';
import { and } from '../sat/formulas.js';
import { type SatAtpg, withSatAtpg } from '../sat/sat-atpg.js';
import { withSolver } from '../sat/solver.js';
import { Unrolling } from '../sat/unrolling.js';
import { windowAround, windowKey } from '../sat/window.js';
import { FaultList } from '../sim/fault-list.js';
import { idleInputs } from '../sim/normal-inputs.js';
import { NEVER_RESETS } from '../sim/sequential/faults.js';
import { dropInTwoClocks } from '../sim/sequential/two-clocks.js';
import { getOrAdd, groupBy, memoized } from '../support/collections.js';
import { bitsOf, seededRandom, shuffled } from '../support/numbers.js';
import { DEPTH_WITH_FEEDBACK, FEW_FAULTS, RARE_ROWS, SAT_BUDGETS, WINDOW } from './budget.js';
import { distinctFaults } from './detection-table.js';
import { enumerationAfter } from './enumeration.js';
import type { OnStep } from './progress.js';
import { dropUnapplied } from './rare-rows.js';
import { dropGuessed } from './sifting.js';
import { askInTurn, decide, isProved, needlessResets } from './proofs.js';

/**
 * Drops the undetected faults that a look at the structure proves unable to change an output: their rows never
 * occur, or their outputs lead nowhere. In `normalOperation`, test inputs are 0 and test outputs do not count.
 */
export function dropByStructure(faultList: FaultList, normalOperation: boolean): void {
  if (faultList.undetectedCount === 0) return;
  const { netlist } = faultList;
  const { setOf, sets } = reachableRows(netlist, normalOperation);
  const matters = normalOperation ? netsBehindResults(netlist) : liveNets(netlist, true);
  const heldLow = idleInputs(netlist, normalOperation);
  for (const [site] of faultList.undetected()) {
    const first = faultSiteOutput(netlist, site);
    const occurs = (row: number): boolean =>
      site < 0 ? !(row && heldLow[first]) : sets[setOf[site]][row] === 1;
    const isHarmless = ({ effects, launch }: CellFault): boolean =>
      (launch !== undefined && !launch.some(occurs)) ||
      effects.every(
        ({ row, flips }) => !occurs(row) || bitsOf(flips).every((output) => !matters[first + output]),
      );
    faultList.drop(site, isHarmless);
  }
}

/** Drops the faults whose rows never occur in normal operation. */
export function dropUnexcited(faults: FaultList): void {
  withSatAtpg(faults.netlist, true, (prover) => dropProved(faults, faults.sites(), prover, 0));
}

/** A regular circuit has few kinds of window, and each is asked once: with the test pins in use, and in normal operation. */
const knownWindows = memoized<Netlist, Map<string, Map<CellFault, boolean>>[]>(() =>
  [0, 1].map(() => new Map<string, Map<CellFault, boolean>>()),
);

/** Returns the sites at which the prover gave up. */
function dropProved(
  faults: FaultList,
  sites: readonly FaultSite[],
  prover: SatAtpg,
  reach = Infinity,
  { beforeEach, onHard }: { beforeEach?: () => unknown; onHard?: (site: FaultSite) => unknown } = {},
): FaultSite[] {
  const aborted = new Set<FaultSite>();
  askInTurn(prover, sites, (site) => {
    beforeEach?.();
    const open = faults.undetectedIn(site);
    const proved = distinctFaults(open)
      .filter((fault) => {
        const verdict = prover.cannotLaunch(site, fault)
          ? 'untestable'
          : decide(prover, site, fault, open, reach);
        if (verdict === 'aborted' && aborted.size < aborted.add(site).size && aborted.size <= RARE_ROWS.sites)
          onHard?.(site);
        return verdict === 'untestable';
      })
      .map(behaviourOf);
    faults.drop(site, (fault) => proved.includes(behaviourOf(fault)));
  });
  return [...aborted];
}

/** Those of a site's faults that a prover for the cells round it finds untestable. */
export function untestableInWindow(
  netlist: Netlist,
  normalOperation: boolean,
  site: FaultSite,
  faults: readonly CellFault[],
): Set<CellFault> {
  const windows = knownWindows(netlist)[Number(normalOperation)];
  const cells = windowAround(netlist, site, WINDOW.cells);
  const key = windowKey(netlist, site, cells);
  if (!windows.has(key) && windows.size === WINDOW.maxKinds) return new Set();
  const proved = getOrAdd(windows, key, () => new Map<CellFault, boolean>());
  const unknown = faults.filter((fault) => !proved.has(fault));
  const ask = (prover: SatAtpg): void =>
    unknown.forEach((fault) => proved.set(fault, prover.isUntestable(site, fault)));
  if (unknown.length > 0) withSatAtpg(netlist, normalOperation, ask, cells);
  return new Set(faults.filter((fault) => proved.get(fault)));
}

/** Drops the faults that have been proved to have no test before, and those that a window proves so. */
export function dropInWindows(faults: FaultList, normalOperation: boolean): void {
  const { netlist } = faults;
  for (const site of faults.sites()) {
    faults.drop(site, (fault) => isProved(netlist, normalOperation, site, fault));
    const open = faults.undetectedIn(site);
    if (open.length === 0) continue;
    const proved = untestableInWindow(netlist, normalOperation, site, open);
    faults.drop(site, (fault) => proved.has(fault));
  }
}

/**
 * Drops faults in ever wider windows, first by their rows and then by their errors. Each question is given up where it proves
 * too little, as a window costs much and serves one site.
 */
export function dropInWideWindows(faults: FaultList, normalOperation: boolean, onStep?: OnStep): void {
  const { netlist } = faults;
  for (const cells of WINDOW.wider.filter((each) => WINDOW.minCircuit * each <= netlist.cellCount))
    for (const reach of [0, Infinity]) {
      let tries = WINDOW.tries;
      for (const site of shuffled(faults.sites(), seededRandom(cells))) {
        if (tries-- === 0) break;
        onStep?.(faults.undetectedCount);
        const before = faults.undetectedCount;
        const window = windowAround(netlist, site, cells);
        withSatAtpg(netlist, normalOperation, (prover) => dropProved(faults, [site], prover, reach), window);
        if (faults.undetectedCount < before) tries += WINDOW.triesAProof;
      }
    }
}

/** Drops the faults of a region's cells that have no test, whatever values enter the region. */
export function dropUntestableIn(
  faults: FaultList,
  normalOperation: boolean,
  region: ReadonlySet<number>,
): void {
  const sites = faults.sites().filter((site) => region.has(site));
  if (sites.length > 0)
    withSatAtpg(faults.netlist, normalOperation, (prover) => dropProved(faults, sites, prover), region);
}

interface Proving {
  readonly region?: ReadonlySet<number>;
  readonly budgets?: number;
  /** Hardly any of the faults has a test. So where SAT gives up on one, the rows of its cell are looked into at once. */
  readonly isSifted?: boolean;
}

/** Drops the faults that are proved to have no test: in `normalOperation`, or with test pins in use. */
export function dropUntestable(
  faults: FaultList,
  normalOperation: boolean,
  { region, budgets = SAT_BUDGETS.lastResort, isSifted }: Proving = {},
): FaultList {
  const { netlist } = faults;
  dropByStructure(faults, normalOperation);
  if (netlist.cellCount >= WINDOW.fromCells) dropInWindows(faults, normalOperation);
  if (region) dropUntestableIn(faults, normalOperation, region);
  dropInWideWindows(faults, normalOperation);
  if (faults.undetectedCount === 0) return faults;
  withSatAtpg(netlist, normalOperation, (prover) => {
    const aborted = dropProved(faults, faults.sites(), prover.metered(budgets), Infinity, {
      beforeEach: enumerationAfter(prover, budgets, faults),
      onHard: isSifted ? (site) => dropUnapplied(faults, normalOperation, [site]) : undefined,
    });
    if (budgets >= SAT_BUDGETS.lastResort && !isSifted) dropUnapplied(faults, normalOperation, aborted);
    // Where test points can take over, a few more of them are cheaper than a long try.
    if (faults.undetectedCount > FEW_FAULTS || budgets < SAT_BUDGETS.lastResort) return;
    prover.persist();
    dropProved(faults, faults.sites(), prover);
  });
  return faults;
}

/**
 * Drops the faults of ignoring the reset that cannot show. In a pipeline, such a flip-flop gives a 1 to a wave in which all
 * the rest of its stage is 0, so the question is combinational.
 */
export function dropUnseenResets(netlist: Netlist, faults: FaultList, normalOperation: boolean): void {
  const left = [...faults.undetected()].filter(([, own]) => own.includes(NEVER_RESETS));
  if (left.length === 0 || !keepsStages(netlist, false) || !hasPlainReset(netlist)) return;
  const { stage } = timingOf(netlist);
  const stageOf = (cell: number): number => stage[netlist.outputStart[cell]];
  const raised = { effects: [{ row: 0, flips: 1 }], label: '' };
  for (const [own, sites] of groupBy(left, ([site]) => stageOf(site))) {
    const pins = netlist.pins.slice();
    for (const cell of registersOf(netlist).cells)
      if (stageOf(cell) === own) pins[netlist.pinStart[cell]] = ZERO;
    withSatAtpg({ ...netlist, pins }, normalOperation, (prover) => {
      for (const [site] of sites) {
        if (!prover.isUntestable(site, raised)) continue;
        needlessResets(netlist).add(site);
        faults.drop(site, (fault) => fault === NEVER_RESETS);
      }
    });
  }
}

/** Drops the delay faults that no clock of normal operation launches for the next, such as that of a reset whose register then takes a 0. */
export function dropUnlaunched(netlist: Netlist, faults: FaultList): void {
  if (!faults.model.captures || faults.undetectedCount === 0) return;
  withSolver((solver) => {
    const unrolling = new Unrolling(solver, netlist, false);
    const state = unrolling.anyState();
    const first = unrolling.good(state);
    const second = unrolling.good(first.next);
    // Either clock may be one of reset.
    idleInputs(netlist, true).forEach(
      (isIdle, net) => isIdle && [first, second].forEach(({ values }) => solver.add([-values[net]])),
    );
    let open = faults
      .list()
      .filter(({ site }) => site < 0 || !isRegister(netlist, site))
      .map(({ site, fault }) => {
        const launches = unrolling.receives(
          first.values,
          site,
          fault.launch!.map((row) => ({ row, flips: 0 })),
        );
        return {
          site,
          fault,
          acts: and(solver, [launches, unrolling.receives(second.values, site, fault.effects)]),
        };
      });
    // One question serves all, and each solution takes out those that it launches.
    const random = seededRandom(61);
    for (let round = 0; open.length > 0 && round < UNLAUNCHED.rounds; round++) {
      const some = solver.variable();
      solver.add([-some, ...open.map(({ acts }) => acts)]);
      for (const frame of [first, second]) solver.scatter(unrolling.inputsOf(frame), random);
      solver.scatter(state, random);
      const outcome = solver.solve([some], UNLAUNCHED.conflicts + UNLAUNCHED.conflictsAFault * open.length);
      if (outcome === 'unsatisfiable')
        for (const { site, fault } of open) faults.drop(site, (each) => each === fault);
      if (outcome !== 'satisfiable') return;
      open = open.filter(({ acts }) => !solver.value(acts));
    }
  });
}

/** Drops the slow pins that change neither a result nor the next state, whatever the state two clocks before. */
export function dropByLaunches(netlist: Netlist, faults: FaultList): void {
  if (faults.model.captures) dropInTwoClocks(netlist, faults, (open) => dropUntestable(open, true));
}

/** With no feedback, an induction over the latency decides every fault. */
export function inductionDepth(netlist: Netlist): number {
  return hasFeedback(netlist) ? DEPTH_WITH_FEEDBACK : timingOf(netlist).latency;
}

/**
 * Drops harmless faults of a clocked netlist by the far cheaper combinational proofs. They carry over where registers only
 * delay, and else where a fault changes neither a result nor the next state, whatever the state. SAT is asked only about a list that is
 * `sifted` of those that some state shows: by a scan test, or here by a sample.
 */
export function dropAsLogic(netlist: Netlist, faults: FaultList, sifted?: 'by-scan' | 'by-sample'): void {
  if (faults.undetectedCount === 0) return;
  const isWires = actsAsWires(netlist);
  const view = isWires ? wireView(netlist) : oneClockView(netlist);
  const original = new Map(view.cells.entries());
  for (const { nets, reset } of inputPorts(netlist)) {
    if (!reset) for (const net of nets) original.set(-view.netOf[net], -net);
  }
  const open = new FaultList(view.netlist, faults.model);
  for (const [site] of open.undetected())
    open.drop(
      site,
      (fault) => !original.has(site) || !faults.undetectedIn(original.get(site)!).includes(fault),
    );
  if (sifted === 'by-sample') dropGuessed(open);
  const listed = new Map(open.undetected());
  if (!isWires) {
    dropByStructure(open, true);
    dropInWindows(open, true);
  }
  // With any state most faults have a test, and SAT would spend its budget on finding many.
  if (isWires || sifted || open.undetectedCount <= FEW_FAULTS)
    dropUntestable(open, true, { isSifted: sifted === 'by-sample' });
  for (const [site, all] of listed)
    faults.drop(
      original.get(site)!,
      (fault) => all.includes(fault) && !open.undetectedIn(site).includes(fault),
    );
}
