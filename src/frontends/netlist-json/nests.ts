/* The modules that hold the elements of an array, as its netlist file lists them: each before those that it holds. */

import type { Json } from '../../diagnostics/json.js';
import { LIMITS } from '../../diagnostics/limits.js';
import { CLOCK_NET, elementsOf, type Nest } from '../../ir/elements/element.js';
import type { Netlist, Port } from '../../ir/netlist.js';
import { range } from '../../support/collections.js';
import { PORT_NAME } from '../gates/port-names.js';
import { readRange } from './read.js';

function readPort(json: Json, { netCount }: Netlist): Port {
  return {
    name: json.field('name').text(PORT_NAME, 'a name'),
    direction: json.field('direction').oneOf(['input', 'output'] as const),
    nets: Int32Array.from(json.field('nets').items(1), (net) => net.integer(CLOCK_NET, netCount - 1)),
    scalar: json.field('scalar').boolean(),
    test: false,
    range: readRange(json.field('range')),
    signed: json.field('signed').optional()?.boolean() || undefined,
  };
}

export function readNest(json: Json, design: Netlist): Nest {
  const [listed, left] = [json.items(1).reverse(), new Set(elementsOf(design))];
  const reject = (): never => json.reject('modules that hold each element once');
  const next = (depth: number): Nest => {
    const own = (depth <= LIMITS.arrayDepth && listed.pop()) || reject();
    return {
      name: own.field('name').text(),
      module: own.field('module').text(),
      ports: own
        .field('ports')
        .items()
        .map((port) => readPort(port, design)),
      elements: own
        .field('elements')
        .items()
        .map((each) => {
          const [name, cell] = each.items(2, 2);
          return left.delete(cell.integer()) ? { name: name.text(), cell: cell.integer() } : reject();
        }),
      nests: range(own.field('nests').integer(0, listed.length)).map(() => next(depth + 1)),
    };
  };
  const top = next(0);
  return left.size + listed.length === 0 ? top : reject();
}
