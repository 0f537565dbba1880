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
  return { depths, prices, levels: levels.map(([, cells]) => cells) };
});

const choiceLists = new Map<string, number[][][]>();

/** The ways to give test pins to a cell's pins, by the number of XORs that they take. */
function choicesFor(tied: readonly boolean[], testPins: number): number[][][] {
  return getOrAdd(choiceLists, `${tied.join()} ${testPins}`, () => {
    function spread(pin: number, xors: number): number[][] {
      if (pin === tied.length) return xors === 0 ? [[]] : [];
      return range(testPins + 1).flatMap((flip) => {
        const left = xors - Number(flip > 0 && !tied[pin]);
        const rests = left < 0 ? [] : spread(pin + 1, left).slice(0, MAX_CHOICES);
        return rests.map((rest) => [flip, ...rest]);
      });
    }
    return range(Math.min(MAX_XORS_A_CELL, tied.filter((each) => !each).length) + 1).map((xors) =>
      spread(0, xors),
    );
  });
}

export interface ControlPoints {
  readonly xors: number;
  /** Needs that no choice of XORs met, in the level at which the work then stopped. It is 1 unless all are to be counted. */
  readonly unmet: number;
}

/** Works from the inputs on, and changes the flips of each cell that lacks a row until it has them all. */
export function insertControlPoints(waves: LabelSimulator, countsAll: boolean): ControlPoints {
  const { netlist, blocks, flips: placed, requirements, vectors } = waves;
  const { pins, pinStart, outputStart } = netlist;
  const { depths, prices, levels } = timingOf(netlist);
  const { start, items } = readersOf(netlist);
  const gateOf = (net: number, flip: number): number => net * blocks[0].testPins.length + flip;
  /** How many pins read each XOR, by its net and test pin. */
  const users = new Int32Array(gateOf(netlist.netCount, 0));
  let gates = 0;
  const kinds = new Map<CellRequirements, number>();
  /** Numbers all that the needs of a cell depend on, but for its XORs. */
  let situations = new TupleIds();
  const situation = new Int32Array((1 + blocks.length) * mostWiresOfACell(netlist));
  let known: { all: number[][][]; serving: number[][][] }[] = [];

  function countUsers(cell: number, step: number): void {
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      if (!placed[at] || pins[at] <= ONE) continue;
      const gate = gateOf(pins[at], placed[at]);
      gates -= Math.sign(users[gate]);
      gates += Math.sign((users[gate] += step));
    }
  }

  /**
   * The first choices with so many XORs that meet a cell's needs. Cells of a level often read the same waves, and each is
   * asked twice.
   */
  function servingChoices(cell: number): (xors: number) => number[][] | undefined {
    let length = 0;
    situation[length++] = getOrAdd(kinds, requirements[cell], () => kinds.size);
    for (let at = pinStart[cell]; at < pinStart[cell + 1]; at++) {
      situation[length++] = Number(pins[at] <= ONE);
      for (let block = 0; block < blocks.length; block++)
        situation[length++] = blocks[block].values[pins[at]];
    }
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++)
      situation[length++] = Number(start[net + 1] > start[net]);
    const { all, serving } = (known[situations.idOf(situation, length)] ??= {
      all: choicesFor(
        Array.from(pinsOf(netlist, cell), (net) => net <= ONE),
        blocks[0].testPins.length - 1,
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
  function choose(cell: number): number {
    const first = pinStart[cell];
    let best: ArrayLike<number> = placed.slice(first, pinStart[cell + 1]);
    let bestCost = Infinity;
    let least = Infinity;
    const servingWith = servingChoices(cell);
    for (let xors = 0, choices; xors < least && (choices = servingWith(xors)); xors++) {
      for (const flips of choices) {
        for (let pin = 0; pin < flips.length; pin++) placed[first + pin] = flips[pin];
        waves.evaluate(cell);
        let price = 0;
        for (let pin = 0; pin < flips.length; pin++) {
          const net = pins[first + pin];
          if (flips[pin] > 0 && net > ONE && !users[gateOf(net, flips[pin])]) price += prices[first + pin];
        }
        least = Math.min(least, Math.floor(price));
        if (price >= bestCost) continue;
        const cost = price + costToReaders(cell);
        if (cost >= bestCost) continue;
        best = flips;
        bestCost = cost;
      }
    }
    placed.set(best, first);
    countUsers(cell, 1);
    return waves.evaluate(cell);
  }

  /** A guess at the XORs that a cell's outputs make necessary further on. */
  function costToReaders(cell: number): number {
    let cost = 0;
    for (let net = outputStart[cell]; net < outputStart[cell + 1]; net++) {
      cost += ONWARD_COST.lopsided * Math.abs(waves.onesOn(net) / vectors - 0.5);
      // A reader on the next level has all its waves already.
      for (let at = start[net]; at < start[net + 1] && at < start[net] + 2; at++)
        if (depths[items[at]] === depths[cell] + 1 && waves.evaluate(items[at]) > 0)
          cost += ONWARD_COST.shortReader;
    }
    return cost;
  }

  let unmet = 0;
  for (const cells of levels) {
    [situations, known] = [new TupleIds(), []];
    const lacking: number[] = [];
    for (const cell of cells) {
      if (waves.evaluate(cell) > 0) lacking.push(cell);
      else countUsers(cell, 1);
    }
    // The second round sees what the other cells of the level hand on.
    for (const cell of lacking) if (choose(cell) > 0 && !countsAll) return { unmet: 1, xors: 0 };
    for (const cell of lacking) {
      countUsers(cell, -1);
      unmet += choose(cell);
    }
    if (unmet > 0) break;
  }
  return { unmet, xors: gates };
}
