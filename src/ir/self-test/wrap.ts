/* The part of the rewriter that puts a design inside its self-test wrapper. */

import { memoized, range } from '../../support/collections.js';
import { NetlistBuilder } from '../builder.js';
import type { CellType } from '../cell-type.js';
import {
  FIRST_INPUT,
  inputPorts,
  type Netlist,
  ONE,
  type Origin,
  originOfCell,
  outputPorts,
  pinsOf,
  typeOfCell,
} from '../netlist.js';
import {
  clockingOf,
  isRegister,
  lacksReset,
  readsReset,
  REGISTER,
  registersOf,
  resetNet,
} from '../register.js';
import { GATE_TYPES } from './gates.js';
import type { Wrapper } from './wrapper.js';

/**
 * One netlist, whose inputs are the wrapper's but for the responses, and whose outputs are the design's and then the flags. The
 * wrapper's cells keep their order, before and after those of the design.
 */
export function wrapped(design: Netlist, wrapper: Wrapper): { netlist: Netlist; cellOf: Int32Array } {
  const builder = new NetlistBuilder();
  const [outer, inner] = [wrapper.netlist, design].map(({ netCount }) =>
    new Int32Array(netCount).fill(ONE, ONE, FIRST_INPUT),
  );
  const inputs = inputPorts(wrapper.netlist).flatMap((port) => {
    if (port.name === 'responses') return [];
    const nets = builder.addInputs(port.nets.length);
    port.nets.forEach((net, bit) => (outer[net] = nets[bit]));
    return { ...port, nets };
  });
  let cells = 0;
  const add = (type: CellType, origin: Origin, pins: ArrayLike<number>): number => (
    cells++,
    builder.addCell(type, origin, [], pins)
  );
  const loops: [cell: number, net: () => number][] = [];
  // The wrapper's reset reaches the design only where it is the source's own.
  const sharesReset = clockingOf(design)?.pin === 'source';
  const apart = memoized((origin: Origin): Origin => ({ ...origin, isUnreset: true }));
  const copy = (from: Netlist, netOf: Int32Array, cell: number): void => {
    const [type, pins, origin] = [typeOfCell(from, cell), pinsOf(from, cell), originOfCell(from, cell)];
    const first = add(
      type,
      from === design && type === REGISTER && !sharesReset ? apart(origin) : origin,
      pins.map((net) => netOf[net]),
    );
    type.outputs.forEach((_, output) => (netOf[from.outputStart[cell] + output] = first + output));
    if (type === REGISTER && from !== design) loops.push([cells - 1, () => netOf[pins[0]]]);
  };

  for (const cell of range(wrapper.firstCheck)) copy(wrapper.netlist, outer, cell);
  wrapper.drives.forEach((net, bit) => (inner[FIRST_INPUT + bit] = outer[net]));
  if (readsReset(design))
    inner[resetNet(design)] = add(GATE_TYPES.and, originOfCell(design, 0), [
      inner[resetNet(design)],
      outer[resetNet(wrapper.netlist)],
    ]);
  // A netlist has one reset, so that which the wrapper gives the design is a gate on each side of its registers.
  const cleared = (cell: number, net: number): number =>
    lacksReset(design) || originOfCell(design, cell).isUnreset
      ? net
      : add(GATE_TYPES.and, originOfCell(design, cell), [inner[resetNet(design)], net]);
  const cellOf = new Int32Array(design.cellCount).map((_, cell) => {
    const [own, net] = [cells, design.outputStart[cell]];
    copy(design, inner, cell);
    if (isRegister(design, cell)) inner[net] = cleared(cell, inner[net]);
    return own;
  });
  for (const cell of registersOf(design).cells) {
    const net = cleared(cell, inner[pinsOf(design, cell)[0]]);
    loops.push([cellOf[cell], () => net]);
  }
  const outputs = outputPorts(design).map((port) => ({ ...port, nets: port.nets.map((net) => inner[net]) }));
  outputs.flatMap(({ nets }) => [...nets]).forEach((net, bit) => (outer[wrapper.responses[bit]] = net));
  for (let cell = wrapper.firstCheck; cell < wrapper.netlist.cellCount; cell++)
    copy(wrapper.netlist, outer, cell);

  const flags = outputPorts(wrapper.netlist).at(-1)!;
  const netlist = builder.finish(wrapper.netlist.name, [
    ...inputs,
    ...outputs,
    { ...flags, nets: flags.nets.map((net) => outer[net]), test: true },
  ]);
  for (const [cell, net] of loops) netlist.pins[netlist.pinStart[cell]] = net();
  return { netlist, cellOf };
}
