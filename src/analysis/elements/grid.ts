/*
 * The rows and columns of an array, from its wiring alone, and what feeds each pin of an element. The widest link runs down.
 * A search goes by this, and no claim rests on it.
 */

import { bodyOf, inletsOf, portsByBit } from '../../ir/elements/element.js';
import { driversOf, markNets, type Netlist, ONE, outputPorts } from '../../ir/netlist.js';
import { memoized, range } from '../../support/collections.js';
import { ifAllHolds, insist } from '../../support/insist.js';

export type Offset = readonly [down: number, across: number];

/** Where no link brings a pin its value: a constant, or an input of the array that these elements share. */
export type Outside = 0 | 1 | 'all' | 'row' | 'column' | 'element';

export interface Feed {
  readonly link?: { readonly output: number; readonly offset: Offset };
  readonly outside: Outside;
}

export interface Grid {
  readonly body: Netlist;
  readonly rows: number;
  readonly columns: number;
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  /** For each pin. */
  readonly feeds: readonly Feed[];
  /** For each output, the elements in which it is a result: none, those that have no reader for it, or all. */
  readonly results: readonly ('none' | 'edge' | 'all')[];
}

/** For each inlet that has a link, the element that each one reads, or -1. Those with the most elements come first. */
function directionsOf(array: Netlist): { sources: Int32Array; width: number }[] {
  const drivers = driversOf(array);
  return inletsOf(bodyOf(array)!)
    .map(({ first, width }) => {
      const sources = new Int32Array(array.cellCount).map((_, cell) => {
        const pins = array.pins.subarray(array.pinStart[cell] + first, array.pinStart[cell] + first + width);
        return drivers[pins.find((net) => drivers[net] >= 0) ?? 0];
      });
      return { sources, width, count: sources.filter((each) => each >= 0).length };
    })
    .filter(({ count }) => count > 0)
    .sort((x, y) => y.count - x.count);
}

/** Elements that no link joins stand side by side. */
function placed(cells: number, axes: readonly Int32Array[]): [Int32Array, Int32Array] {
  const [places, seen] = [range(2).map(() => new Int32Array(cells)), new Uint8Array(cells)];
  const readers = axes.map((sources) => {
    const own = new Int32Array(cells).fill(-1);
    sources.forEach((source, cell) => source >= 0 && (own[source] = cell));
    return own;
  });
  for (let [first, nextColumn] = [0, 0]; first < cells; first++) {
    if (seen[first]) continue;
    const part = [first];
    seen[first] = 1;
    for (const cell of part)
      axes.forEach((sources, axis) =>
        [sources[cell], readers[axis][cell]].forEach((other, isAfter) => {
          if (other < 0 || seen[other]) return;
          seen[other] = 1;
          part.push(other);
          places.forEach((own, at) => (own[other] = own[cell] + (at === axis ? 2 * isAfter - 1 : 0)));
        }),
      );
    const least = places.map((own) => part.reduce((x, cell) => Math.min(x, own[cell]), 0));
    const start = nextColumn;
    for (const cell of part) {
      places[0][cell] -= least[0];
      nextColumn = Math.max(nextColumn, (places[1][cell] += start - least[1]) + 1);
    }
  }
  return [places[0], places[1]];
}

function gridIn(array: Netlist): Grid {
  const [body, drivers, { cellCount, pins, pinStart, outputStart }] = [
    bodyOf(array)!,
    driversOf(array),
    array,
  ];
  const directions = directionsOf(array);
  const [, lineOf] = placed(
    cellCount,
    directions.slice(0, 1).map(({ sources }) => sources),
  );
  const crosses = ({ sources }: (typeof directions)[number]): boolean =>
    sources.some((source, cell) => source >= 0 && lineOf[source] !== lineOf[cell]);
  const widest = (isCrossing: boolean): number =>
    Math.max(0, ...directions.filter((each) => crosses(each) === isCrossing).map(({ width }) => width));
  const axes = [directions[0], directions.find(crosses)].flatMap((each) => (each ? [each.sources] : []));
  const [rowOf, columnOf] = placed(cellCount, widest(true) > widest(false) ? axes.reverse() : axes);
  const [rows, columns] = [rowOf, columnOf].map((own) => own.reduce((x, y) => Math.max(x, y)) + 1);
  insist(new Set(rowOf.map((row, cell) => row * columns + columnOf[cell])).size === cellCount);

  const isRead = new Uint8Array(array.netCount);
  const feeds = portsByBit(inletsOf(body)).map((_, pin): Feed => {
    let link: Feed['link'];
    const outside: number[] = [];
    for (let cell = 0; cell < cellCount; cell++) {
      const [net, source] = [pins[pinStart[cell] + pin], drivers[pins[pinStart[cell] + pin]]];
      if (source < 0) {
        outside.push(cell);
        continue;
      }
      const [output, down, across] = [
        net - outputStart[source],
        rowOf[cell] - rowOf[source],
        columnOf[cell] - columnOf[source],
      ];
      link ??= { output, offset: [down, across] };
      insist(
        link.output === output && link.offset[0] === down && link.offset[1] === across && source !== cell,
      );
      isRead[net] = 1;
    }
    const netOf = (cell: number): number => pins[pinStart[cell] + pin];
    const given = outside.filter((cell) => netOf(cell) > ONE);
    if (given.length === 0) return { link, outside: netOf(outside[0]) === ONE ? 1 : 0 };
    const [count, isOwn] = [
      new Set(given.map(netOf)).size,
      (place: Int32Array): boolean =>
        new Set(given.map((cell) => `${place[cell]} ${netOf(cell)}`)).size === count,
    ];
    return {
      link,
      outside: count === given.length ? 'element' : count === 1 ? 'all' : isOwn(rowOf) ? 'row' : 'column',
    };
  });
  const isResult = markNets(array, outputPorts(array));
  const results = range(outputStart[1] - outputStart[0]).map((output) => {
    const nets = range(cellCount)
      .map((cell) => outputStart[cell] + output)
      .filter((net) => isResult[net]);
    return nets.length === 0 ? 'none' : nets.some((net) => isRead[net]) ? 'all' : 'edge';
  });
  return { body, rows, columns, rowOf, columnOf, feeds, results };
}

const found = memoized((array: Netlist) => ({ grid: ifAllHolds(() => gridIn(array)) }));

/** Of an array with no test hardware. Undefined where some link does not go the same way from every element. */
export function gridOf(array: Netlist): Grid | undefined {
  return found(array).grid;
}
