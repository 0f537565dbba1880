/*
 * Test generation for one fault by SAT: a miter of the good circuit and the fault's cone, with a variable for each net
 * on the error's path.
 */

import type { CellFault } from '../faults/models.js';
import { faultSiteInputs, faultSiteOutput, faultSiteOutputs } from '../faults/sites.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  readersOf,
  resultsOnly,
  typeOfCell,
} from '../ir/netlist.js';
import type { Vector } from '../ir/vectors.js';
import { getOrAdd } from '../support/collections.js';
import { itemsOf } from '../support/graph.js';
import { bitsOf, seededRandom } from '../support/numbers.js';
import { METERED, ONE_FAULT } from './budget.js';
import { and, cellOutputs, or, receivesAny, spelling, xor } from './formulas.js';
import { FALSE, type Literal, Solver, TRUE } from './solver.js';

export type AtpgResult = Vector | 'untestable' | 'aborted';

/** Finds a vector for one fault at the real size, or proves that there is none. */
export class SatAtpg {
  private solver!: Solver;
  private good!: Int32Array;
  private goodCells = 0;
  private faultyCells = 0;
  private work = 0;
  private lastExcited?: { key: string; verdict: AtpgResult };
  private patience = 1;
  /** The conflicts of the last question, and whether a hard row has been found for an error that then had no way out. */
  private lastConflicts = 0;
  private hasFoundInVain = false;
  private isMetered = false;
  private budgets = 1;
  private readonly miters = new Map<string, Literal>();
  private readonly isOutput: Uint8Array;
  private readonly random = seededRandom(7);

  /**
   * In `normalOperation`, test inputs stay 0 and test outputs do not count. Given a `window`, only those
   * cells are encoded: nets from outside are free, and an error that leaves counts as seen. Then 'untestable'
   * is still a proof, but a vector means nothing.
   */
  constructor(
    readonly netlist: Netlist,
    readonly normalOperation: boolean,
    private readonly window?: ReadonlySet<number>,
  ) {
    this.isOutput = markNets(netlist, outputPorts(normalOperation ? resultsOnly(netlist) : netlist));
    this.reset();
  }

  /** The share of the budget that is gone. Past 1, every answer is 'aborted'. */
  get spent(): number {
    return this.work / (this.budgets * ONE_FAULT.work);
  }

  /**
   * Charges each conflict by the size of the formula, since in deep logic they take nearly all the time. More `budgets` buy
   * more answers, but no more failures. Call it first.
   */
  metered(budgets: number): this {
    [this.isMetered, this.budgets] = [true, budgets];
    return this;
  }

  /** For the cells that were simulated to make use of an answer. */
  charge(cells: number): void {
    this.work += cells;
  }

  /** A vector that applies one of the fault's rows. */
  excite(site: number, fault: Pick<CellFault, 'effects'>): AtpgResult {
    const key = `${site} ${fault.effects.map(({ row }) => row).join()}`;
    // The faults of one row come together, and a hard question should be asked once.
    if (this.lastExcited?.key !== key)
      this.lastExcited = {
        key,
        verdict: this.solve(this.excitation(site, fault), ONE_FAULT.conflicts.excite),
      };
    return this.lastExcited.verdict;
  }

  /** A vector to go before the one that captures a delay fault. */
  launch(site: number, rows: readonly number[]): AtpgResult {
    return this.excite(site, { effects: rows.map((row) => ({ row, flips: 0 })) });
  }

  /**
   * A vector under which the fault changes an output. With a `reach`, the error need only get beyond so many cells:
   * 'untestable' is still a proof, and a vector is a guess.
   */
  generateTest(site: number, fault: Pick<CellFault, 'effects'>, reach = Infinity): AtpgResult {
    const wasHard = this.lastConflicts > ONE_FAULT.conflicts.hardRow;
    const verdict = this.expose(site, fault, reach, ONE_FAULT.conflicts.expose);
    this.hasFoundInVain ||= wasHard && verdict === 'untestable';
    return verdict;
  }

  /** A short try at a proof, for a circuit whose rows have been harder to find than its errors to refute. It must be metered. */
  isPlainlyUntestable(site: number, fault: CellFault): boolean {
    const isWorthIt = this.hasFoundInVain && this.patience === 1;
    return (
      isWorthIt &&
      this.expose(site, fault, ONE_FAULT.glanceReach, ONE_FAULT.conflicts.glance) === 'untestable'
    );
  }

  cannotLaunch(site: number, { launch }: CellFault): boolean {
    return launch !== undefined && this.launch(site, launch) === 'untestable';
  }

  /**
   * Applying the row is far cheaper to refute than following the error, so that is asked first. With a `reach` of 0 it is all
   * that is asked.
   */
  ask(site: number, fault: CellFault, reach = Infinity): { verdict: AtpgResult; isFollowed: boolean } {
    const excited =
      reach > 0 && this.isPlainlyUntestable(site, fault) ? 'untestable' : this.excite(site, fault);
    const isFollowed = excited !== 'untestable' && reach > 0;
    return { verdict: isFollowed ? this.generateTest(site, fault, reach) : excited, isFollowed };
  }

  isUntestable(site: number, fault: CellFault): boolean {
    return this.cannotLaunch(site, fault) || this.ask(site, fault).verdict === 'untestable';
  }

  /** Allows many more conflicts a question, until one question uses them up. */
  persist(): void {
    this.patience = ONE_FAULT.patience;
    this.lastExcited = undefined;
  }

  dispose(): void {
    this.solver.dispose();
  }

  private encodes(cell: number): boolean {
    return this.window?.has(cell) ?? true;
  }

