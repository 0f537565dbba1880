/*
 * Sorts the cells of an array into classes. Two elements are of one class where the same pins are tied, the same gates stand
 * before them, and the same outputs are read. The netlist of a class is what is left of the body then, with those gates. Each
 * other cell of the array is in a class with its like. So whatever holds of a class is worked out once, at any size.
 */

import { getOrAdd, memoized, range } from '../../support/collections.js';
import { IntList } from '../../support/int-list.js';
import { NetlistBuilder } from '../builder.js';
import type { CellType } from '../cell-type.js';
import {
  driversOf,
  FIRST_INPUT,
  inputCount,
  inputPorts,
  markNets,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  readCounts,
  typeOfCell,
  ZERO,
} from '../netlist.js';
import { REGISTER, resetNet } from '../register.js';
import { netMap } from '../views.js';
import { copyCells } from './copy.js';
import { bodyOf, elementsOf, plainPort } from './element.js';
import { cellsDriving, netsBehind } from '../liveness.js';

export interface Unit {
  /** That of an element has the body's ports, and then further inputs for its gates. An output that nothing reads is 0. */
  readonly netlist: Netlist;
  readonly isElement: boolean;
  readonly cells: readonly number[];
  /** For each cell in turn, the array's net on each input of the netlist. It is 0 where that input is not used. */
  readonly inputs: Int32Array;
}

/** What stands before a pin: a constant, an input of the class, or a gate of the array that serves this pin alone. */
type Feed = number | { readonly cell: number; readonly feeds: readonly Feed[] };

/** What the netlist of a class of element was made from. */
export interface Lineage {
  readonly body: Netlist;
  /** The body's cell for each of its own, and -1 for a gate of the array. */
  readonly cells: readonly number[];
  /** No pin is tied or has a gate, and every output is read. */
  readonly isWhole: boolean;
}

const lineages = new WeakMap<Netlist, Lineage>();

export const lineageOf = (netlist: Netlist): Lineage | undefined => lineages.get(netlist);

/** The inputs for the gates are numbered after those of the body. `areTestPins` has an entry for each. */
function netlistOfClass(
  array: Netlist,
  body: Netlist,
  feeds: readonly Feed[],
  areTestPins: readonly boolean[],
  isRead: Uint8Array,
): Netlist {
  const [builder, netOf] = [new NetlistBuilder(), netMap(body)];
  builder.addInputs(inputCount(body));
  const further = areTestPins.map((test, at) => plainPort(`gate ${at}`, 'input', builder.addInputs(1), test));
  let gates = 0;
  const netFor = (feed: Feed): number => {
    if (typeof feed === 'number') return feed;
    const { cell } = feed;
    const pins = feed.feeds.map(netFor);
    gates++;
    return builder.addCell(typeOfCell(array, cell), originOfCell(array, cell), placeOf(array, cell), pins);
  };
  feeds.forEach((feed, pin) => (netOf[FIRST_INPUT + pin] = netFor(feed)));
  const results = outputPorts(body).flatMap(({ nets }) => [...nets]);
  const live = netsBehind(
    body,
    results.filter((_, bit) => isRead[bit]),
    true,
  );
  const kept = cellsDriving(body, live);
  const wire = copyCells(builder, body, kept, netOf, gates);
  let bit = 0;
  const outputs = outputPorts(body).map((port) => ({
    ...port,
    nets: port.nets.map((net) => (isRead[bit++] ? netOf[net] : ZERO)),
  }));
  const netlist = builder.finish(body.name, [...inputPorts(body), ...further, ...outputs]);
  wire(netlist);
  const isWhole = !isRead.includes(0) && feeds.every((feed, pin) => feed === FIRST_INPUT + pin);
  lineages.set(netlist, { body, cells: [...range(gates).map(() => -1), ...kept], isWhole });
  return netlist;
}

/** A flip-flop has the array's reset as its second input. */
function netlistOfCell(array: Netlist, cell: number): Netlist {
  const [builder, type] = [new NetlistBuilder(), typeOfCell(array, cell)];
  const pins = builder.addInputs(type.inputs.length);
  const reset = type === REGISTER && {
    ...array.ports.find((port) => port.reset)!,
    nets: builder.addInputs(1),
  };
  const first = builder.addCell(type, originOfCell(array, cell), placeOf(array, cell), pins);
  const outputs = Int32Array.from(type.outputs, (_, at) => first + at);
  return builder.finish(type.name, [
    plainPort('in', 'input', pins),
    ...(reset ? [reset] : []),
    plainPort('out', 'output', outputs),
  ]);
}

/** The same netlists serve every size, and so does all that is known of them. */
const knownClasses = memoized<Netlist | CellType, Map<string, Netlist>>(() => new Map());

