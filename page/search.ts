/* Finds the cells that a name stands for. It takes every kind of name that the page prints. */

import type { PageOrigin } from '../src/backends/html/page-data.js';
import { bitOfIndex } from '../src/ir/netlist.js';
import { memoized, sum } from '../src/support/collections.js';
import type { Circuit } from './circuit.js';
import type { Named } from './groups.js';

/** One part of a name. It may leave out its last indices, or all of them. */
interface Wanted {
  readonly name: string;
  readonly indices: readonly number[];
}

const squeezed = (text: string): string => text.replace(/[\s…]/g, '');

function parse(name: string): Wanted[] {
  return name.split('.').map((text) => {
    const [subscripts] = /(\[-?\d+\])*$/.exec(text)!;
    const indices = subscripts.match(/-?\d+/g)?.map(Number) ?? [];
    return { name: text.slice(0, text.length - subscripts.length), indices };
  });
}

/** The cells whose names have `wanted` as their parts from the one that `startsOf` gives. */
function matching(
  circuit: Circuit,
  wanted: readonly Wanted[],
  startsOf: (origin: PageOrigin) => number[],
): number[] {
  const waysOf = memoized((origin: PageOrigin) => {
    const { path } = origin;
    const fits = (start: number): boolean =>
      wanted.every(
        ({ name, indices }, at) =>
          path[start + at]?.name === name && indices.length <= path[start + at].indices,
      );
    const required = (start: number): (readonly [at: number, value: number])[] =>
      wanted.flatMap(({ indices }, part) => {
        const first = sum(path.slice(0, start + part).map((each) => each.indices));
        return indices.map((value, at) => [first + at, value] as const);
      });
    return startsOf(origin).filter(fits).map(required);
  });
  return circuit.cellsWhere((cell) =>
    waysOf(circuit.origin(cell)).some((way) => way.every(([at, value]) => circuit.index(cell, at) === value)),
  );
}

/** The cells that read an input, or drive an output. Undefined where no port has the name. */
function onPort(circuit: Circuit, name: string): number[] | undefined {
  for (const port of circuit.ports) {
    const index = name.startsWith(port.name) && /^\[(-?\d+)\]$/.exec(name.slice(port.name.length))?.[1];
    const bit = index && !port.scalar ? bitOfIndex(port, Number(index)) : undefined;
    if (name !== port.name && bit === undefined) continue;
    const nets = new Set(bit === undefined ? port.nets : [port.nets[bit]]);
    if (port.direction === 'output') return circuit.driversOfNets(nets);
    const resets = (cell: number): boolean => port.reset === true && circuit.obeysReset(cell);
    return circuit.cellsWhere((cell) => resets(cell) || circuit.pinsOf(cell).some((net) => nets.has(net)));
  }
  return undefined;
}

/**
 * `labels` are the names that the drawing and the tables give to sets of cells. Undefined for an unknown name, and
 * empty for a port that no cell is joined to.
 */
export function search(circuit: Circuit, text: string, labels: readonly Named[] = []): number[] | undefined {
  const name = squeezed(text.trim().replace(/^input\s+/, ''));
  if (!name) return undefined;
  const wanted = parse(name);
  const whole = (parts: readonly Wanted[]): number[] =>
    matching(circuit, parts, ({ path }) =>
      path.length === parts.length && path.every(({ indices }, at) => indices === parts[at].indices.length)
        ? [0]
        : [],
    );
  const hasWire = (cell: number): boolean => {
    const { inputs, outputs } = circuit.type(cell);
    return [...inputs, ...outputs].includes(name.split('.').at(-1)!);
  };
  const port = onPort(circuit, name);
  const labelled = labels.filter((label) => squeezed(label.text) === name);
  const attempts = [
    () => whole(wanted),
    () => [...new Set(labelled.flatMap(({ cells }) => cells))],
    () => port ?? [],
    () => whole(wanted.slice(0, -1)).filter(hasWire),
    () => matching(circuit, wanted, () => [0]),
    () =>
      matching(circuit, wanted.slice(0, -1), ({ path }) =>
        path.length === wanted.length - 1 ? [0] : [],
      ).filter(hasWire),
    () => circuit.cellsWhere((cell) => circuit.type(cell).name === name),
    () => matching(circuit, wanted, ({ path }) => [...path.keys()]),
    () => {
      const isThere = memoized(({ location }: PageOrigin) => squeezed(location) === name);
      return circuit.cellsWhere((cell) => isThere(circuit.origin(cell)));
    },
  ];
  for (const attempt of attempts) {
    const cells = attempt();
    if (cells.length > 0) return cells;
  }
  return port;
}
