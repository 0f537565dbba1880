/* What every language does alike with an array of elements: whether to fold it, what its size is, and the order of its instances. */

import { InputError, orInputError } from '../diagnostics/diagnostic.js';
import type { Span } from '../diagnostics/source.js';
import { NetlistBuilder } from '../ir/builder.js';
import { elementType, isOpenable, outletsOf, UNDRIVEN } from '../ir/elements/element.js';
import { cellsDriving, netsBehind } from '../ir/liveness.js';
import { unitsOf } from '../ir/elements/units.js';
import type { Dropped, Parameters } from '../ir/family.js';
import { verified } from '../ir/invariants.js';
import {
  FIRST_INPUT,
  looseOrigin,
  type Netlist,
  type Origin,
  originOfCell,
  outputPorts,
  type Port,
  totalWidth,
  ZERO,
} from '../ir/netlist.js';
import { isClocked } from '../ir/register.js';
import { outputNets } from '../sim/logic.js';
import { getOrAdd, range, sum } from '../support/collections.js';
import { postOrder } from '../support/graph.js';
import { ifAllHolds, insist } from '../support/insist.js';
import { parseName } from './gates/assemble.js';

/** Its nets are numbered as if the instances were cells in the order of their list. */
export interface Instance {
  readonly name: string;
  readonly span: Span;
  readonly pins: Int32Array;
}

/** An element of fewer cells is better served as those, unless the array has this many. */
const FOLDING = { elementCells: 32, arrayCells: 3000, elements: 3 };

/** Whether to fold an array: where that pays, or whatever its size. */
export type Folding = 'auto' | 'always';

/** Small sizes at which a source is tried. */
export const TRIAL_SIZES = [4, 5];
const MAX_PARAMETERS_TRIED = 8;

export function isWorthFolding(body: Netlist, count: number, folding: Folding): boolean {
  return (
    isClocked(body) &&
    (folding === 'always' || (body.cellCount >= FOLDING.elementCells && count >= FOLDING.elements))
  );
}

/** Where a width changes the elements too, the plain cells may still get a claim. */
export function isWorthItsOneSize(body: Netlist, count: number, folding: Folding): boolean {
  return folding === 'always' || count * body.cellCount >= FOLDING.arrayCells;
}

export function unlessWrong<T>(make: () => T): T | undefined {
  const made = orInputError(() => ifAllHolds(make));
  return made instanceof InputError ? undefined : made;
}

/** Those of `values` that change the `count` of these very elements, and parameters that make the array small. */
export function findSize(
  values: Parameters,
  given: Parameters,
  count: number,
  countAt: (parameters: Parameters) => number | undefined,
): { sizeParameters: string[]; small: Parameters } {
  const likeliest = Object.entries(values)
    .filter(([, value]) => value > 1)
    .sort(([, x], [, y]) => Number(count % x > 0) - Number(count % y > 0) || y - x);
  const found = new Set<string>();
  let small = given;
  for (const [name, value] of likeliest.slice(0, MAX_PARAMETERS_TRIED)) {
    const tried = { ...small, [name]: TRIAL_SIZES.find((size) => size !== value)! };
    const other = unlessWrong(() => countAt(tried));
    if (other === undefined || other === count) continue;
    [small, count] = [tried, other];
    found.add(name);
  }
  return { sizeParameters: Object.keys(values).filter((name) => found.has(name)), small };
}

/** The order goes by the wiring and then by the names, and so is the same whoever read the source. */
export function linkElements(
  name: string,
  body: Netlist,
  instances: readonly Instance[],
  ports: readonly Port[],
): { netlist: Netlist; cellOf: Int32Array; netOf: (net: number) => number } {
  const type = elementType(body);
  const [width, inputs] = [
    type.outputs.length,
    totalWidth(ports.filter(({ direction }) => direction === 'input')),
  ];
  const firstOutput = FIRST_INPUT + inputs;
  const driverOf = (net: number): number =>
    net < firstOutput ? -1 : Math.floor((net - firstOutput) / width);
  const isUsed = netsBehind(body, outputNets(body), true);
  for (const { pins } of instances)
    pins.forEach((net, pin) => {
      insist(net !== UNDRIVEN || !isUsed[FIRST_INPUT + pin]);
      if (net === UNDRIVEN) pins[pin] = ZERO;
    });

  const names = instances.map((each) => parseName(each.name));
  const byName = (x: number, y: number): number =>
    names[x].indices.reduce((order, index, at) => order || index - (names[y].indices[at] ?? index), 0) ||
    (instances[x].name < instances[y].name ? -1 : 1);
  const order = postOrder(range(instances.length).sort(byName), (at) => [
    ...new Set(instances[at].pins.map(driverOf)),
  ]);
  const cellOf = new Int32Array(order.length);
  order.forEach((instance, cell) => (cellOf[instance] = cell));
  const netOf = (net: number): number =>
    net < firstOutput ? net : net + (cellOf[driverOf(net)] - driverOf(net)) * width;
  const [builder, origins] = [new NetlistBuilder(), new Map<string, Origin>()];
  builder.addInputs(inputs);
  for (const instance of order) {
    const [{ path, indices }, { span, pins }] = [names[instance], instances[instance]];
    const origin = getOrAdd(origins, JSON.stringify(path), () => ({ ...looseOrigin(body.name, span), path }));
    builder.addCell(type, origin, indices, pins.map(netOf));
  }
  const netlist = builder.finish(
    name,
    ports.map((port) => ({ ...port, nets: port.nets.map(netOf) })),
  );
  insist(outputPorts(netlist).length > 0 && isOpenable(netlist));
  return { netlist: verified('link elements', netlist), cellOf, netOf };
}

/** What leads only to outputs that no element has connected, beside what the element itself leaves out. */
export function droppedInArray(array: Netlist, body: Netlist, inEach?: Dropped): Dropped | undefined {
  const read = unitsOf(array).map(({ netlist }) => outputNets(netlist));
  const results = outputNets(body);
  const isRead = (bit: number): boolean => read.some((nets) => nets[bit] !== ZERO);
  const live = new Set(
    cellsDriving(
      body,
      netsBehind(
        body,
        results.filter((_, bit) => isRead(bit)),
        true,
      ),
    ),
  );
  const dead = range(body.cellCount).filter((cell) => !live.has(cell));
  if (dead.length === 0 && !inEach) return undefined;
  const open = outletsOf(body).filter(({ first, width }) =>
    range(width).some((bit) => results[first + bit] >= body.outputStart[0] && !isRead(first + bit)),
  );
  return {
    cells: array.cellCount * sum([dead.length, inEach?.cells ?? 0]),
    names: [...(inEach?.names ?? []), ...open.map(({ port }) => port.name)],
    span: inEach?.span ?? originOfCell(body, dead[0]).span,
  };
}
