/*
 * A wrapper may compare a few parities in place of every response, and so needs only those in its table. Each takes every
 * so-manyth response, so the errors of a carry, which spoils neighbours, fall into different ones.
 */

import type { Span } from '../../diagnostics/span.js';
import { range } from '../../support/collections.js';
import {
  inputCount,
  inputPorts,
  type Netlist,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  typeOfCell,
} from '../netlist.js';
import { Gates } from './gates.js';

export function paritiesOf({ xor }: Gates, responses: ArrayLike<number>, count: number): number[] {
  const tree = (nets: number[]): number =>
    nets.length > 1
      ? xor(tree(nets.slice(0, nets.length >> 1)), tree(nets.slice(nets.length >> 1)))
      : nets[0];
  return range(count).map((parity) => tree(Array.from(responses).filter((_, bit) => bit % count === parity)));
}

/** The design with the parities for its only outputs. Its own cells and nets keep their numbers. */
export function withParities(design: Netlist, count: number, span: Span): Netlist {
  const gates = new Gates(span);
  gates.builder.addInputs(inputCount(design));
  for (const cell of range(design.cellCount))
    gates.builder.addCell(
      typeOfCell(design, cell),
      originOfCell(design, cell),
      placeOf(design, cell),
      pinsOf(design, cell),
    );
  const responses = outputPorts(design).flatMap(({ nets }) => [...nets]);
  const nets = Int32Array.from(paritiesOf(gates, responses, count));
  return gates.builder.finish(design.name, [
    ...inputPorts(design),
    { name: 'parities', direction: 'output', nets, scalar: false, test: false },
  ]);
}
