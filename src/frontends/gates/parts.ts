/* A flat circuit as the front ends for Verilog and `.bench` files give it: parts joined by numbered nodes. */

import type { Span } from '../../diagnostics/source.js';
import { type CellLogic, type CellType, cellType, type Gate } from '../../ir/cell-type.js';
import { ONE, type Origin, type Port } from '../../ir/netlist.js';
import { REGISTER } from '../../ir/register.js';
import type { Structure } from '../../ir/structure.js';
import { countsOf, getOrAdd, range } from '../../support/collections.js';

/** Nodes 0 and 1 are the constants. */
export interface Part extends Pick<Origin, 'word' | 'isUnreset'> {
  readonly type: CellType;
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  /** With its hierarchy, as in `row[2].add`. A gate may have none. */
  readonly name?: string;
  readonly span?: Span;
  /** A gate that stands in no cell of the source, and may be joined with others. */
  readonly isLoose: boolean;
  /** Of a module or a library cell, and so the user's own. */
  readonly isInstance?: boolean;
}

export interface WiredPort extends Pick<
  Port,
  'name' | 'direction' | 'scalar' | 'position' | 'range' | 'signed'
> {
  readonly nodes: readonly number[];
  readonly span: Span;
}

export interface Wiring {
  readonly name: string;
  readonly span: Span;
  /** Without the clock and an asynchronous reset. */
  readonly ports: readonly WiredPort[];
  readonly parts: readonly Part[];
  /** The nodes that the source has a name for. */
  readonly nodeNames: ReadonlyMap<number, string>;
  /** Names that hold a value only while a block runs. */
  readonly variables?: ReadonlySet<string>;
  /** Logic may read its `node`, which is 0 during a reset. */
  readonly reset?: Pick<Port, 'name' | 'clocking' | 'position'> & { readonly node?: number };
  /** On nodes. */
  readonly structure?: Structure;
  /** Nodes with no name that are to stay between cells. */
  readonly boundaries?: ReadonlySet<number>;
}

const OPERANDS = { not: 1, and: 2, or: 2, xor: 2, mux: 3 };
export type LooseKind = keyof typeof OPERANDS;

export const GATES = Object.fromEntries(
  Object.entries(OPERANDS).map(([kind, count]) => {
    const [operands, name] = [range(count), kind as LooseKind];
    const inputs = operands.map((pin) => `in${pin}`);
    return [
      name,
      cellType({ name, inputs, outputs: ['out'], gates: [{ kind: name, operands }], results: [count] }),
    ];
  }),
) as Record<LooseKind, CellType>;

type Wired = Pick<Part, 'inputs' | 'outputs'>;

export function driversIn<P extends Wired>(parts: readonly P[]): Map<number, P> {
  const drivers = new Map<number, P>();
  for (const part of parts) for (const node of part.outputs) drivers.set(node, part);
  return drivers;
}

/** How many pins and ports read each node. */
export function readsOf(parts: readonly Part[], ports: readonly number[] = []): Map<number, number> {
  const reads = countsOf(ports);
  for (const { inputs } of parts) for (const node of inputs) reads.set(node, (reads.get(node) ?? 0) + 1);
  return reads;
}

/**
 * The parts that lead to `roots`, each after those that it reads unless they lie on a loop. The order follows from the
 * roots and the pins alone, so that it is the same however the source was named or ordered.
 */
export function inOrder<P extends Wired>(parts: readonly P[], roots: readonly number[]): P[] {
  let nodes = 0;
  for (const { outputs } of parts) for (const node of outputs) nodes = Math.max(nodes, node + 1);
  // For each node, one more than the position of its driver.
  const drivers = new Int32Array(nodes);
  parts.forEach(({ outputs }, at) => outputs.forEach((node) => (drivers[node] = at + 1)));
  const [ordered, isSeen] = [[] as P[], new Uint8Array(parts.length)];
  const path: { part?: P; nodes: readonly number[]; next: number }[] = [{ nodes: roots, next: 0 }];
  while (path.length > 0) {
    const step = path[path.length - 1];
    if (step.next === step.nodes.length) {
      if (path.pop()!.part) ordered.push(step.part!);
      continue;
    }
    const node = step.nodes[step.next++];
    const at = node < nodes ? drivers[node] - 1 : -1;
    if (at < 0 || isSeen[at]) continue;
    isSeen[at] = 1;
    path.push({ part: parts[at], nodes: parts[at].inputs, next: 0 });
  }
  return ordered;
}

export type Logic = Pick<CellLogic, 'gates' | 'results'>;

/** The gates of some parts, given in order, as those of one cell. Undefined where one reads what is not yet there. */
export function logicOf(
  parts: readonly Part[],
  leaves: readonly number[],
  outputs: readonly number[],
): Logic | undefined {
  const gates: Gate[] = [];
  const signals = new Map(leaves.map((node, pin) => [node, pin]));
  const add = (gate: Gate): number => leaves.length + gates.push(gate) - 1;
  const signalOf = (node: number): number =>
    signals.get(node) ?? (node <= ONE ? add({ kind: node ? 'one' : 'zero', operands: [] }) : -1);
  for (const { type, inputs, outputs: driven } of parts) {
    const own = inputs.map(signalOf);
    if (own.includes(-1)) return undefined;
    for (const { kind, operands } of type.gates)
      own.push(add({ kind, operands: operands.map((signal) => own[signal]) }));
    driven.forEach((node, at) => signals.set(node, own[type.results[at]]));
  }
  const results = outputs.map(signalOf);
  return results.includes(-1) ? undefined : { gates, results };
}

/** Makes each kind of cell once, under a name of its own, for all sizes of one source. */
export class TypeTable {
  private readonly types = new Map<string, CellType>();
  private readonly names = new Set<string>([REGISTER.name]);

  get(logic: CellLogic): CellType {
    return getOrAdd(this.types, JSON.stringify(logic), () => {
      let name = logic.name;
      for (let count = 2; this.names.has(name); count++) name = `${logic.name}${count}`;
      this.names.add(name);
      return cellType({ ...logic, name });
    });
  }
}
