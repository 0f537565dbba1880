/*
 * Fault simulation with fault dropping, 32 vectors at a time. Each cell's rows and the observability of its outputs
 * are found once, and serve all its faults.
 */

import { LIMITS } from '../diagnostics/limits.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { INPUT_BUFFER } from '../faults/pins.js';
import { type FaultSite, faultSiteOutput, type SiteFault } from '../faults/sites.js';
import { liveNets, markedOutputs } from '../ir/liveness.js';
import { FIRST_INPUT, inputCount, type Netlist } from '../ir/netlist.js';
import { lanesOf, type Vectors } from '../ir/vectors.js';
import { getOrAdd, memoized } from '../support/collections.js';
import { spend, spendOnCells } from '../support/work.js';
import { FORESIGHT } from './budget.js';
import { siteRowLanes } from './error-trace.js';
import { type Launched, launchedIn } from './launch.js';
import { simulateBlock } from './logic.js';
import { type Observer, OutputObserver } from './observer.js';

/** A list of faults, flattened for the inner loop. */
class FlatFaults {
  /** The distinct words that the faults flip, and for each the rows in which they do. */
  readonly words: number[];
  readonly rowsOfWord: number[][];
  /** The effects of fault f are at `effectStart[f]` up to `effectStart[f + 1]`. */
  readonly effectStart = [0];
  readonly effectRow: number[] = [];
  readonly effectWord: number[] = [];
  /** A fault with no effect can never show. */
  readonly canAllShow: boolean;

  constructor(readonly faults: readonly CellFault[]) {
    const rows = new Map<number, Set<number>>();
    for (const { effects } of faults) {
      for (const { row, flips } of effects) {
        getOrAdd(rows, flips, () => new Set<number>()).add(row);
        this.effectRow.push(row);
        this.effectWord.push(flips);
      }
      this.effectStart.push(this.effectRow.length);
    }
    this.words = [...rows.keys()];
    // Equal lists are one object, so that their lanes are gathered once.
    const lists = new Map<string, number[]>();
    this.rowsOfWord = [...rows.values()].map((each) => getOrAdd(lists, [...each].join(), () => [...each]));
    this.canAllShow = faults.every(({ effects }) => effects.length > 0);
  }
}

const NONE: readonly number[] = [];
const NO_FAULTS = new FlatFaults([]);

/** Told the lanes of one block of vectors that detect a fault. */
export type DetectionListener = (site: number, fault: CellFault, block: number, lanes: number) => void;

/** How one block of vectors is watched. */
export type Observe = (good: Int32Array, block: number) => Observer;

/** Told a fault that shows, and where. It returns whether the fault stays on the list. */
type Teller = (at: number, fault: CellFault, lanes: number) => boolean;

/** One block of vectors on its way past the faults. With `anyLane`, it does not matter which of them detect one. */
interface Block {
  readonly good: Int32Array;
  readonly lanes: number;
  readonly anyLane: boolean;
  readonly launched?: Launched;
  readonly tell?: Teller;
}

/** The faults of a netlist that no vector has yet detected. */
export class FaultList {
  total = 0;
  undetectedCount: number;
  /** By site: the cells, and then the input bits. */
  private readonly remaining: FlatFaults[];
  private readonly sublists = new Map<FlatFaults, Map<string, FlatFaults>>();
  private readonly rows = new Int32Array(1 << LIMITS.cellInputs);
  private readonly shown = new Int32Array(1 << LIMITS.cellOutputs);

  constructor(
    readonly netlist: Netlist,
    readonly model: FaultModel,
    original?: FaultList,
  ) {
    if (original) {
      [this.total, this.undetectedCount, this.remaining] = [
        original.total,
        original.undetectedCount,
        original.remaining.slice(),
      ];
      return;
    }
    const live = liveNets(netlist, model.onGates);
    const lists = netlist.types.map((): FlatFaults[] => []);
    const { cellCount, typeOf } = netlist;
    const remaining = (this.remaining = new Array<FlatFaults>(cellCount + inputCount(netlist)));
    for (let cell = 0; cell < cellCount; cell++) {
      const outputs = markedOutputs(netlist, cell, live);
      remaining[cell] = lists[typeOf[cell]][outputs] ??= new FlatFaults(
        model.faults(netlist.types[typeOf[cell]], outputs),
      );
    }
    const inputFaults = model.onGates ? new FlatFaults(model.faults(INPUT_BUFFER, 1)) : NO_FAULTS;
    // The reset is a tree like the clock, even where logic reads it too.
    const reset = netlist.ports.find((port) => port.reset)?.nets[0];
    for (let bit = 0; bit < inputCount(netlist); bit++)
      remaining[cellCount + bit] =
        live[FIRST_INPUT + bit] && FIRST_INPUT + bit !== reset ? inputFaults : NO_FAULTS;
    for (let at = 0; at < remaining.length; at++) this.total += remaining[at].faults.length;
    this.undetectedCount = this.total;
  }

