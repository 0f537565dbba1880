/* One form for all ways of writing the same gates: in another order, with operands swapped, or on other pins. */

import type { Gate } from '../../ir/cell-type.js';
import { getOrAdd, groupBy, range } from '../../support/collections.js';
import { arrangementsOf } from '../../support/subsets.js';
import type { Logic } from './parts.js';

/** `orders` are the ways to put the written pins onto those of `logic`. There are several where it is symmetric. */
export interface Canonical {
  readonly logic: Logic;
  readonly orders: readonly (readonly number[])[];
}

/** Pin `order[k]` becomes pin k, and the gates come in the order of their formulas. */
function rewritten({ gates, results }: Logic, order: readonly number[]): Logic {
  const pins = order.length;
  const formulas = range(pins).map((pin) => String(order.indexOf(pin)));
  const sorted = gates.map(({ kind, operands }) => {
    const own =
      kind === 'mux'
        ? operands
        : operands.toSorted((x, y) => Number(formulas[x] > formulas[y]) - Number(formulas[x] < formulas[y]));
    formulas.push(`${kind}(${own.map((signal) => formulas[signal]).join()})`);
    return own;
  });
  const made: Gate[] = [];
  const signals = new Map(order.map((pin, at) => [pin, at]));
  const signalOf = (signal: number): number =>
    getOrAdd(
      signals,
      signal,
      () =>
        pins -
        1 +
        made.push({ kind: gates[signal - pins].kind, operands: sorted[signal - pins].map(signalOf) }),
    );
  return { results: results.map(signalOf), gates: made };
}

const known = new Map<string, Canonical>();

export function canonical(logic: Logic, pins: number): Canonical {
  return getOrAdd(known, JSON.stringify([pins, logic]), () => {
    const forms = groupBy(arrangementsOf(range(pins)), (order) => JSON.stringify(rewritten(logic, order)));
    const orders = forms.get([...forms.keys()].sort()[0])!;
    return { logic: rewritten(logic, orders[0]), orders };
  });
}