  private reset(): void {
    this.solver?.dispose();
    this.solver = new Solver();
    this.miters.clear();
    this.goodCells = this.faultyCells = 0;
    this.good = new Int32Array(this.netlist.netCount);
    this.good.set([FALSE, TRUE]);
    for (const { nets, test } of inputPorts(this.netlist)) {
      if (this.normalOperation && test) for (const net of nets) this.good[net] = FALSE;
      else if (!this.window) for (const net of nets) this.good[net] = this.solver.variable();
    }
  }

  private excitation(site: number, { effects }: Pick<CellFault, 'effects'>): Literal {
    const pins = faultSiteInputs(this.netlist, site).map((net) => this.literal(net));
    return receivesAny(this.solver, pins, effects);
  }

  private expose(
    site: number,
    { effects }: Pick<CellFault, 'effects'>,
    reach: number,
    conflicts: number,
  ): AtpgResult {
    if (this.spent > 1) return 'aborted';
    // Old faulty copies slow every later call.
    if (this.faultyCells > 2 * this.goodCells + 500) this.reset();
    const pins = faultSiteInputs(this.netlist, site).map((net) => this.literal(net));
    const ways = effects.map(({ row, flips }) =>
      and(this.solver, [...spelling(pins, row), this.miter(site, flips, reach)]),
    );
    return this.solve(or(this.solver, ways), conflicts);
  }

  private solve(goal: Literal, conflicts: number): AtpgResult {
    const cells = this.goodCells + this.faultyCells;
    this.work += cells;
    if (this.spent > 1) return 'aborted';
    const inputs = this.good.subarray(
      FIRST_INPUT,
      FIRST_INPUT + (this.window ? 0 : inputCount(this.netlist)),
    );
    this.solver.scatter(inputs, this.random);
    const [before, cost] = [
      this.solver.conflicts,
      this.isMetered ? METERED.aConflict + METERED.aCell * cells : 0,
    ];
    const affordable = Math.ceil((METERED.share * this.budgets * ONE_FAULT.work) / cost);
    const outcome = this.solver.solve([goal], this.patience * Math.min(conflicts, affordable));
    this.lastConflicts = this.isMetered ? this.solver.conflicts - before : 0;
    this.work += cost * this.lastConflicts;
    if (outcome === 'unknown') this.patience = 1;
    if (outcome === 'satisfiable') return this.solver.values(inputs);
    if (outcome === 'unknown') this.work += this.budgets * conflicts * ONE_FAULT.encodingWork;
    return outcome === 'unknown' ? 'aborted' : 'untestable';
  }

  /** The fault-free value of a net. Its cone is encoded on first use. */
  private literal(net: number): Literal {
    const { netlist, good } = this;
    for (const wanted = [net]; net > ONE && !good[net];) {
      const next = wanted.at(-1)!;
      const cell = driversOf(netlist)[next];
      if (!this.encodes(cell)) {
        good[wanted.pop()!] = this.solver.variable();
        continue;
      }
      const missing = pinsOf(netlist, cell).find((pin) => !good[pin]);
      if (missing !== undefined) {
        wanted.push(missing);
        continue;
      }
      const pins = Array.from(pinsOf(netlist, cell), (pin) => good[pin]);
      good.set(cellOutputs(this.solver, typeOfCell(netlist, cell), pins), netlist.outputStart[cell]);
      this.goodCells++;
      this.work += ONE_FAULT.encodingWork;
      wanted.pop();
    }
    return good[net];
  }

  /** Implies that flipping these outputs of a unit changes an output of the array. */
  private miter(site: number, flips: number, reach: number): Literal {
    return getOrAdd(this.miters, `${site} ${flips} ${reach}`, () => {
      const { netlist, solver } = this;
      const allReaders = readersOf(netlist);
      const flipped = bitsOf(flips).map((output) => faultSiteOutput(netlist, site) + output);
      const faulty = new Map(flipped.map((net) => [net, -this.literal(net)]));
      const outputsOf = (cell: number): number[] => faultSiteOutputs(netlist, cell);
      const readers = (net: number): number[] =>
        Array.from(itemsOf(allReaders, net)).filter((cell) => this.encodes(cell));
      const cone = new Set(flipped.flatMap(readers));
      for (const cell of cone)
        for (const next of outputsOf(cell).flatMap(readers)) if (cone.size < reach) cone.add(next);
      for (const cell of [...cone].sort((x, y) => x - y)) {
        const pins = Array.from(pinsOf(netlist, cell), (net) => faulty.get(net) ?? this.literal(net));
        cellOutputs(solver, typeOfCell(netlist, cell), pins).forEach((literal, output) =>
          faulty.set(netlist.outputStart[cell] + output, literal),
        );
      }
      this.faultyCells += cone.size;
      this.work += cone.size * ONE_FAULT.encodingWork;
      // Naming a path of wrong nets lets the solver see at once where an error dies. The names are negative,
      // so that its first guess leaves the paths of earlier faults off.
      const onPath = new Map([...faulty.keys()].map((net) => [net, -solver.variable()]));
      for (const [net, literal] of faulty) {
        solver.add([-onPath.get(net)!, xor(solver, literal, this.literal(net))]);
        if (!this.isOutput[net] && itemsOf(allReaders, net).every((cell) => cone.has(cell)))
          solver.add([
            -onPath.get(net)!,
            ...readers(net)
              .flatMap(outputsOf)
              .map((next) => onPath.get(next)!),
          ]);
      }
      return or(
        solver,
        flipped.map((net) => onPath.get(net)!),
      );
    });
  }
}

export function withSatAtpg<T>(
  netlist: Netlist,
  normalOperation: boolean,
  use: (prover: SatAtpg) => T,
  window?: ReadonlySet<number>,
): T {
  const prover = new SatAtpg(netlist, normalOperation, window);
  try {
    return use(prover);
  } finally {
    prover.dispose();
  }
}
