/*
 * Goes through a tree level by level, and gives each cell that lacks a row the cheapest XORs with test pins that
 * supply it.
 */

import { driversOf, mostWiresOfACell, type Netlist, ONE, pinsOf, readersOf } from '../../ir/netlist.js';
import { getOrAdd, groupBy, memoized, range } from '../../support/collections.js';
import { TupleIds } from '../../support/tuple-ids.js';
import { LATE_PIN, MAX_CHOICES, MAX_COMPARED, MAX_XORS_A_CELL, ONWARD_COST } from './budget.js';
import type { LabelSimulator } from './label-simulator.js';
import type { CellRequirements } from './requirements.js';

/** The cells by their distance from the inputs, and each pin's cost of an XOR. */
const timingOf = memoized((netlist: Netlist) => {
  const drivers = driversOf(netlist);
  const depths = new Int32Array(netlist.cellCount);
  const prices = new Float64Array(netlist.pins.length);
  const { pins, pinStart } = netlist;
  const arrivalAt = (at: number): number => (drivers[pins[at]] < 0 ? 0 : depths[drivers[pins[at]]]);
  for (let cell = 0; cell < netlist.cellCount; cell++) {
    const [first, end] = [pinStart[cell], pinStart[cell + 1]];
    depths[cell] = 1;
    for (let at = first; at < end; at++) {
      let others = 0;
      for (let other = first; other < end; other++)
        if (other !== at) others = Math.max(others, arrivalAt(other));
      const lead = arrivalAt(at) - others;
      prices[at] = 1 + (lead > 2 && end - first > 2 ? LATE_PIN : lead >= 0 ? 0.01 : 0);
      depths[cell] = Math.max(depths[cell], arrivalAt(at) + 1);
    }
  }
  const levels = [...groupBy(range(netlist.cellCount), (cell) => depths[cell])].sort(([x], [y]) => x - y);
  return { depths, prices, readers: readersOf(netlist), levels: levels.map(([, cells]) => cells) };
});

const choiceLists = new Map<string, number[][][]>();

/** The ways to give test pins to a cell's pins, by the number of XORs that they take. */
function choicesFor(tied: readonly boolean[], testPins: number): number[][][] {
  return getOrAdd(choiceLists, `${tied.join()} ${testPins}`, () => {
    const spread = (pin: number, xors: number): number[][] =>
      pin === tied.length
        ? xors === 0
          ? [[]]
          : []
        : range(testPins + 1).flatMap((flip) => {
            const left = xors - Number(flip > 0 && !tied[pin]);
            return left < 0
              ? []
              : spread(pin + 1, left)
                  .slice(0, MAX_CHOICES)
                  .map((rest) => [flip, ...rest]);
          });
    return range(Math.min(MAX_XORS_A_CELL, tied.filter((each) => !each).length) + 1).map((xors) =>
      spread(0, xors),
    );
  });
}

class ControlPointInsertion {
  private readonly timing;
  /** How many pins read each XOR, by its net and test pin. */
  private readonly users: Int32Array;

  private xors = 0;
  private readonly kinds = new Map<CellRequirements, number>();
  /** Numbers all that the needs of a cell depend on, but for its XORs. */
  private situations = new TupleIds();
  private readonly situation: Int32Array;
  private known: { all: number[][][]; serving: number[][][] }[] = [];

  constructor(private readonly waves: LabelSimulator) {
    this.timing = timingOf(waves.netlist);
    this.situation = new Int32Array((1 + waves.blocks.length) * mostWiresOfACell(waves.netlist));
    this.users = new Int32Array(this.gateOf(waves.netlist.netCount, 0));
  }

  run(countsAll: boolean): ControlPoints {
    const { waves } = this;
    let unmet = 0;
    for (const cells of this.timing.levels) {
      [this.situations, this.known] = [new TupleIds(), []];
      const lacking: number[] = [];
      for (const cell of cells) {
        if (waves.evaluate(cell) > 0) lacking.push(cell);
        else this.countUsers(cell, 1);
      }
      // The second round sees what the other cells of the level hand on.
      for (const cell of lacking) if (this.choose(cell) > 0 && !countsAll) return { unmet: 1, xors: 0 };
      for (const cell of lacking) {
        this.countUsers(cell, -1);
        unmet += this.choose(cell);
      }
      if (unmet > 0) break;
    }
    return { unmet, xors: this.xors };
  }

  private gateOf(net: number, flip: number): number {
    return net * this.waves.blocks[0].testPins.length + flip;
  }

