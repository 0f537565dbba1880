/*
 * Schedules a cluster's crossbar so that each LUT pin takes each of its I + N - 1 sources once, which is the lower bound of
 * Harris and Tessier. Annealing swaps two turns of one pin until no configuration has a loop, and in each the XORs of the
 * elements are independent, so that the cluster passes on every error.
 */

import { range, sum } from '../../support/collections.js';
import { drawBelow, shuffled } from '../../support/numbers.js';
import type { Tile } from '../model/fabric.js';

const ANNEALING = { steps: 300_000, temperature: 0.35 };
const COST = { loop: 4, dependent: 3, repeated: 1 };

/** For each element and each of its pins, a source: an input of the cluster, or after those an element. */
export type Crossbar = number[][];

/** Over GF(2). */
export function rankOf(words: readonly number[]): number {
  const basis: number[] = [];
  for (const word of words) {
    const rest = basis.reduce((own, each) => Math.min(own, own ^ each), word);
    if (rest) basis.push(rest);
  }
  return basis.length;
}

/** For each element, the inputs that it is the XOR of; undefined on a loop or behind one. */
export function functionsOf(crossbar: Crossbar, inputs: number): (number | undefined)[] {
  const functions = crossbar.map((): number | undefined => undefined);
  const functionOf = (source: number): number | undefined =>
    source < inputs ? 1 << source : functions[source - inputs];
  for (let gains = true; gains;) {
    gains = false;
    crossbar.forEach((sources, element) => {
      if (functions[element] !== undefined || sources.some((source) => functionOf(source) === undefined))
        return;
      functions[element] = sources.reduce((word, source) => word ^ functionOf(source)!, 0);
      gains = true;
    });
  }
  return functions;
}

function costOf(crossbar: Crossbar, inputs: number): number {
  const known = functionsOf(crossbar, inputs).filter((each) => each !== undefined);
  const repeated = sum(
    crossbar.map((sources) => sources.filter((source, at) => sources.indexOf(source) < at).length),
  );
  return (
    COST.loop * (crossbar.length - known.length) +
    COST.dependent * (known.length - rankOf(known)) +
    COST.repeated * repeated
  );
}

/** Where the search fails, it leaves out the crossbars that have a loop. */
export function scheduleCrossbars({ elements, inputs, lutInputs }: Tile, random: () => number): Crossbar[] {
  const draw = (count: number): number => drawBelow(random, count);
  const turns = range(elements).map((element) =>
    range(lutInputs).map(() =>
      shuffled(
        range(inputs + elements).filter((source) => source !== inputs + element),
        random,
      ),
    ),
  );
  const crossbars = range(inputs + elements - 1).map((at) =>
    turns.map((pins) => pins.map((sources) => sources[at])),
  );
  const costs = crossbars.map((crossbar) => costOf(crossbar, inputs));
  for (let step = 0; step < ANNEALING.steps && costs.some(Boolean); step++) {
    const faulty = range(costs.length).filter((at) => costs[at] > 0);
    const [x, y] = [faulty[draw(faulty.length)], draw(costs.length)];
    const [element, pin] = [draw(elements), draw(lutInputs)];
    const [one, other] = [crossbars[x][element], crossbars[y][element]];
    const swap = (): void => {
      [one[pin], other[pin]] = [other[pin], one[pin]];
    };
    swap();
    const after = [x, y].map((at) => costOf(crossbars[at], inputs));
    const tolerated = -ANNEALING.temperature * Math.log(((random() >>> 0) + 1) / 2 ** 32);
    if (sum(after) - costs[x] - costs[y] > tolerated) swap();
    else [costs[x], costs[y]] = after;
  }
  return crossbars.filter((crossbar) => !functionsOf(crossbar, inputs).includes(undefined));
}
