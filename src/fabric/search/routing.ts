/*
 * Routes one tile round a crossbar so that its outgoing segments are an invertible function of the incoming ones. Then no error
 * is ever lost and no line turns constant, however many tiles follow. Two headings at a right angle serve the cluster, and
 * the other two only turn among themselves, so no path comes back.
 */

import { maxBy, range, sum } from '../../support/collections.js';
import { shuffled } from '../../support/numbers.js';
import { opposite, type Tile } from '../model/fabric.js';
import { rankOf } from './crossbar.js';

/** The source of each segment and of each input and output of the cluster. */
export type Routing = Map<number, number>;

/** Undefined where this draw gives no invertible tile. `isUntested` says which switches to prefer. */
export function drawRouting(
  tile: Tile,
  functions: readonly number[],
  isUntested: (node: number, source: number) => boolean,
  random: () => number,
): Routing | undefined {
  const routing: Routing = new Map();
  const [served, switches] = [random() & 3, (node: number): readonly number[] => tile.nodes[node].sources];
  const isServed = (segment: number): boolean => [served, (served + 1) % 4].includes(tile.headingOf(segment));
  const preferred = (choices: readonly number[], merit: (choice: number) => number): number | undefined =>
    maxBy(shuffled(choices, random), merit);
  for (const first of [served, opposite(served)]) {
    for (const track of range(tile.tracks)) {
      const pair = [first, (first + 1) % 4].map((heading) => tile.segment(heading, track));
      const sourcesIf = (turns: number): number[] => pair.map((_, at) => tile.size + pair[at ^ turns]);
      const turns = preferred(
        [0, 1],
        (each) => sourcesIf(each).filter((source, at) => isUntested(pair[at], source)).length,
      )!;
      sourcesIf(turns).forEach((source, at) => routing.set(pair[at], source));
    }
  }

  // Each output takes the place of an incoming segment, which the cluster must then read.
  const displaced: number[] = [];
  const elements = new Set(range(tile.elements).map((element) => tile.out(element)));
  for (const output of shuffled(range(tile.elements), random).map((pin) => tile.output(pin))) {
    const free = range(4 * tile.tracks).filter(
      (each) => isServed(each) && switches(each).includes(output) && routing.get(each)! >= tile.size,
    );
    const segment = preferred(
      free,
      (each) => Number(isUntested(each, output)) - Number(isUntested(each, routing.get(each)!)) / 2,
    );
    if (segment === undefined) return undefined;
    displaced.push(routing.get(segment)!);
    const element = preferred([...elements], (each) => Number(isUntested(output, each)))!;
    routing.set(segment, output).set(output, element);
    elements.delete(element);
  }

  const pins = range(tile.inputs).map((pin) => tile.input(pin));
  const readersOfPin = new Map(
    pins.map((node, pin) => [node, sum(functions.map((word, element) => ((word >> pin) & 1) << element))]),
  );
  const columns: number[] = [];
  for (const segment of displaced) {
    const useful = pins.filter(
      (pin) =>
        !routing.has(pin) &&
        switches(pin).includes(segment) &&
        rankOf([...columns, readersOfPin.get(pin)!]) > columns.length,
    );
    const pin = preferred(useful, (each) => Number(isUntested(each, segment)));
    if (pin === undefined) return undefined;
    routing.set(pin, segment);
    columns.push(readersOfPin.get(pin)!);
  }
  for (const pin of pins.filter((each) => !routing.has(each))) {
    const taken = pins.map((each) => routing.get(each));
    const segment = preferred(
      switches(pin).filter(isServed),
      (each) => 2 * Number(isUntested(pin, each)) - Number(taken.includes(each)),
    )!;
    routing.set(pin, segment);
    if (displaced.includes(segment)) columns[displaced.indexOf(segment)] ^= readersOfPin.get(pin)!;
  }
  return rankOf(columns) === tile.elements ? routing : undefined;
}
