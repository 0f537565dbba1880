/*
 * Writes a function with few gates over signals that exist. A signal, or the AND of two, that is 1 only where the function is
 * can go into an OR, and the rest has fewer rows to cover. The same holds for the function's inverse.
 */

import type { Edge } from './graph.js';
import type { Table, Tables } from './tables.js';

/** An edge, or an AND that may be inverted. */
export type Form = Edge | { readonly x: Form; readonly y: Form; readonly isInverted: boolean };

/** The AND of two edges, which may be the same, and how many of the wanted rows it covers. */
interface Product {
  readonly x: Edge;
  readonly y: Edge;
  readonly rows: number;
}

/** The function or its inverse. */
interface Side {
  readonly on: Table;
  readonly off: Table;
  readonly isInverse: boolean;
  readonly singles: Product[];
  readonly pairs: Product[];
}

function inverted(form: Form, isWanted = true): Form {
  if (!isWanted) return form;
  return typeof form === 'number' ? form ^ 1 : { ...form, isInverted: !form.isInverted };
}

const productForm = ({ x, y }: Product): Form => (x === y ? x : { x, y, isInverted: false });
const either = (x: Form, y: Form, { isInverse }: Side): Form => ({
  x: inverted(x),
  y: inverted(y),
  isInverted: !isInverse,
});
const byRows = (x: Product, y: Product): number => y.rows - x.rows;

/** Two products that cover a side between them. Each list has those with most rows first. */
function covering(
  tables: Tables,
  side: Side,
  xs: readonly Product[],
  ys: readonly Product[],
): Form | undefined {
  const rows = tables.count(side.on, side.on, side.on);
  for (const x of xs)
    for (const y of ys) {
      if (x.rows + y.rows < rows) break;
      if (tables.covers(side.on, tables.of(x.x), tables.of(x.y), tables.of(y.x), tables.of(y.y)))
        return either(productForm(x), productForm(y), side);
    }
  return undefined;
}

function addPairs(tables: Tables, { on, off, pairs }: Side, edges: readonly Edge[]): void {
  const own = edges.map((edge) => tables.of(edge));
  for (let x = 1; x < own.length; x++)
    for (let y = 0; y < x; y++) {
      const rows = tables.excludes(own[x], own[y], off) ? tables.count(own[x], own[y], on) : 0;
      if (rows > 0) pairs.push({ x: edges[x], y: edges[y], rows });
    }
  pairs.sort(byRows);
}

/** A form of at most so many gates that is 1 in the rows of `on` and 0 in those of `off`. Earlier nodes are tried first. */
export function formOf(
  tables: Tables,
  on: Table,
  off: Table,
  nodes: readonly number[],
  most: number,
): Form | undefined {
  const sides: Side[] = [
    { on, off, isInverse: false, singles: [], pairs: [] },
    { on: off, off: on, isInverse: true, singles: [], pairs: [] },
  ];
  const mixed: Edge[] = [];
  for (const node of nodes) {
    let isMixed = true;
    for (let x = 2 * node; x < 2 * node + 2; x++) {
      const own = tables.of(x);
      const missesOff = tables.excludes(own, own, off);
      const missesOn = tables.excludes(own, own, on);
      if (missesOff && tables.covers(on, own, own, own, own)) return x;
      if (missesOff || missesOn) isMixed = false;
      if (missesOff === missesOn || most === 0) continue;
      const side = sides[Number(missesOn)];
      side.singles.push({ x, y: x, rows: tables.count(own, own, side.on) });
    }
    if (isMixed) mixed.push(2 * node, 2 * node + 1);
  }
  for (let gates = 1; gates <= Math.min(most, 3); gates++)
    for (const side of sides) {
      const { singles, pairs } = side;
      if (gates === 1) singles.sort(byRows);
      if (gates === 2) addPairs(tables, side, mixed);
      const form = covering(tables, side, gates < 3 ? singles : pairs, gates < 2 ? singles : pairs);
      if (form) return form;
    }
  let best: { side: Side; product: Product; gates: number; worth: number } | undefined;
  for (const side of most < 2 ? [] : sides)
    [side.singles, side.pairs].forEach((products, at) => {
      const worth = (products.at(0)?.rows ?? 0) / (1 + at) / tables.count(side.on, side.on, side.on);
      if (1 + at < most && worth > (best?.worth ?? 0))
        best = { side, product: products[0], gates: 1 + at, worth };
    });
  if (!best) return undefined;
  const { side, product, gates } = best;
  const left = tables.without(side.on, tables.of(product.x), tables.of(product.y));
  const rest = formOf(tables, left, side.off, nodes, most - gates);
  return rest === undefined ? undefined : either(productForm(product), rest, side);
}
