/* Collects parts and the wires between them. Gates with a constant operand are worked out at once. */

import { fail } from '../../diagnostics/diagnostic.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { locationOf, type Span } from '../../diagnostics/source.js';
import type { CellType } from '../../ir/cell-type.js';
import { ONE, ZERO } from '../../ir/netlist.js';
import { GATES, type LooseKind, type Part } from './parts.js';

/** A value that the source does not care about. It is 0 wherever it matters. */
export const DONT_CARE = 2;

export type Naming = Pick<Part, 'name' | 'span' | 'isInstance' | 'word'>;

export class PartBuilder {
  readonly parts: Part[] = [];
  /** Union-find, in which a constant is always its own root. */
  private readonly parent = [ZERO, ONE, DONT_CARE];

  constructor(readonly span: Span) {}

  node(): number {
    return this.parent.push(this.parent.length) - 1;
  }

  /** The one node that stands for all that are joined to this one. */
  root(node: number): number {
    const { parent } = this;
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  }

  value(node: number): number {
    const root = this.root(node);
    return root === DONT_CARE ? ZERO : root;
  }

  join(x: number, y: number, span = this.span): void {
    const [low, high] = [this.root(x), this.root(y)].sort((a, b) => a - b);
    if (high > DONT_CARE) this.parent[high] = low;
    else if (low === ZERO && high === ONE) fail('driven-twice', span, 'this signal', locationOf(span), '');
  }

  /** A builder that knows how many parts it will need at least asks first, since a million take seconds. */
  requireRoom(parts: number, span = this.span): void {
    if (parts > LIMITS.flatGates) fail('over-limit', span, 'gates and instances', LIMITS.flatGates);
  }

  add(type: CellType, inputs: readonly number[], origin: Naming, isLoose = false): number[] {
    this.requireRoom(this.parts.length + 1, origin.span);
    const outputs = type.outputs.map(() => this.node());
    this.parts.push({ type, inputs, outputs, ...origin, isLoose });
    return outputs;
  }

  /** For a mux: the select, the value when it is 1, the value when it is 0. */
  gate(kind: LooseKind, operands: readonly number[], origin: Naming): number {
    if (kind === 'mux') {
      const [select, high, low] = operands.map((node) => this.root(node));
      if (select === ONE || low === DONT_CARE || high === low) return high;
      if (select <= DONT_CARE || high === DONT_CARE) return low;
      if (high <= ONE)
        return high
          ? this.gate('or', [select, low], origin)
          : this.gate('and', [this.gate('not', [select], origin), low], origin);
      if (low <= ONE)
        return low
          ? this.gate('or', [this.gate('not', [select], origin), high], origin)
          : this.gate('and', [select, high], origin);
    }
    const values = operands.map((node) => this.value(node));
    const [constant, other] = values.toSorted((x, y) => x - y);
    if (constant > ONE) return this.add(GATES[kind], values, origin, true)[0];
    if (kind === 'not') return constant ^ 1;
    if (kind === 'xor') return constant ? this.gate('not', [other], origin) : other;
    return (kind === 'and') === (constant === ONE) ? other : constant;
  }

  /** The parts on the nodes that stand for theirs. */
  resolved(): Part[] {
    const values = (nodes: readonly number[]): number[] => nodes.map((node) => this.value(node));
    return this.parts.map((part) => ({
      ...part,
      inputs: values(part.inputs),
      outputs: values(part.outputs),
    }));
  }
}
