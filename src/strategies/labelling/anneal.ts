/*
 * Chooses the input waveforms of a merged tree by simulated annealing. The cost is the weight of the cells that lack a
 * row.
 */

import type { FaultModel } from '../../faults/models.js';
import { cellsOfPins, FIRST_INPUT, inputCount, ONE } from '../../ir/netlist.js';
import { drawBelow } from '../../support/numbers.js';
import { WorkList } from '../../support/work-list.js';
import { ANNEALING_BUDGET, FLIP_RARITY, MAX_CELLS_WITHOUT_SLACK, OVERTIME, TEMPERATURES } from './budget.js';
import { type Choice, CriticalCone } from './critical-cone.js';
import { independentWaves, type Labels, LabelSimulator } from './label-simulator.js';
import type { Merged } from './words.js';

export interface Limits {
  readonly model: FaultModel;
  readonly vectors: number;
  readonly testPins: number;
}

/** The values of an array before a move. Each entry changes once at most. */
class Undo {
  private readonly before: Int32Array;
  private readonly changed: Int32Array;
  private count = 0;

  constructor(private readonly array: Int32Array) {
    this.before = array.slice();
    this.changed = new Int32Array(array.length);
  }

  /** Returns whether the entry has changed. */
  noteChange(at: number): boolean {
    if (this.array[at] === this.before[at]) return false;
    this.changed[this.count++] = at;
    return true;
  }

  restore(): void {
    this.copy(this.before, this.array);
  }

  keep(): void {
    this.copy(this.array, this.before);
  }

  private copy(from: Int32Array, to: Int32Array): void {
    const { changed, count } = this;
    for (let at = 0; at < count; at++) to[changed[at]] = from[changed[at]];
    this.count = 0;
  }
}

/** Labels a merged circuit by simulated annealing, so that few cells of the full one lack a row. */
export class Annealing {
  private readonly labels: Labels;
  private readonly waves: LabelSimulator;
  private readonly core: CriticalCone;
  /** The other test pins keep their waves, for the XORs that are chosen afterwards. */
  private readonly ownPins: number;
  private readonly choices: Choice[];
  /** The cost of each cell, and then for each cell that of its errors that no reader passes. A weight counts 2, so all are whole. */
  private readonly costs: Int32Array;
  /** The cells of the core whose pins the current move has changed. */
  private readonly stale: WorkList;
  /** What the current move has overwritten. */
  private readonly savedCosts: Undo;
  private readonly savedValues: Undo;

  /** Of an XOR before each pin. A tied pin needs none. */
  private readonly xorCosts: Int32Array;
  private work = 0;

  constructor(
    private readonly merged: Merged,
    { model, vectors, testPins }: Limits,
    private readonly random: () => number,
  ) {
    const { netlist, requirements, netWeights, cellWeights } = merged;
    this.core = new CriticalCone(merged, vectors);
    this.ownPins = Math.ceil(testPins / 3);
    this.labels = this.firstLabels(vectors, testPins);
    this.waves = new LabelSimulator(netlist, requirements, model, this.labels);

    const cells = cellsOfPins(netlist);
    this.xorCosts = netlist.pins.map((net, at) =>
      net > ONE ? 2 * Math.min(netWeights[net], cellWeights[cells[at]]) : 0,
    );
    this.choices = this.core.choices(this.ownPins);
    this.stale = new WorkList(netlist.cellCount);
    this.costs = new Int32Array(2 * netlist.cellCount);
    for (const cell of this.core.cells) this.costs[cell] = this.costOf(cell);
    for (const cell of this.core.masked.keys())
      this.costs[netlist.cellCount + cell] = this.maskingCostOf(cell);
    this.savedCosts = new Undo(this.costs);
    this.savedValues = new Undo(this.waves.blocks[0].values);
  }

  private firstLabels(vectors: number, testPins: number): Labels {
    const { netlist, word } = this.merged;
    const { noSlack } = this.core;
    const inputs = new Int32Array(inputCount(netlist));
    const [first, second, ...others] = independentWaves(inputs.length + 2, vectors, this.random);
    [...new Set([...word, ...inputs.keys()])].forEach((bit, rank) => (inputs[bit] = others[rank]));
    // With the word's own waves, a tight cell at the word's end can receive what those inside it do.
    const spare = [
      ...(noSlack.length > 0 ? [others[0] ^ others[1], others[1], others[0]] : []),
      ...independentWaves(testPins, vectors, this.random),
    ];
    const pins = [0, ...[first, second].slice(0, this.ownPins), ...spare.slice(0, testPins - this.ownPins)];
    const blocks = [{ inputs, testPins: Int32Array.from(pins) }];
    return { vectors, blocks, flips: new Int32Array(netlist.pins.length) };
  }

