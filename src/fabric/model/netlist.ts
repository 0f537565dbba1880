/* A fabric as a netlist: one cell for each line of each tile, so that its faults have sites and names like any others. */

import type { Span } from '../../diagnostics/source.js';
import { NetlistBuilder } from '../../ir/builder.js';
import { type CellType, cellType } from '../../ir/cell-type.js';
import { FIRST_INPUT, looseOrigin, type Netlist, type Port } from '../../ir/netlist.js';
import { memoized, range } from '../../support/collections.js';
import { modulo } from '../../support/numbers.js';
import { type Fabric, HEADINGS, opposite, padCount, type Tile } from './fabric.js';

/** A line with every switch off. */
export interface LineType extends CellType {
  readonly tile: Tile;
  readonly node: number;
}

const linesOf = memoized((tile: Tile): LineType[] =>
  tile.nodes.map(({ name }, node) => ({
    ...cellType({
      name,
      inputs: [],
      outputs: ['out'],
      gates: [{ kind: 'zero', operands: [] }],
      results: [0],
    }),
    tile,
    node,
  })),
);

/** Without `netOf`, as the unconfigured netlist has them. */
export function padPorts(
  { padsIn, padsOut, firstPad, nodeCount }: Fabric,
  netOf = (node: number): number => FIRST_INPUT + modulo(node - firstPad, nodeCount),
): Record<'inputs' | 'outputs', Port[]> {
  const port = (name: string, direction: Port['direction'], nodes: readonly number[]): Port => ({
    name,
    direction,
    nets: Int32Array.from(nodes, netOf),
    scalar: false,
    test: false,
  });
  return {
    inputs: padsIn.map((pads, heading) => port(`${HEADINGS[opposite(heading)]}_in`, 'input', pads)),
    outputs: padsOut.map((pads, heading) => port(`${HEADINGS[heading]}_out`, 'output', pads)),
  };
}

/** Before any configuration is loaded. Each cell has the number of its node. */
export function unconfigured(fabric: Fabric, name: string, span: Span): Netlist {
  const builder = new NetlistBuilder();
  builder.addInputs(padCount(fabric));
  const types = linesOf(fabric.tile);
  const origins = types.map((type) => ({
    ...looseOrigin(type.name, span),
    path: [
      { name: 'tile', indices: 2 },
      { name: type.name, indices: 0 },
    ],
  }));
  for (const at of range(fabric.tiles))
    types.forEach((type, node) => builder.addCell(type, origins[node], fabric.placeOf(at), []));
  return builder.finish(name, Object.values(padPorts(fabric)).flat());
}
