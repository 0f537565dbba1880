/* Whether a fault can change what a configured fabric computes. Where that is in doubt, it is taken to. */

import { bitsOf } from '../../support/numbers.js';
import { type FabricFault, nodesOfFault, stuckBitOf } from '../faults/lines.js';
import type { Configuration, Fabric } from '../model/fabric.js';
import type { Layout } from './design.js';
import type { Blocked } from './route.js';

/** Those of the faults that may, when all of them are present. */
export function harmfulIn(
  fabric: Fabric,
  configuration: Configuration,
  faults: readonly FabricFault[],
): FabricFault[] {
  const { tile } = fabric;
  const isUsed = (node: number): boolean => {
    const [setting, own] = [configuration[Math.floor(node / tile.size)], node % tile.size];
    const { kind, element } = tile.nodes[own];
    const selected = tile.selected(setting, kind === 'lut' || kind === 'q' ? tile.out(element) : own);
    return kind === 'q' ? selected.includes(own) : selected.length > 0;
  };
  return faults.filter((fault) => {
    const { kind, value } = fault;
    const setting = configuration[fault.tile];
    const [node, other] = nodesOfFault(fault).map((own) => fabric.node(fault.tile, own));
    const isTouched = (line: number): boolean =>
      faults.some(
        (each) => each !== fault && nodesOfFault(each).some((own) => fabric.node(each.tile, own) === line),
      );
    // An unused line is 0. The flip-flop of a used element runs whether or not it is read.
    const mayBeHigh = (line: number): boolean =>
      line >= fabric.firstPad ||
      isTouched(line) ||
      isUsed(tile.nodes[line % tile.size].kind === 'q' ? line - 1 : line);
    if (kind === 'stuck') return isUsed(node);
    if (kind === 'bridge')
      return value
        ? (isUsed(node) && mayBeHigh(other)) || (isUsed(other) && mayBeHigh(node))
        : isUsed(node) || isUsed(other);
    if (setting[stuckBitOf(tile, fault)!] === value || !isUsed(node)) return false;
    if (kind !== 'lut') return kind === 'open' || mayBeHigh(other);
    return bitsOf(fault.other).every((pin) =>
      mayBeHigh(fabric.node(fault.tile, tile.lutPin(tile.nodes[fault.node].element, pin))),
    );
  });
}

/** What the router keeps off, so that it makes none of the faults harmful. The pads of a layout cannot move. */
export function blockedBy({ fabric, padsOut }: Layout, faults: readonly FabricFault[]): Blocked {
  const [nodes, switches] = [new Set<number>(), new Set<number>()];
  const isMovable = (node: number): boolean =>
    node < fabric.firstPad &&
    fabric.tile.nodes[node % fabric.tile.size].element < 0 &&
    !padsOut.includes(node);
  for (const fault of faults) {
    const lines = nodesOfFault(fault).map((own) => fabric.node(fault.tile, own));
    if (fault.kind === 'open') switches.add(lines[1] * fabric.nodeCount + lines[0]);
    // Lines that are ORed together do no harm while one of them is unused.
    else if (lines.length > 1 && fault.value === 1)
      for (const line of lines.filter(isMovable).slice(0, 1)) nodes.add(line);
    else for (const line of lines) nodes.add(line);
  }
  return {
    hasNode: (node) => nodes.has(node),
    hasSwitch: (source, node) => switches.has(source * fabric.nodeCount + node),
  };
}
