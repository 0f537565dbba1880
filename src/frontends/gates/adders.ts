/*
 * Finds full and half adders among loose gates by their function, through cut enumeration: an XOR and a majority, or an
 * XOR and an AND, of the same nodes, with any inversions. The gates themselves stay as they are.
 */

import { getOrAdd, range } from '../../support/collections.js';
import { bitCount } from '../../support/numbers.js';
import { driversIn, type Part, readsOf } from './parts.js';

const MAX_LEAVES = 3;
const MAX_CUTS = 24;
const MAX_PARTS = 24;

/** Some parts, in order, that are to be one cell. */
export interface Group {
  readonly parts: readonly Part[];
  readonly leaves: readonly number[];
  readonly outputs: readonly number[];
}

/** A node as a function of a few earlier ones. Bit k of a row is the value of leaf k. */
interface Cut {
  readonly leaves: readonly number[];
  readonly table: number;
}

function cutThrough({ type }: Part, ofPins: readonly Cut[], leaves: readonly number[]): Cut {
  let table = 0;
  for (let row = 0; row < 1 << leaves.length; row++) {
    const valueOf = (cut: Cut): number =>
      (cut.table >>
        cut.leaves.reduce((own, leaf, at) => own | (((row >> leaves.indexOf(leaf)) & 1) << at), 0)) &
      1;
    table |= type.table[ofPins.reduce((pins, cut) => 2 * pins + valueOf(cut), 0)] << row;
  }
  return { leaves, table };
}

function cutsOf(part: Part, known: ReadonlyMap<number, Cut[]>): Cut[] {
  let ways: { ofPins: Cut[]; leaves: number[] }[] = [{ ofPins: [], leaves: [] }];
  for (const node of part.inputs) {
    const choices = [{ leaves: [node], table: 0b10 }, ...(known.get(node) ?? [])];
    ways = ways.flatMap((way) =>
      choices.flatMap((cut) => {
        const leaves = [...way.leaves, ...cut.leaves.filter((leaf) => !way.leaves.includes(leaf))];
        return leaves.length <= MAX_LEAVES ? { ofPins: [...way.ofPins, cut], leaves } : [];
      }),
    );
  }
  const distinct = new Map(ways.map((way) => [way.leaves.sort((x, y) => x - y).join(), way]));
  return [...distinct.values()]
    .sort((x, y) => x.leaves.length - y.leaves.length)
    .slice(0, MAX_CUTS)
    .map(({ ofPins, leaves }) => cutThrough(part, ofPins, leaves));
}

const tableOf = (pins: number, value: (row: number) => boolean): number =>
  range(1 << pins).reduce((table, row) => table | (Number(value(row)) << row), 0);

/** By number of leaves: the tables of a sum and of a carry. */
const ROLES = new Map(
  [2, 3].map((pins) => {
    const inverted = (value: (row: number) => boolean): Set<number> =>
      new Set(
        range(2 << pins).map((flips) =>
          tableOf(pins, (row) => value((row ^ flips) % (1 << pins)) !== flips >= 1 << pins),
        ),
      );
    return [
      pins,
      { sum: inverted((row) => bitCount(row) % 2 === 1), carry: inverted((row) => bitCount(row) >= 2) },
    ];
  }),
);

interface Roots {
  readonly leaves: readonly number[];
  readonly sum: number[];
  readonly carry: number[];
}

function rootsOf(gates: readonly Part[]): Roots[] {
  const [cuts, found] = [new Map<number, Cut[]>(), new Map<string, Roots>()];
  for (const gate of gates) {
    const [node] = gate.outputs;
    cuts.set(node, cutsOf(gate, cuts));
    for (const { leaves, table } of cuts.get(node)!) {
      const role = (['sum', 'carry'] as const).find((each) => ROLES.get(leaves.length)?.[each].has(table));
      if (role)
        getOrAdd(found, leaves.join(), (): Roots => ({ leaves, sum: [], carry: [] }))[role].push(node);
    }
  }
  // Every full adder holds half adders, so it has the first pick.
  return [...found.values()]
    .filter(({ sum, carry }) => sum.length > 0 && carry.length > 0)
    .sort((x, y) => y.leaves.length - x.leaves.length);
}

/** `parts` are in order, and `reads` counts the pins and ports on each node. A group's outputs are its sum and its carry. */
export function findAdders(parts: readonly Part[], reads: ReadonlyMap<number, number>): Group[] {
  const gates = parts.filter(({ isLoose }) => isLoose);
  const [drivers, position] = [driversIn(gates), new Map(gates.map((gate, at) => [gate, at]))];
  const taken = new Set<Part>();
  /** Undefined unless only the two outputs are read from outside. */
  const groupOf = (leaves: readonly number[], outputs: readonly number[]): Group | undefined => {
    const nodes = new Set(outputs);
    for (const node of nodes)
      for (const input of drivers.get(node)!.inputs) if (!leaves.includes(input)) nodes.add(input);
    const cone = [...nodes]
      .map((node) => drivers.get(node)!)
      .sort((x, y) => position.get(x)! - position.get(y)!);
    const inside = readsOf(cone);
    const leavesCone = (node: number): boolean => reads.get(node)! > (inside.get(node) ?? 0);
    const isClosed =
      cone.length <= MAX_PARTS && [...nodes].every((node) => leavesCone(node) === outputs.includes(node));
    return isClosed && !cone.some((part) => taken.has(part)) ? { parts: cone, leaves, outputs } : undefined;
  };
  return rootsOf(gates).flatMap(({ leaves, sum, carry }) => {
    // The last ones go first, so that an inverter behind an output joins the adder where it can.
    const pairs = sum.toReversed().flatMap((x) => carry.toReversed().map((y) => [x, y]));
    const group = pairs
      .slice(0, MAX_CUTS)
      .reduce<Group | undefined>((found, pair) => found ?? groupOf(leaves, pair), undefined);
    for (const part of group?.parts ?? []) taken.add(part);
    return group ?? [];
  });
}
