/* Joins loose gates into cells: first the gates of one expression, then those that make up an adder. */

import type { CellLogic, CellType } from '../../ir/cell-type.js';
import { getOrAdd, range, sum } from '../../support/collections.js';
import { findAdders, type Group } from './adders.js';
import { canonical } from './canonical.js';
import { inOrder, type Logic, logicOf, type Part, readsOf, type TypeTable, type Wiring } from './parts.js';

const MAX_EXPRESSION = { pins: 4, gates: 12 };
const ADDER_PINS = { inputs: ['x', 'y', 'z'], outputs: ['sum', 'carry'] };

/** A gate whose output has no name, and one reader, belongs to the expression of that reader. */
function expressionsOf(
  parts: readonly Part[],
  ports: readonly number[],
  { nodeNames, boundaries }: Wiring,
): Group[] {
  const reads = readsOf(parts, ports);
  const groups = new Map<number, Group>();
  for (const part of parts.filter(({ isLoose }) => isLoose)) {
    let group: Group = { parts: [part], leaves: [...new Set(part.inputs)], outputs: part.outputs };
    for (const node of part.inputs) {
      const inner = groups.get(node);
      if (!inner || nodeNames.has(node) || boundaries?.has(node) || reads.get(node)! > 1) continue;
      const leaves = [...new Set([...group.leaves.filter((leaf) => leaf !== node), ...inner.leaves])];
      if (
        leaves.length > MAX_EXPRESSION.pins ||
        group.parts.length + inner.parts.length > MAX_EXPRESSION.gates
      )
        continue;
      group = { ...group, parts: [...inner.parts, ...group.parts], leaves };
      groups.delete(node);
    }
    groups.set(part.outputs[0], group);
  }
  return [...groups.values()];
}

/** `nor`, or `and_or`. */
function nameOf({ gates }: Logic): string {
  const kinds = [...new Set(gates.map(({ kind }) => kind))].join('_');
  return kinds.replace(/^(and|or)_not$/, 'n$1').replace(/^xor_not$/, 'xnor');
}

function namesOf(logic: Logic, pins: number): Pick<CellLogic, 'name' | 'inputs' | 'outputs'> {
  return logic.results.length === 1
    ? { name: nameOf(logic), inputs: range(pins).map((pin) => `in${pin}`), outputs: ['out'] }
    : {
        name: pins === 3 ? 'full_adder' : 'half_adder',
        ...ADDER_PINS,
        inputs: ADDER_PINS.inputs.slice(0, pins),
      };
}

/** What tells the nodes on symmetric pins apart, whatever their names: their driver, and the inputs behind them. */
interface Ancestry {
  readonly driver: string;
  readonly last: number;
  readonly total: number;
}

/** `parts` with one part in the place of each group. */
function joined(
  parts: readonly Part[],
  groups: readonly Group[],
  { ports }: Wiring,
  types: TypeTable,
): Part[] {
  const inputs = ports.flatMap(({ direction, nodes }) => (direction === 'input' ? nodes : []));
  const ancestries = new Map(
    inputs.map((node, at): [number, Ancestry] => [node, { driver: '', last: at, total: at }]),
  );
  const ancestryOf = (node: number): Ancestry => ancestries.get(node) ?? { driver: '', last: -1, total: 0 };
  const compare = (x: Ancestry, y: Ancestry): number =>
    Number(x.driver > y.driver) - Number(x.driver < y.driver) || x.last - y.last || x.total - y.total;

  const typeOf = new Map<Logic, CellType>();
  function partOf({ parts: members, leaves, outputs }: Group): Part {
    const { logic, orders } = canonical(logicOf(members, leaves, outputs)!, leaves.length);
    const [pins] = orders
      .map((order) => order.map((pin) => leaves[pin]))
      .sort((x, y) =>
        x.reduce((first, node, at) => first || compare(ancestryOf(node), ancestryOf(y[at])), 0),
      );
    const main = [...members.filter((part) => part.outputs[0] === outputs[0]), ...members.toReversed()];
    const { name } = main.find((part) => part.name) ?? {};
    return {
      type: getOrAdd(typeOf, logic, () => types.get({ ...namesOf(logic, pins.length), ...logic })),
      inputs: pins,
      outputs,
      name,
      span: main.find((part) => part.span)?.span,
      isLoose: outputs.length === 1,
    };
  }

  const groupOf = new Map(groups.flatMap((group) => group.parts.map((part) => [part, group] as const)));
  // A stand-in for each group, so that every group comes after those that it reads.
  const standIns = new Map(
    groups.map((group) => [{ ...group.parts[0], inputs: group.leaves, outputs: group.outputs }, group]),
  );
  const all = [...parts.filter((part) => !groupOf.has(part)), ...standIns.keys()];
  return inOrder(
    all,
    parts.flatMap(({ outputs }) => outputs),
  ).map((standIn) => {
    const part = standIns.has(standIn) ? partOf(standIns.get(standIn)!) : standIn;
    const behind = part.inputs.map(ancestryOf);
    const [last, total] = [
      Math.max(-1, ...behind.map((each) => each.last)),
      sum(behind.map((each) => each.total)) / (behind.length || 1),
    ];
    part.outputs.forEach((node, at) =>
      ancestries.set(node, { driver: `${part.type.name} ${at}`, last, total }),
    );
    return part;
  });
}

/** The parts that lead to a port, as cells, in an order that their wiring alone gives. */
export function cellsOf(wiring: Wiring, types: TypeTable): Part[] {
  const ports = wiring.ports.flatMap(({ direction, nodes }) => (direction === 'output' ? nodes : []));
  const written = inOrder(wiring.parts, ports);
  const expressions = joined(written, expressionsOf(written, ports, wiring), wiring, types);
  const adders = findAdders(expressions, readsOf(expressions, ports));
  const taken = new Set(adders.flatMap((group) => group.parts));
  const others = expressions
    .filter((part) => part.isLoose && !taken.has(part))
    .map((part) => ({ parts: [part], leaves: part.inputs, outputs: part.outputs }));
  return inOrder(
    adders.length > 0 ? joined(expressions, [...adders, ...others], wiring, types) : expressions,
    ports,
  );
}
