/* Parts as a netlist for an estimate of area and delay. It has no names, and its gates are not joined into cells. */

import { NetlistBuilder } from '../../ir/builder.js';
import { looseOrigin, type Netlist, ONE, type Origin, type Port, ZERO } from '../../ir/netlist.js';
import { REGISTER, RESET } from '../../ir/register.js';
import { memoized } from '../../support/collections.js';
import type { Span } from '../../diagnostics/source.js';
import { inOrder, type Wiring } from './parts.js';

export function sketchOf({ name, parts, ports, reset, span }: Wiring): Netlist {
  const builder = new NetlistBuilder();
  const nets = new Map([ZERO, ONE].map((node) => [node, node]));
  const input = (own: string, nodes: readonly number[]): Port => {
    const added = builder.addInputs(nodes.length);
    nodes.forEach((node, bit) => nets.set(node, added[bit]));
    return { name: own, direction: 'input', nets: added, scalar: false, test: false };
  };
  const [given, results] = ['input', 'output'].map((own) =>
    ports.filter(({ direction }) => direction === own),
  );
  const inputs = given.map((port) => input(port.name, port.nodes));
  const last = input(RESET, [reset?.node ?? -1]);
  const roots = results.flatMap(({ nodes }) => nodes);
  const live = inOrder(parts, roots);
  const registers = live.filter(({ type }) => type === REGISTER);
  const logic = live.filter(({ type }) => type !== REGISTER);
  const cells = [...registers, ...inOrder(logic, [...roots, ...registers.flatMap(({ inputs: own }) => own)])];
  let next = last.nets[0] + 1;
  for (const { outputs } of cells) for (const node of outputs) nets.set(node, next++);
  const netOf = (node: number): number => nets.get(node) ?? last.nets[0];
  const originOf = memoized((own: Span): Origin => looseOrigin(name, own));
  const unreset = { ...originOf(span), isUnreset: true } as const;
  for (const { type, inputs: pins, span: own = span, isUnreset } of cells)
    builder.addCell(type, isUnreset ? unreset : originOf(own), [], pins.map(netOf));
  return builder.finish(name, [
    ...inputs,
    registers.length > 0 ? { ...last, reset: true, clocking: reset?.clocking } : last,
    ...results.map((port): Port => ({ ...port, nets: Int32Array.from(port.nodes, netOf), test: false })),
  ]);
}
