/* An array as it was written, from its design: the inverse of the rewriter. Nothing rests on it until the edits have been made again. */

import { range } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import { cellsDriving, netsBehind } from '../liveness.js';
import {
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  originOfCell,
  outputPorts,
  pinsOf,
  placeOf,
  resultsOnly,
  totalWidth,
  typeOfCell,
  ZERO,
} from '../netlist.js';
import { SCAN_MUX, TEST_INVERTER } from '../test-cells.js';
import { mapPorts, netMap } from '../views.js';
import { copyCells } from './copy.js';
import { bodyOf, elementsOf, elementType, type Nest } from './element.js';

/** The test pins come last. */
const inputsWritten = (netlist: Netlist): number =>
  totalWidth(inputPorts(netlist).filter(({ test }) => !test));

/** Without its scan chain, and without the gates behind its test outputs. */
function bodyAsWritten(body: Netlist): Netlist {
  const ports = body.ports.filter(({ test }) => !test);
  if (ports.length === body.ports.length) return body;
  const isAdded = (cell: number): boolean => originOfCell(body, cell).added !== undefined;
  const sources = netMap(body).map((_, net) => net);
  for (const cell of range(body.cellCount))
    if (isAdded(cell) && typeOfCell(body, cell).name === SCAN_MUX.name)
      sources[body.outputStart[cell]] = pinsOf(body, cell).at(-1)!;
  const bypassed = { ...body, pins: body.pins.map((net) => sources[net]) };
  const results = outputPorts(resultsOnly(body)).flatMap(({ nets }) => [...nets]);
  const needed = new Set(cellsDriving(bypassed, netsBehind(bypassed, results, true)));
  const kept = range(body.cellCount).filter((cell) => !isAdded(cell) || needed.has(cell));
  const [builder, netOf] = [new NetlistBuilder(), netMap(body)];
  netOf.set(builder.addInputs(inputsWritten(body)), FIRST_INPUT);
  const rewire = copyCells(builder, bypassed, kept, netOf, 0);
  const netlist = builder.finish(body.name, mapPorts(ports, netOf));
  rewire(netlist);
  return netlist;
}

/** `nest` is on the nets of the design. */
export function arrayAsWritten(design: Netlist, nest: Nest): { netlist: Netlist; nest: Nest } {
  const [type, elements] = [elementType(bodyAsWritten(bodyOf(design)!)), elementsOf(design)];
  const [builder, netOf, cellOf] = [new NetlistBuilder(), netMap(design), new Int32Array(design.cellCount)];
  const inputs = builder.addInputs(inputsWritten(design));
  netOf.set(inputs, FIRST_INPUT);
  // A guard gives 0 in normal operation.
  for (const cell of range(design.cellCount))
    netOf[design.outputStart[cell]] = typeOfCell(design, cell).name === TEST_INVERTER.name ? ONE : ZERO;
  elements.forEach((cell, at) => {
    const first = FIRST_INPUT + inputs.length + at * type.outputs.length;
    type.outputs.forEach((_, output) => (netOf[design.outputStart[cell] + output] = first + output));
    cellOf[cell] = at;
  });
  for (const cell of elements) {
    const pins = pinsOf(design, cell).map((net) => netOf[net]);
    builder.addCell(type, originOfCell(design, cell), placeOf(design, cell), pins);
  }
  const written = (own: Nest): Nest => ({
    ...own,
    ports: own.ports.map((port) => ({ ...port, nets: port.nets.map((net) => netOf[net] ?? net) })),
    elements: own.elements.map(({ name, cell }) => ({ name, cell: cellOf[cell] })),
    nests: own.nests.map(written),
  });
  const ports = design.ports.filter(({ test }) => !test);
  return { netlist: builder.finish(design.name, mapPorts(ports, netOf)), nest: written(nest) };
}
