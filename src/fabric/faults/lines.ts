/* The faults of one tile of a fabric, after Harris and Tessier. Every tile has the same. */

import type { CellFault, FaultModel } from '../../faults/models.js';
import { memoized, range } from '../../support/collections.js';
import type { Tile, TileNode } from '../model/fabric.js';
import type { LineType } from '../model/netlist.js';

/** All kinds have the same fields, since the simulator visits millions. */
export interface TileFault {
  readonly kind: 'stuck' | 'open' | 'closed' | 'lut' | 'bridge';
  readonly node: number;
  /** The source of a switch, the address of a LUT's bit, or the other line of a bridge. */
  readonly other: number;
  /** What is stuck; in a bridge the value that wins, which is 0 for a wired AND. */
  readonly value: number;
}

export interface FabricFault extends TileFault {
  readonly tile: number;
}

/** A LUT's output and a flip-flop's lie inside their element, beside no other line. */
const isLine = ({ kind }: TileNode): boolean => kind !== 'lut' && kind !== 'q';

export const faultsOfTile = memoized(({ nodes, lutInputs }: Tile): TileFault[] =>
  nodes.flatMap(({ kind, sources }, node) => {
    const bothValues = (own: TileFault['kind'], other: number): TileFault[] =>
      [0, 1].map((value) => ({ kind: own, node, other, value }));
    // A line with one source follows it wherever it is used, so a short between the two is no fault.
    const isApart = (other: number): boolean => sources.length > 1 || sources[0] !== other;
    return [
      ...bothValues('stuck', -1),
      ...sources.flatMap((other): TileFault[] => [
        { kind: 'open', node, other, value: 0 },
        ...(isApart(other) ? [{ kind: 'closed', node, other, value: 1 } as const] : []),
      ]),
      ...range(kind === 'lut' ? 1 << lutInputs : 0).flatMap((address) => bothValues('lut', address)),
      ...range(isLine(nodes[node]) ? node : 0).flatMap((other) =>
        isLine(nodes[other]) && isApart(other) ? bothValues('bridge', other) : [],
      ),
    ];
  }),
);

/** The configuration bit that a fault holds at its value, if it is such a fault. */
export function stuckBitOf(tile: Tile, { kind, node, other }: TileFault): number | undefined {
  if (kind === 'lut') return tile.nodes[node].firstBit + other;
  return kind === 'open' || kind === 'closed' ? tile.switchBit(node, other) : undefined;
}

/** The nodes that it involves, as its tile numbers them. */
export function nodesOfFault({ kind, node, other }: TileFault): number[] {
  return kind === 'stuck' || kind === 'lut' ? [node] : [node, other];
}

/** The others involve a segment, and are faults of the routing. */
export function isInCluster(tile: Tile, fault: TileFault): boolean {
  return nodesOfFault(fault).every((node) => node < tile.size && tile.nodes[node].kind !== 'segment');
}

export function describeTileFault(tile: Tile, { kind, other, value }: TileFault): string {
  if (kind === 'stuck') return `stuck at ${value}`;
  if (kind === 'lut') return `bit ${other} stuck at ${value}`;
  if (kind === 'bridge') return `wired ${value ? 'OR' : 'AND'} with ${tile.nameOf(other)}`;
  return `switch from ${tile.nameOf(other)} ${kind === 'open' ? 'open' : 'stuck closed'}`;
}

/** What it does depends on the configuration, so it has no effects of its own. */
export type LineFault = TileFault & CellFault;

export const FABRIC_MODEL: FaultModel = {
  name: 'fabric',
  onGates: false,
  normalOnly: false,
  faults: memoized((type): LineFault[] => {
    const { tile, node } = type as LineType;
    return faultsOfTile(tile)
      .filter((fault) => fault.node === node)
      .map((fault) => {
        // A spread would make objects that are several times slower to read.
        const { kind, other, value } = fault;
        return { kind, node, other, value, effects: [], label: describeTileFault(tile, fault) };
      });
  }),
};
