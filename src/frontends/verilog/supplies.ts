/* The supplies of a netlist: ports that reach the supply pins of cells. They are no data, and any other pin on one reads a constant. */

import { fail, mapAll } from '../../diagnostics/diagnostic.js';
import type { Span } from '../../diagnostics/source.js';
import { type LibraryCell, levelOfSupply, type MappedSource, type Supply } from '../../ir/library.js';
import { getOrAdd } from '../../support/collections.js';
import type { PartBuilder } from '../gates/builder.js';
import type { WiredPort } from '../gates/parts.js';
import { TRI_STATE } from './primitives.js';

export class Supplies {
  /** By the name of each cell that is used: the node on each of its supply pins, in its first instance that connects it. */
  private readonly used = new Map<string, { cell: LibraryCell; pins: Map<string, number> }>();
  private readonly pins: [node: number, level?: number][] = [];
  private readonly inouts: { name: string; nodes: readonly number[]; span: Span }[] = [];
  /** The source has an empty module for some cell. */
  hasStubs = false;

  constructor(private readonly builder: PartBuilder) {}

  addInout(name: string, nodes: readonly number[], span: Span): void {
    this.inouts.push({ name, nodes, span });
  }

  addInstance(cell: LibraryCell, pins: readonly (readonly [pin: string, node: number])[]): void {
    const own = getOrAdd(this.used, cell.name, () => ({ cell, pins: new Map<string, number>() })).pins;
    for (const [pin, node] of pins) {
      getOrAdd(own, pin, () => node);
      this.pins.push([node, cell.powerPins.get(pin) ?? levelOfSupply(pin)]);
    }
  }

  /** Ties each port among these that is a supply, and refuses any other `inout`. Call it once every instance is open. */
  tie(ports: readonly WiredPort[], inoutNames: readonly string[]): MappedSource | undefined {
    const { builder, pins, used } = this;
    const levels = new Map<number, number | undefined>();
    for (const [node, level] of pins) levels.set(builder.root(node), levels.get(builder.root(node)) ?? level);
    const read = new Set(builder.parts.flatMap(({ inputs }) => inputs.map((node) => builder.root(node))));
    const byNode = new Map<number, Supply>();
    for (const { name, nodes, direction, position } of used.size > 0 ? ports : []) {
      const [node, isInout] = [builder.root(nodes[0]), inoutNames.includes(name)];
      // A port that reaches no cell at all may go by its name.
      const level =
        levels.get(node) ??
        (levels.has(node) || (isInout && !read.has(node)) ? levelOfSupply(name) : undefined);
      if (level !== undefined && nodes.length === 1 && (isInout || direction === 'input'))
        byNode.set(node, { name, level, isInout, position: position! });
    }
    const isSupply = (node: number): boolean =>
      levels.has(builder.root(node)) || byNode.has(builder.root(node));
    mapAll(this.inouts, ({ name, nodes, span }) => {
      if (!nodes.every(isSupply)) fail('unsupported', span, `the inout port '${name}'`, TRI_STATE[1]);
    });
    const cells = Array.from(used.values(), ({ cell, pins: own }) => ({
      cell,
      supplies: new Map(Array.from(own, ([pin, node]) => [pin, byNode.get(builder.root(node))])),
    }));
    for (const [node, { level }] of byNode) builder.join(node, level);
    return cells.length > 0 ? { cells, supplies: [...byNode.values()], hasStubs: this.hasStubs } : undefined;
  }
}
