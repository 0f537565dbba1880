/*
 * Reads the enables and the synchronous resets of a register off the multiplexers before it. Its bits are followed side by
 * side, so that a constant counts as a reset only where all of them get one.
 */

import { ONE } from '../../ir/netlist.js';
import type { Branch, Level, Register } from '../../ir/structure.js';
import { groupBy } from '../../support/collections.js';
import { DONT_CARE } from '../gates/builder.js';
import { type Gates, MUX, type WrittenFlipFlop } from './written.js';

/** Multiplexers followed from one register, and one behind the other. */
const MOST = { choices: 400, depth: 40 };

/** A flip-flop's output, and a node on the way to its input. */
type Bit = readonly [output: number, node: number];

type Leaf = Branch & { readonly kind: 'load' | 'clear' | 'hold' };

class Walk {
  private choices = 0;

  constructor(
    private readonly gates: Gates,
    readonly boundaries: Set<number>,
  ) {}

  leaves(given: readonly Bit[], when: readonly Level[]): Leaf[] {
    const { gates } = this;
    const { builder } = gates;
    const bits = given.map((bit) => bit.map((node) => builder.root(node)) as [number, number]);
    const leaf = (kind: Leaf['kind'], some: readonly Bit[]): Leaf[] =>
      some.length > 0 ? [{ kind, when, sets: some.map(([q]) => q), to: some.map(([, node]) => node) }] : [];
    if (bits.every(([, node]) => node === DONT_CARE)) return [];
    if (bits.every(([, node]) => node <= DONT_CARE)) return leaf('clear', bits);
    const mayGoOn = when.length < MOST.depth && this.choices++ < MOST.choices;
    const selectOf = ([q, node]: Bit): number | 'hold' | 'load' => {
      const gate = gates.driving(node);
      return node === q ? 'hold' : mayGoOn && gate?.type === MUX ? builder.root(gate.inputs[2]) : 'load';
    };
    return [...groupBy(bits, selectOf)].flatMap(([select, some]) => {
      if (typeof select === 'string') return leaf(select, some);
      const side = (value: number): Bit[] => some.map(([q, node]) => [q, gates.driving(node)!.inputs[value]]);
      if (select <= DONT_CARE) return this.leaves(side(Number(select === ONE)), when);
      const inner = [1, 0].flatMap((value) => this.leaves(side(value), [...when, { net: select, value }]));
      // A choice between data is data, and so is a constant that only some of the bits get.
      const isWhole = some.length === bits.length;
      if (!inner.some(({ kind }) => kind === 'hold' || (kind === 'clear' && isWhole)))
        return leaf('load', some);
      for (const node of [select, ...[...side(0), ...side(1)].map((bit) => bit[1])])
        this.boundaries.add(node);
      return inner;
    });
  }
}

/** Adds to `boundaries` the nodes that it names, which must not vanish inside a cell. */
export function branchesOf(
  flipFlops: readonly WrittenFlipFlop[],
  gates: Gates,
  boundaries: Set<number>,
): Pick<Register, 'loads' | 'clears' | 'hasEnable'> {
  const leaves = new Walk(gates, boundaries).leaves(
    flipFlops.map(({ output, next }) => [output, next]),
    [],
  );
  const of = (kind: Leaf['kind']): Branch[] =>
    leaves.flatMap(({ kind: own, ...branch }) => (own === kind ? branch : []));
  return { loads: of('load'), clears: of('clear'), hasEnable: of('hold').length > 0 };
}

/** The value of a flip-flop that starts with, holds and takes in nothing but one constant. */
export function constantOf(flipFlop: WrittenFlipFlop, gates: Gates): number | undefined {
  const { builder } = gates;
  const values = new Set(
    [flipFlop.cleared, flipFlop.initial].flatMap((value) => (value ? Number(value) : [])),
  );
  const nodes = new Set([builder.root(flipFlop.next)]);
  for (const node of nodes) {
    const gate = gates.driving(node);
    if (node <= ONE) values.add(node);
    else if (gate?.type === MUX) for (const input of gate.inputs.slice(0, 2)) nodes.add(builder.root(input));
    else if (node !== DONT_CARE && node !== builder.root(flipFlop.output)) return undefined;
    if (values.size > 1 || nodes.size > MOST.choices) return undefined;
  }
  return [...values].at(0);
}