  /** A list of just these faults, on the cells of a netlist that stands in for theirs. */
  static of(
    netlist: Netlist,
    model: FaultModel,
    listed: ReadonlyMap<number, readonly CellFault[]>,
  ): FaultList {
    const list = new FaultList(netlist, { ...model, onGates: false, faults: () => [] });
    const shared = memoized((faults: readonly CellFault[]) => new FlatFaults(faults));
    for (const [cell, faults] of listed) {
      list.remaining[cell] = shared(faults);
      list.undetectedCount = list.total += faults.length;
    }
    return list;
  }

  copy(): FaultList {
    return new FaultList(this.netlist, this.model, this);
  }

  /** A list with at most so many of them, evenly spread. */
  sample(most: number): FaultList {
    const [some, stride] = [this.copy(), Math.ceil(this.undetectedCount / most)];
    let count = 0;
    // A stride that is odd takes each of a cell's faults in turn.
    for (const site of stride > 1 ? some.sites() : []) some.drop(site, () => count++ % (stride | 1) > 0);
    return some;
  }

  /** Adds the faults that are left on another list of the same circuit. */
  with(other: FaultList): this {
    other.remaining.forEach(({ faults }, at) => {
      const own = this.remaining[at].faults;
      const added = faults.filter((fault) => !own.includes(fault));
      if (added.length > 0) this.remaining[at] = new FlatFaults([...own, ...added]);
      this.undetectedCount += added.length;
    });
    return this;
  }

  /** Takes faults off a fresh list that the circuit cannot have. */
  without(isNone: (site: FaultSite, fault: CellFault) => boolean): this {
    for (const [site] of this.undetected()) this.drop(site, (fault) => isNone(site, fault));
    this.total = this.undetectedCount;
    return this;
  }

  /** Simulates the undetected faults under `vectors`, and drops those that show: at any output, unless an observer is given. */
  apply(vectors: Vectors, listener?: DetectionListener, observe?: Observe): this {
    return this.simulate(vectors, listener, observe, false);
  }

  /** The same, but it drops nothing, so that the listener hears of every vector that detects a fault. */
  survey(vectors: Vectors, listener: DetectionListener, observe?: Observe): this {
    return this.simulate(vectors, listener, observe, true);
  }

  private simulate(
    vectors: Vectors,
    listener: DetectionListener | undefined,
    observe: Observe = (good) => new OutputObserver(this.netlist, good),
    keeps: boolean,
  ): this {
    const anyLane = !listener && !this.model.captures;
    vectors.blocks.forEach((inputs, block) => {
      if (this.undetectedCount === 0) return;
      spendOnCells(this.netlist.cellCount);
      spend(this.undetectedCount);
      const good = simulateBlock(this.netlist, inputs);
      const lanes = lanesOf(vectors, block);
      const launched = this.model.captures && launchedIn(this.netlist, vectors, block);
      const tell: Teller | undefined =
        listener &&
        ((at, fault, found) => {
          listener(this.siteAt(at), fault, block, found);
          return keeps;
        });
      this.visit({ good, lanes, anyLane, launched, tell }, observe(good, block), 0, false);
    });
    return this;
  }

  /** The units that still have undetected faults. */
  *undetected(): Generator<[site: number, faults: readonly CellFault[]]> {
    for (let at = 0; at < this.remaining.length && this.undetectedCount > 0; at++) {
      if (this.remaining[at].faults.length > 0) yield [this.siteAt(at), this.remaining[at].faults];
    }
  }

  sites(): FaultSite[] {
    return Array.from(this.undetected(), ([site]) => site);
  }

  /** The undetected faults one by one. */
  list(): SiteFault[] {
    return [...this.undetected()].flatMap(([site, faults]) => faults.map((fault) => ({ site, fault })));
  }

  undetectedIn(site: number): readonly CellFault[] {
    return this.remaining[this.positionOf(site)].faults;
  }