/** Marks the nets that a port reads, or a gate, or a pin that leads somewhere in its element. */
function readNets(array: Netlist, body: Netlist): Uint8Array {
  const isRead = markNets(array, outputPorts(array));
  const leadsOn = netsBehind(
    body,
    outputPorts(body).flatMap(({ nets }) => [...nets]),
    true,
  );
  for (let cell = 0; cell < array.cellCount; cell++) {
    const [pins, isElement] = [pinsOf(array, cell), typeOfCell(array, cell).body];
    for (let pin = 0; pin < pins.length; pin++)
      if (!isElement || leadsOn[FIRST_INPUT + pin]) isRead[pins[pin]] = 1;
  }
  return isRead;
}

export const unitsOf = memoized((array: Netlist): Unit[] => {
  const body = bodyOf(array)!;
  const [drivers, reads, isRead] = [driversOf(array), readCounts(array), readNets(array, body)];
  const onPorts = markNets(array, outputPorts(array));
  const isTestPin = markNets(
    array,
    inputPorts(array).filter(({ test }) => test),
  );
  const isGate = array.types.map((type) => !type.body && type !== REGISTER && type.outputs.length === 1);
  const isPrivate = (net: number): boolean =>
    drivers[net] >= 0 && isGate[array.typeOf[drivers[net]]] && reads[net] === 1 && !onPorts[net];
  const found = new Map<Netlist, { isElement: boolean; cells: number[]; inputs: IntList }>();
  const enter = (netlist: Netlist, isElement: boolean, cell: number, nets: ArrayLike<number>): void => {
    const unit = getOrAdd(found, netlist, () => ({ isElement, cells: [], inputs: new IntList() }));
    unit.cells.push(cell);
    unit.inputs.append(nets);
  };

  const absorbed = new Set<number>();
  for (const cell of elementsOf(array)) {
    const [pins, leaves] = [pinsOf(array, cell), [] as number[]];
    const feedOf = (net: number): Feed => {
      if (net <= ONE) return net;
      if (!isPrivate(net)) {
        if (!leaves.includes(net)) leaves.push(net);
        return FIRST_INPUT + pins.length + leaves.indexOf(net);
      }
      absorbed.add(drivers[net]);
      return { cell: drivers[net], feeds: Array.from(pinsOf(array, drivers[net]), feedOf) };
    };
    const textOf = (feed: Feed): string =>
      typeof feed === 'number'
        ? String(feed)
        : `${typeOfCell(array, feed.cell).name}(${feed.feeds.map(textOf).join()})`;
    const feeds = Array.from(pins, (net, pin) =>
      net <= ONE || isPrivate(net) ? feedOf(net) : FIRST_INPUT + pin,
    );
    const outputs = isRead.subarray(array.outputStart[cell], array.outputStart[cell + 1]);
    const areTestPins = leaves.map((net) => isTestPin[net] === 1);
    const key = `${feeds.map((feed, pin) => (feed === FIRST_INPUT + pin ? '' : textOf(feed))).join()} ${areTestPins.join()} ${outputs.join('')}`;
    const netlist = getOrAdd(knownClasses(body), key, () =>
      netlistOfClass(array, body, feeds, areTestPins, outputs),
    );
    enter(netlist, true, cell, [
      ...pins.map((net, pin) => (feeds[pin] === FIRST_INPUT + pin ? net : ZERO)),
      ...leaves,
    ]);
  }
  for (const cell of range(array.cellCount)) {
    const type = typeOfCell(array, cell);
    if (type.body || absorbed.has(cell)) continue;
    // A flip-flop's netlist has the array's own reset port.
    const key = type === REGISTER ? `${originOfCell(array, cell).isUnreset}` : '';
    const netlist = getOrAdd(knownClasses(type === REGISTER ? body : type), key, () =>
      netlistOfCell(array, cell),
    );
    enter(netlist, false, cell, [...pinsOf(array, cell), ...(type === REGISTER ? [resetNet(array)] : [])]);
  }
  return Array.from(found, ([netlist, { isElement, cells, inputs }]) => ({
    netlist,
    isElement,
    cells,
    inputs: inputs.toArray(),
  }));
});

/** The array's nets on the inputs of one member of a class. */
export function inputsOfMember({ netlist, inputs }: Unit, member: number): Int32Array {
  const count = inputCount(netlist);
  return inputs.subarray(member * count, (member + 1) * count);
}

/** Adds up a figure of each class, once for each member. */
export function totalOf(array: Netlist, figure: (netlist: Netlist) => number): number {
  return unitsOf(array).reduce((total, { netlist, cells }) => total + cells.length * figure(netlist), 0);
}
