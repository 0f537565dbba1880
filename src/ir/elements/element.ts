/*
 * An array of elements is a netlist whose cells are whole circuits with registers. Such a cell has a pin for each input net of
 * its body, the reset among them, and an output for each output bit. It may read later nets, since no logic of a body leads
 * from another element's output to its own.
 */

import { memoized, range } from '../../support/collections.js';
import { netsBehind } from '../liveness.js';
import {
  type CellOrElement,
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  outputPorts,
  pinsOf,
  type Port,
  typeOfCell,
} from '../netlist.js';

/** In place of a net, on a port of a module of the user's hierarchy. */
export const [UNDRIVEN, CLOCK_NET] = [-1, -2];

/** An instance of a module that holds elements, with the array's nets on its ports. The top has no name. */
export interface Nest {
  readonly name: string;
  readonly module: string;
  readonly ports: readonly Port[];
  readonly elements: readonly { readonly name: string; readonly cell: number }[];
  readonly nests: readonly Nest[];
}

/** A port of a body, and the first of the cell's pins or outputs that stand for it. */
export interface ElementPort {
  readonly port: Port;
  readonly first: number;
  readonly width: number;
}

/** A port of a netlist that is never written out. */
export function plainPort(name: string, direction: Port['direction'], nets: Int32Array, test = false): Port {
  return { name, direction, nets, scalar: false, test };
}

const bitNames = (ports: readonly Port[]): string[] =>
  ports.flatMap((port, at) => range(port.nets.length).map((bit) => `${port.direction[0]}${at}_${bit}`));

export const elementType = memoized((body: Netlist): CellOrElement => ({
  name: body.name,
  inputs: bitNames(inputPorts(body)),
  outputs: bitNames(outputPorts(body)),
  gates: [],
  results: [],
  table: new Uint8Array(0),
  body,
}));

/** All elements of an array have the same. Undefined for any other netlist. */
export function bodyOf({ types }: Netlist): Netlist | undefined {
  return types.find(({ body }) => body)?.body;
}

export const elementsOf = memoized((array: Netlist): number[] =>
  range(array.cellCount).filter((cell) => typeOfCell(array, cell).body),
);

export const inletsOf = memoized((body: Netlist): ElementPort[] =>
  inputPorts(body).map((port) => ({ port, first: port.nets[0] - FIRST_INPUT, width: port.nets.length })),
);

export const outletsOf = memoized((body: Netlist): ElementPort[] => {
  let end = 0;
  return outputPorts(body).map((port) => {
    const width = port.nets.length;
    return { port, first: (end += width) - width, width };
  });
});

/** For each pin or output, the position of its port. */
export const portsByBit = memoized((ports: readonly ElementPort[]): number[] =>
  ports.flatMap(({ width }, at) => range(width).map(() => at)),
);

/** Whether an element reads what it, or one after it, has given. */
export const hasLoopOfElements = memoized((array: Netlist): boolean =>
  elementsOf(array).some((cell) => pinsOf(array, cell).some((net) => net >= array.outputStart[cell])),
);

/** Whether no logic leads from an element's output, or from any later cell, to another element's. */
export function isOpenable(array: Netlist): boolean {
  const [body, elements] = [bodyOf(array)!, elementsOf(array)];
  const gated = outputPorts(body).flatMap(({ nets }) => [
    ...nets.filter((net) => net >= body.outputStart[0]),
  ]);
  const isEarly = netsBehind(body, gated, false);
  return elements.every((cell) =>
    pinsOf(array, cell).every(
      (net, pin) => !isEarly[FIRST_INPUT + pin] || net < array.outputStart[elements[0]],
    ),
  );
}
