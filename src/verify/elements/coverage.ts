/* Takes a test through an array of elements: what each element gets in each window, what of it is seen, and what that leaves. */

import { has, only, type WordSet } from '../../analysis/elements/transfers.js';
import type { FaultModel } from '../../faults/models.js';
import { bodyOf, hasLoopOfElements, outletsOf } from '../../ir/elements/element.js';
import { type Unit, unitsOf } from '../../ir/elements/units.js';
import type { Netlist } from '../../ir/netlist.js';
import { LANES, type Vectors } from '../../ir/vectors.js';
import { ArrayMachine, type Run, runArray } from '../../sim/elements/array-machine.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';
import { lowBits } from '../../support/numbers.js';
import type { Window } from '../phases.js';
import { faultsOfClass, type Remaining, type Watching } from './class-faults.js';
import { isByParity, Routes, type Way, waysOf } from './routes.js';
import { type Reading, Recorder } from './windows.js';

export interface Coverage {
  readonly run: Run;
  /** For each class of element, what is left in each of its members. */
  readonly left: ReadonlyMap<Unit, readonly Remaining[]>;
}

/** An outlet counts in a clock of a window only if it is seen then for every element. */
function watchersOf(array: Netlist, routes: Routes, windows: readonly Window[]): Watching[] {
  const [ways, allOutlets] = [waysOf(array), only(outletsOf(bodyOf(array)!).length) - 1n];
  const none = new Int32Array(0);
  /** The distinct pairs of a distance and a delay. */
  const placesOf = memoized((distances: Int32Array) =>
    memoized((delays: Int32Array) => {
      const keys = new Set(
        Array.from(distances, (distance, at) => (delays[at] ?? 0) * distances.length + distance),
      );
      return Array.from(keys, (key) => [key % distances.length, Math.floor(key / distances.length)]);
    }),
  );
  const firstSeen = memoized((way: Way) => memoized((delays: Int32Array) => routes.firstSeen(way, delays)));
  return windows.map(({ start, length, delays = none, watches }) => {
    const known = new Map<WordSet, ReturnType<Watching>>();
    return (reach) =>
      getOrAdd(known, reach & allOutlets, () =>
        watches.flatMap((outlet) => {
          const way = ways[outlet];
          if (!way || !has(reach, outlet)) return [];
          const [table, places] = [
            routes.tableOf(outlet, reach & allOutlets),
            placesOf(way.distances)(delays),
          ];
          const isSeen = (clock: number): boolean =>
            start + clock >= firstSeen(way)(delays) &&
            places.every(([distance, delay]) => table[distance][start + delay + clock]);
          return {
            outlet,
            byParity: isByParity(way),
            clocks: range(length)
              .map((clock) => Number(isSeen(clock)))
              .join(''),
          };
        }),
      );
  });
}

/** No response counts before the line `from`. In a loop of elements, an error may come back to the faulty one. It then counts only on what its neighbours give whatever they get. */
export function coverageOf(
  array: Netlist,
  lines: Vectors,
  windows: readonly Window[],
  model: FaultModel,
  from = 0,
): Coverage {
  const distrusts = hasLoopOfElements(array);
  const machine = new ArrayMachine(array, { distrusts });
  const recorder = new Recorder(array, machine, windows, !distrusts);
  const recorded = machine.run(lines, (line) => recorder.watch(line));
  const { responses, known } = runArray(array, lines, distrusts ? undefined : () => recorded);
  const blocks = known.blocks.map((block, at) =>
    block.map((lanes) => lanes & ~lowBits(Math.max(0, from - at * LANES))),
  );
  const run = { responses, known: { ...known, blocks } };
  const watchers = watchersOf(array, new Routes(array, lines, run), windows);
  const left = unitsOf(array)
    .filter(({ isElement }) => isElement)
    .map((unit) => {
      const remaining = unit.cells.map(() => faultsOfClass(unit.netlist, model).first);
      recorder.records.forEach((records, window) => {
        const after = memoized((before: Remaining) =>
          memoized((record: Reading) => before.after(record, watchers[window])),
        );
        unit.cells.forEach((cell, member) => {
          const record = records[cell];
          if (record) remaining[member] = after(remaining[member])(record);
        });
      });
      return [unit, remaining] as const;
    });
  return { run, left: new Map(left) };
}

/** Whether each watched outlet of each element shows by itself, whatever the others give. */
export function isSeenDirectly(array: Netlist, windows: readonly Window[]): boolean {
  return windows.every(({ watches }) =>
    watches.every((outlet) => {
      const way = waysOf(array)[outlet];
      return !way || (!way.link && way.sinks.every(({ kind }) => kind !== 'parity'));
    }),
  );
}