  private countUsers(cell: number, step: number): void {
    const { netlist, flips } = this.waves;
    for (let at = netlist.pinStart[cell]; at < netlist.pinStart[cell + 1]; at++) {
      if (!flips[at] || netlist.pins[at] <= ONE) continue;
      const gate = this.gateOf(netlist.pins[at], flips[at]);
      this.xors -= Math.sign(this.users[gate]);
      this.xors += Math.sign((this.users[gate] += step));
    }
  }

  /**
   * The first choices with so many XORs that meet a cell's needs. Cells of a level often read the same waves, and each is
   * asked twice.
   */
  private servingChoices(cell: number): (xors: number) => number[][] | undefined {
    const { waves, situations, situation } = this;
    const { netlist, flips: placed, requirements } = waves;
    const { start } = this.timing.readers;
    const { pins, pinStart, outputStart } = netlist;
    let length = 0;
    situation[length++] = getOrAdd(this.kinds, requirements[cell], () => this.kinds.size);
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      situation[length++] = Number(pins[at] <= ONE);
      for (let block = 0; block < waves.blocks.length; block++)
        situation[length++] = waves.blocks[block].values[pins[at]];
    }
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      situation[length++] = Number(start[net + 1] > start[net]);
    const { all, serving } = (this.known[situations.idOf(situation, length)] ??= {
      all: choicesFor(
        Array.from(pinsOf(netlist, cell), (net) => net <= ONE),
        waves.blocks[0].testPins.length - 1,
      ),
      serving: [],
    });
    const first = pinStart[cell];
    return (xors) => {
      if (xors === all.length || serving[xors]) return serving[xors];
      const found: number[][] = (serving[xors] = []);
      for (let at = 0; at < all[xors].length && found.length < MAX_COMPARED; at++) {
        const flips = all[xors][at];
        for (let pin = 0; pin < flips.length; pin++) placed[first + pin] = flips[pin];
        if (waves.evaluate(cell) === 0) found.push(flips);
      }
      return found;
    };
  }

  /** Gives a cell the cheapest XORs that meet its needs, and returns how many stay unmet. */
  private choose(cell: number): number {
    const { waves } = this;
    const { pins, pinStart } = waves.netlist;
    const { flips: placed } = waves;
    const first = pinStart[cell];
    let best: ArrayLike<number> = placed.slice(first, pinStart[cell + 1]);
    let bestCost = Infinity;
    let least = Infinity;
    const servingWith = this.servingChoices(cell);
    for (let xors = 0, choices; xors < least && (choices = servingWith(xors)); xors++) {
      for (const flips of choices) {
        for (let pin = 0; pin < flips.length; pin++) placed[first + pin] = flips[pin];
        waves.evaluate(cell);
        let price = 0;
        for (let pin = 0; pin < flips.length; pin++) {
          const net = pins[first + pin];
          if (flips[pin] > 0 && net > ONE && !this.users[this.gateOf(net, flips[pin])])
            price += this.timing.prices[first + pin];
        }
        least = Math.min(least, Math.floor(price));
        if (price >= bestCost) continue;
        const cost = price + this.costToReaders(cell);
        if (cost >= bestCost) continue;
        best = flips;
        bestCost = cost;
      }
    }
    placed.set(best, first);
    this.countUsers(cell, 1);
    return waves.evaluate(cell);
  }

  /** A guess at the XORs that a cell's outputs make necessary further on. */
  private costToReaders(cell: number): number {
    const { netlist, vectors } = this.waves;
    const {
      depths,
      readers: { start, items },
    } = this.timing;
    let cost = 0;
    for (let net = netlist.outputStart[cell]; net < netlist.outputStart[cell + 1]; net++) {
      cost += ONWARD_COST.lopsided * Math.abs(this.waves.onesOn(net) / vectors - 0.5);
      // A reader on the next level has all its waves already.
      for (let at = start[net]; at < start[net + 1] && at < start[net] + 2; at++)
        if (depths[items[at]] === depths[cell] + 1 && this.waves.evaluate(items[at]) > 0)
          cost += ONWARD_COST.shortReader;
    }
    return cost;
  }
}

export interface ControlPoints {
  readonly xors: number;
  /** Needs that no choice of XORs met, in the level at which the work then stopped. It is 1 unless all are to be counted. */
  readonly unmet: number;
}

/** Works from the inputs on, and changes the flips of each cell that lacks a row until it has them all. */
export function insertControlPoints(waves: LabelSimulator, countsAll: boolean): ControlPoints {
  return new ControlPointInsertion(waves).run(countsAll);
}
