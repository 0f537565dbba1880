/* The ways in which an operator of the source may be built, and what it then has to compute. */

import { locationOf, type Span } from '../diagnostics/source.js';
import { groupBy } from '../support/collections.js';
import { ONE, ZERO } from './netlist.js';
import type { Operand, Term, Word } from './structure.js';

/**
 * How the rows of a product or a sum are brought down to two, and the adder behind that. An `array` has a row of adders for
 * each. A divider takes the adder for each of its rows, and in `radix4` a row gives two bits. Any other operator is a tree there.
 */
export const ARCHITECTURES = [
  'array',
  'tree+ripple',
  'tree+block',
  'tree+prefix',
  'booth+ripple',
  'booth+block',
  'booth+prefix',
  'radix4+prefix',
] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

/** By `siteOf`. An operator that is not listed is an array. */
export type Architectures = Readonly<Record<string, Architecture>>;

const positionOf = ({ line, column }: Span): string => `${line}:${column}`;

/**
 * The operators that one piece of text makes are built alike, at every size. A site names its file only where another file has an
 * operator at the same place, so that a plan still serves a source that is renamed.
 */
export function sitesOf(spans: readonly Span[]): string[] {
  return [...groupBy(spans, positionOf)].flatMap(([position, own]) => {
    const locations = [...new Set(own.map(locationOf))];
    return locations.length > 1 ? locations : position;
  });
}

export function siteOf(span: Span, sites: readonly string[]): string {
  return sites.includes(locationOf(span)) ? locationOf(span) : positionOf(span);
}

export function architectureAt(span: Span, architectures: Architectures): Architecture {
  return architectures[locationOf(span)] ?? architectures[positionOf(span)] ?? 'array';
}

/** The least and the greatest value of a sum. */
function boundsOf(terms: readonly Term[]): [bigint, bigint] {
  const ofOperand = (operand: Operand): bigint[] => {
    const weights = weightsOf(operand);
    return [true, false].map((isLeast) =>
      weights.reduce(
        (total, [net, weight]) => total + (net === ONE || weight < 0n === isLeast ? weight : 0n),
        0n,
      ),
    );
  };
  return terms.reduce<[bigint, bigint]>(
    ([least, most], { factors, scale }) => {
      const corners = factors
        .reduce((values, factor) => values.flatMap((x) => ofOperand(factor).map((y) => x * y)), [scale])
        .sort((x, y) => Number(x - y));
      return [least + corners[0], most + corners.at(-1)!];
    },
    [0n, 0n],
  );
}

/** Each bit that may be 1, with its weight. */
export function weightsOf({ bits, isSigned }: Operand): [net: number, weight: bigint][] {
  return bits.flatMap((net, at): [number, bigint][] =>
    net === ZERO ? [] : [[net, (isSigned && at === bits.length - 1 ? -1n : 1n) << BigInt(at)]],
  );
}

/** The fewest bits that hold every value of a sum. */
export function exactWidthOf(terms: readonly Term[]): { width: number; isSigned: boolean } {
  const [least, most] = boundsOf(terms);
  const bitsIn = (value: bigint): number => (value > 0n ? value.toString(2).length : 0);
  return least < 0n
    ? { width: 1 + Math.max(bitsIn(-least - 1n), bitsIn(most)), isSigned: true }
    : { width: bitsIn(most), isSigned: false };
}

/** With zeros or its sign, or cut short. */
export function extended({ bits, isSigned }: Operand, width: number): Word {
  return Array.from({ length: width }, (_, bit) => bits[bit] ?? (isSigned ? bits.at(-1) : ZERO) ?? ZERO);
}

/** Without the bits that only extend it. */
export function trimmed({ bits, isSigned }: Operand): Operand {
  const own = [...bits];
  while (own.length > 1 && own.at(-1) === (isSigned ? own.at(-2) : ZERO)) own.pop();
  return { bits: own, isSigned };
}
