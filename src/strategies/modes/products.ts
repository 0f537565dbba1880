/* The products of a circuit as a combinational circuit of their own, with one of each shape, as if nothing stood around them. */

import { fromWiring } from '../../analysis/coordinates.js';
import { NetlistBuilder } from '../../ir/builder.js';
import type { Circuit } from '../../ir/family.js';
import { verified } from '../../ir/invariants.js';
import {
  driversOf,
  markNets,
  type Netlist,
  ONE,
  outputPorts,
  pinsOf,
  type Port,
  readersOf,
  typeOfCell,
} from '../../ir/netlist.js';
import { isRegister } from '../../ir/register.js';
import { operatorsIn } from '../../ir/structure.js';
import { copyCell, netMap } from '../../ir/views.js';
import { groupBy, memoized } from '../../support/collections.js';
import { itemsOf, postOrder } from '../../support/graph.js';
import type { Original } from './access.js';
import { MIN_PRODUCT_CELLS } from './budget.js';

export interface Product {
  /** Each after those that it reads. */
  readonly cells: readonly number[];
  /** The nets that enter, each once, and those that are read outside. */
  readonly operands: readonly (readonly number[])[];
  readonly results: readonly number[];
}

function productOf(
  netlist: Netlist,
  words: readonly (readonly number[])[],
  written: readonly number[],
): Product {
  const [drivers, isOperand] = [driversOf(netlist), new Set(words.flat())];
  const inside = (nets: Iterable<number>): number[] =>
    [...nets].flatMap((net) =>
      net > ONE && !isOperand.has(net) && drivers[net] >= 0 && !isRegister(netlist, drivers[net])
        ? drivers[net]
        : [],
    );
  const behind = (nets: readonly number[]): number[] =>
    postOrder(inside(nets), (cell) => inside(pinsOf(netlist, cell)));
  const [own, isOutput] = [new Set(behind(written)), markNets(netlist, outputPorts(netlist))];
  const isRead = (net: number): boolean =>
    isOutput[net] === 1 || itemsOf(readersOf(netlist), net).some((cell) => !own.has(cell));
  const results = [...new Set(written)].filter((net) => net > ONE && own.has(drivers[net]) && isRead(net));
  const cells = behind(results);
  const entering = new Set(
    cells.flatMap((cell) => [...pinsOf(netlist, cell)].filter((net) => net > ONE && !own.has(drivers[net]))),
  );
  const operands = [...words.map((word) => word.filter((net) => entering.delete(net))), [...entering]];
  return { cells, operands: operands.filter(({ length }) => length > 0), results };
}

/** Equal for two products that are wired alike. */
function shapeOf(netlist: Netlist, { cells, operands, results }: Product): string {
  const numbers = new Map([0, ONE, ...operands.flat()].map((net, at) => [net, at]));
  const wiring = cells.map((cell) => {
    const { name, outputs } = typeOfCell(netlist, cell);
    outputs.forEach((_, output) => numbers.set(netlist.outputStart[cell] + output, numbers.size));
    return `${name} ${Array.from(pinsOf(netlist, cell), (net) => numbers.get(net)).join()}`;
  });
  return JSON.stringify([wiring, results.map((net) => numbers.get(net))]);
}

/** The products of each shape, the largest shape first. Operators that share their cells are one. */
export const productsOf = memoized(({ netlist, structure }: Circuit): Product[][] => {
  const written = operatorsIn(structure).filter(({ operator }) => operator === '*');
  const sharing = groupBy(written, ({ operands }) =>
    [...new Set(operands.flat())]
      .filter((net) => net > ONE)
      .sort()
      .join(),
  );
  const products = Array.from(sharing.values(), (alike) =>
    productOf(
      netlist,
      alike[0].operands,
      alike.flatMap(({ result }) => result),
    ),
  );
  const shapes = groupBy(
    products.filter(({ cells }) => cells.length >= MIN_PRODUCT_CELLS),
    (product) => shapeOf(netlist, product),
  );
  return [...shapes.values()].sort(([x], [y]) => y.cells.length - x.cells.length);
});

/** Its inputs are the operands of one shape after another. */
export function viewOfProducts(
  source: Netlist,
  shapes: readonly Product[][],
): { view: Netlist; originals: Original[][] } {
  const builder = new NetlistBuilder();
  const port = (name: string, direction: Port['direction'], nets: Int32Array): Port => ({
    name,
    direction,
    nets,
    scalar: false,
    test: false,
  });
  const inputs = shapes.map(([{ operands }], shape) =>
    operands.map(({ length }, at) => port(`operand_${shape}_${at}`, 'input', builder.addInputs(length))),
  );
  const outputs = shapes.map(([{ cells, operands, results }], shape) => {
    const netOf = netMap(source);
    operands.forEach((word, at) => word.forEach((net, bit) => (netOf[net] = inputs[shape][at].nets[bit])));
    for (const cell of cells) copyCell(builder, source, cell, netOf);
    return port(
      `result_${shape}`,
      'output',
      Int32Array.from(results, (net) => netOf[net]),
    );
  });
  return {
    view: verified(
      'cut out the products',
      fromWiring(builder.finish(source.name, [...inputs.flat(), ...outputs])),
    ),
    originals: shapes.flatMap((alike) =>
      alike[0].cells.map((_, at) => alike.map(({ cells }) => ({ cell: cells[at] }))),
    ),
  };
}