  /** `effort` is how many cells to evaluate for each input bit. */
  run(effort: number): Labels {
    const { core, choices, costs } = this;
    const maxEvaluations = ANNEALING_BUDGET.evaluations;
    const { hot, cold, warm } = TEMPERATURES[core.noSlack.length > 0 ? 'noSlack' : 'loose'];
    const isHopeful = choices.length > 0 && core.noSlack.length <= MAX_CELLS_WITHOUT_SLACK;
    const most = isHopeful ? Math.min(effort * inputCount(this.merged.netlist), maxEvaluations) : 0;
    while (this.work < most) {
      const temperature = hot * (cold / hot) ** (this.work / most);
      for (const choice of choices) this.attempt(choice, temperature);
    }
    // XORs chosen afterwards cannot help these cells, so the choices that reach them get more time.
    while (this.work < (1 + OVERTIME) * most) {
      const lacking = [
        ...(core.noSlack.length > 0 ? core.cells : []).filter((cell) => this.waves.evaluate(cell) > 0),
        ...[...core.masked].flatMap(([cell, readers]) =>
          costs[this.merged.netlist.cellCount + cell] > 0 ? readers : [],
        ),
      ];
      const near = choices.filter(
        ({ kind, cone }) => kind !== 'testPins' && lacking.some((cell) => cone.includes(cell)),
      );
      if (near.length === 0) break;
      for (let round = 0; round < 30; round++) for (const choice of near) this.attempt(choice, warm);
    }
    return this.labels;
  }

  private costOf(cell: number): number {
    const unmet = this.waves.evaluate(cell);
    this.work++;
    return unmet && this.core.weights[cell] * (1 + unmet);
  }

  private maskingCostOf(cell: number): number {
    this.work++;
    return this.core.weights[cell] * this.waves.unseen(cell, this.core.masked.get(cell)!);
  }

  /** Changes one or two vectors of a wave, or the test pin of some XORs, and keeps that by Metropolis's rule. */
  private attempt(choice: Choice, temperature: number): void {
    const { kind, entries } = choice;
    if (kind === 'flips' && drawBelow(this.random, FLIP_RARITY) > 0) return;
    const { savedCosts, savedValues } = this;
    const labels = kind === 'flips' ? this.labels.flips : this.waves.blocks[0][kind];
    const before = entries.map((at) => labels[at]);
    const after =
      kind === 'flips'
        ? drawBelow(this.random, this.ownPins + 1)
        : before[0] ^ this.someLane() ^ (drawBelow(this.random, 3) ? 0 : this.someLane());
    let xorCost = 0;
    for (let at = 0; at < entries.length; at++) {
      labels[entries[at]] = after;
      if (kind === 'flips')
        xorCost += (Math.sign(after) - Math.sign(before[at])) * this.xorCosts[entries[at]];
    }
    if (kind === 'inputs') {
      this.waves.blocks[0].values[FIRST_INPUT + entries[0]] = after;
      savedValues.noteChange(FIRST_INPUT + entries[0]);
    }
    const allowed = -2 * temperature * this.core.heaviest * Math.log(((this.random() >>> 0) + 1) / 2 ** 32);
    if (xorCost + this.reevaluate(choice) > allowed) {
      for (let at = 0; at < entries.length; at++) labels[entries[at]] = before[at];
      savedCosts.restore();
      savedValues.restore();
    } else {
      savedCosts.keep();
      savedValues.keep();
    }
  }

  private someLane(): number {
    return 1 << drawBelow(this.random, this.labels.vectors);
  }

  /** Returns the rise in the cells' cost. */
  private reevaluate({ readers, masked }: Choice): number {
    const { savedValues, stale } = this;
    const { outputStart, cellCount } = this.merged.netlist;
    const { start, items } = this.core.readersWithin;
    for (let at = 0; at < readers.length; at++) stale.add(readers[at]);
    let rise = 0;
    while (stale.size > 0) {
      const cell = stale.takeLowest();
      rise += this.replaceCost(cell, this.costOf(cell));
      for (let net = outputStart[cell], end = outputStart[cell + 1]; net < end; net++) {
        if (!savedValues.noteChange(net)) continue;
        for (let reader = start[net], last = start[net + 1]; reader < last; reader++)
          stale.add(items[reader]);
      }
    }
    for (let at = 0; at < masked.length; at++)
      rise += this.replaceCost(cellCount + masked[at], this.maskingCostOf(masked[at]));
    return rise;
  }

  private replaceCost(at: number, cost: number): number {
    const before = this.costs[at];
    if (cost === before) return 0;
    this.costs[at] = cost;
    this.savedCosts.noteChange(at);
    return cost - before;
  }
}