  /** Takes faults off the list with no test for them. */
  drop(site: number, isDropped: (fault: CellFault) => boolean): void {
    const at = this.positionOf(site);
    const { faults } = this.remaining[at];
    const kept: number[] = [];
    for (let fault = 0; fault < faults.length; fault++) if (!isDropped(faults[fault])) kept.push(fault);
    this.keepOnly(at, kept);
  }

  private siteAt(at: number): number {
    return at < this.netlist.cellCount ? at : this.netlist.cellCount - at - FIRST_INPUT;
  }

  private positionOf(site: number): number {
    return site >= 0 ? site : this.netlist.cellCount - site - FIRST_INPUT;
  }

  /** Goes through the cells from the outputs back, and then the inputs. A rehearsal only asks the observer. */
  private visit(block: Block, observer: Observer, from: number, isRehearsal: boolean): void {
    const { netlist, remaining } = this;
    const { cellCount, pinStart } = netlist;
    const { good, lanes, anyLane, launched, tell } = block;
    for (let step = from, asked = 0; step < remaining.length; step++) {
      const at = step < cellCount ? cellCount - 1 - step : step;
      if (remaining[at].faults.length === 0) continue;
      if (asked++ % FORESIGHT === 0) observer.foresee?.(this.rehearsal(block, step));
      const site = this.siteAt(at);
      siteRowLanes(netlist, site, good, lanes, this.rows);
      let allShow = false;
      if (site >= 0 && pinStart[site + 1] - pinStart[site] !== 1) allShow = this.simulateCell(site, observer);
      else this.simulateWire(at, faultSiteOutput(netlist, site), observer, anyLane);
      if (isRehearsal) continue;
      if (allShow && anyLane) this.keepOnly(at, NONE);
      else this.dropDetected(at, tell, launched);
    }
  }

  private rehearsal(block: Block, from: number): (observer: Observer) => void {
    return (observer) => this.visit(block, observer, from, true);
  }

  /** An input or a register may feed a whole row of cells. One lane for each value is far quicker to find than all. */
  private simulateWire(at: number, net: number, observer: Observer, anyLane: boolean): void {
    const { words, rowsOfWord } = this.remaining[at];
    words.forEach((word, each) => {
      this.shown[word] = 0;
      for (const row of rowsOfWord[each])
        if (this.rows[row]) this.shown[word] |= observer.shows(net, word, this.rows[row], anyLane);
    });
  }

  /** Returns true where every effect shows, so that no fault need be looked at. */
  private simulateCell(cell: number, observer: Observer): boolean {
    const { words, rowsOfWord, canAllShow } = this.remaining[cell];
    let allShow = canAllShow;
    for (let at = 0, excited = 0; at < words.length; at++) {
      const rows = rowsOfWord[at];
      if (at === 0 || rows !== rowsOfWord[at - 1]) {
        excited = 0;
        for (let each = 0; each < rows.length; each++) {
          const lanes = this.rows[rows[each]];
          excited |= lanes;
          if (lanes === 0) allShow = false;
        }
      }
      const shown = excited && observer.shows(this.netlist.outputStart[cell], words[at], excited);
      this.shown[words[at]] = shown;
      if (shown !== excited) allShow = false;
    }
    return allShow;
  }

  private dropDetected(at: number, tell?: Teller, launched?: Launched): void {
    const { faults, effectStart, effectRow, effectWord } = this.remaining[at];
    const kept: number[] = [];
    for (let fault = 0; fault < faults.length; fault++) {
      const acts = launched ? launched(this.siteAt(at), faults[fault]) : -1;
      let lanes = 0;
      for (let effect = effectStart[fault]; effect < effectStart[fault + 1] && (tell || !lanes); effect++) {
        lanes |= this.rows[effectRow[effect]] & this.shown[effectWord[effect]] & acts;
      }
      if (!lanes || tell?.(at, faults[fault], lanes)) kept.push(fault);
    }
    this.keepOnly(at, kept);
  }

  private keepOnly(at: number, kept: readonly number[]): void {
    const list = this.remaining[at];
    if (kept.length === list.faults.length) return;
    this.undetectedCount -= list.faults.length - kept.length;
    if (kept.length === 0) return void (this.remaining[at] = NO_FAULTS);
    const sublists = getOrAdd(this.sublists, list, () => new Map<string, FlatFaults>());
    this.remaining[at] = getOrAdd(
      sublists,
      kept.join(),
      () => new FlatFaults(kept.map((fault) => list.faults[fault])),
    );
  }
}
