/* Sorts the cells of one array into grids: one for each name, or for several names that leave each other room. */

import type { PageOrigin } from '../src/backends/html/page-data.js';
import { getOrAdd, groupBy, range } from '../src/support/collections.js';
import type { Circuit } from './circuit.js';
import { type Grid, gridOf } from './grid.js';
import type { Seat, Seating } from './seating.js';

/** Cells that go by one name in the drawing. */
export interface Named {
  readonly text: string;
  readonly cells: readonly number[];
}

/** The cells of a grid, before they have a size. */
export interface Group {
  readonly names: readonly Named[];
  readonly members: readonly number[];
  readonly part: Seat;
  readonly isArray: boolean;
  readonly grid: Grid;
}

interface Alike {
  readonly cells: number[];
  readonly part: Seat;
  readonly isArray: boolean;
}

/** The last part of each name, where that is a word and tells it from the others. */
function shortNames(found: readonly Alike[]): Map<Alike, string> {
  const byEnding = groupBy(found, ({ part }) => part.name.split('.').at(-1)!);
  return new Map(
    [...byEnding].flatMap(([ending, some]) =>
      some.map(
        (each) => [each, some.length > 1 || !/[a-z]/i.test(ending) ? each.part.name : ending] as const,
      ),
    ),
  );
}

/** Joins those of one scope that never want the same place. */
function interleaved(found: readonly Alike[], placeOf: (cell: number, part: Seat) => string): Alike[][] {
  const keyOf = (each: Alike): unknown => {
    const { scope, indices } = each.part;
    return scope === undefined || indices === 0 || each.isArray ? each : `${scope} ${indices}`;
  };
  const scopes = groupBy(found, keyOf);
  const grids: { key: unknown; sharers: Alike[]; taken: Set<string> }[] = [];
  for (const each of found) {
    const key = keyOf(each);
    const places = scopes.get(key)!.length > 1 ? each.cells.map((cell) => placeOf(cell, each.part)) : [];
    const shared = grids.find((grid) => grid.key === key && !places.some((place) => grid.taken.has(place)));
    if (!shared) grids.push({ key, sharers: [each], taken: new Set(places) });
    shared?.sharers.push(each);
    for (const place of places) shared?.taken.add(place);
  }
  return grids.map(({ sharers }) => sharers);
}

/**
 * In the order in which signals reach them. `cells` share the first `level` parts of their seats, which hold
 * `firstIndex` indices.
 */
export function groupsOf(
  circuit: Circuit,
  seating: Seating,
  cells: readonly number[],
  level: number,
  firstIndex: number,
): Group[] {
  const [byName, byOrigin] = [new Map<string, Alike>(), new Map<PageOrigin, Alike>()];
  for (const cell of cells) {
    const origin = circuit.origin(cell);
    getOrAdd(byOrigin, origin, () => {
      const path = seating.path(origin);
      const [part, isArray] = [path[level], path.length > level + 1];
      const key = `${part.name} ${part.indices} ${isArray} ${part.isMadeUp}`;
      return getOrAdd(byName, key, (): Alike => ({ cells: [], part, isArray }));
    }).cells.push(cell);
  }
  const found = [...byName.values()];
  const texts = shortNames(found);
  const placeOf = (cell: number, { indices }: Seat): string =>
    range(indices)
      .map((at) => seating.index(cell, firstIndex + at))
      .join();
  return interleaved(found, placeOf).map((sharers) => {
    const [{ part, isArray }] = sharers;
    const members = sharers.length > 1 ? sharers.flatMap((each) => each.cells) : sharers[0].cells;
    const indices = range(part.indices).map((at) =>
      members.map((cell) => seating.index(cell, firstIndex + at)),
    );
    const names = sharers.map((each) => ({ text: texts.get(each)!, cells: each.cells }));
    return { names, members, part, isArray, grid: gridOf(members.length, indices, !isArray) };
  });
}
