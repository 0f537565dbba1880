/*
 * Proves that an error which leaves an element is seen, however far it has to go. All other elements are good. The error moves
 * from word to word by transfers that lose nothing, under the modes that the test gives the array clock by clock. A transfer
 * through logic counts only if its other operands cannot be wrong too, and a parity only if no second element can get the error.
 * So where a fault spoils a weight as well as a sum, the sum counts for nothing: the wrong weight may cancel it further down.
 */

import { type Link, linksOf, sharedInputsOf, type Sink, sinksOf } from '../../analysis/elements/links.js';
import {
  has,
  type Mode,
  modeOf,
  reachOfWord,
  wordOfInlet,
  type WordSet,
  wordsOf,
} from '../../analysis/elements/transfers.js';
import { bodyOf, elementsOf } from '../../ir/elements/element.js';
import { FIRST_INPUT, type Netlist } from '../../ir/netlist.js';
import { bitAt, LANES, lanesOf, type Vectors } from '../../ir/vectors.js';
import type { Run } from '../../sim/elements/array-machine.js';
import { getOrAdd, memoized, range } from '../../support/collections.js';

/** The way of one outlet to the edge. */
export interface Way {
  readonly link?: Link;
  /** For each element in turn, how many links lie between it and a sink. */
  readonly distances: Int32Array;
  readonly sinks: readonly Sink[];
  /** For each element in turn, that sink. */
  readonly ends: readonly Sink[];
}

/** Undefined for an outlet that some element has no way from. */
export const waysOf = memoized((array: Netlist): (Way | undefined)[] =>
  sinksOf(array).map((sinks, outlet) => {
    const elements = elementsOf(array);
    const along = (link?: Link): Way | undefined => {
      const byCell = new Int32Array(array.cellCount).fill(-1);
      const ends = new Array<Sink>(array.cellCount);
      // A link leads to a later cell, unless the elements form a loop.
      for (const cell of elements.toReversed()) {
        const next = link?.next?.[cell] ?? -1;
        byCell[cell] = sinks.has(cell) ? 0 : next >= 0 && byCell[next] >= 0 ? byCell[next] + 1 : -1;
        if (byCell[cell] < 0) return undefined;
        ends[cell] = sinks.get(cell) ?? ends[next];
      }
      return {
        link,
        distances: Int32Array.from(elements, (cell) => byCell[cell]),
        sinks: [...new Set(sinks.values())],
        ends: elements.map((cell) => ends[cell]),
      };
    };
    const links = linksOf(array).filter((link) => link.outlet === outlet);
    return [undefined, ...links].map(along).find(Boolean);
  }),
);

/** Whether only the parity of an outlet's errors is seen. */
export function isByParity({ sinks }: Way): boolean {
  return sinks.some(({ kind }) => kind !== 'port');
}

/** The words of other elements that can be wrong where these outlets of one are. */
export function spoiledBy(array: Netlist, outlets: WordSet): WordSet {
  const body = bodyOf(array)!;
  for (let spoiled = 0n; ;) {
    const more = linksOf(array)
      .filter(({ outlet }) => has(outlets | spoiled, outlet))
      .reduce((all, { inlet }) => all | reachOfWord(body, wordOfInlet(body, inlet)), spoiled);
    if (more === spoiled) return spoiled;
    spoiled = more;
  }
}

/** Whether errors in an outlet stay in one line of elements: no other link, and no other way of its own, leads into it. */
export function staysInLine(array: Netlist, outlet: number, outlets: WordSet): boolean {
  const [body, spoiled] = [bodyOf(array)!, spoiledBy(array, outlets) | outlets];
  return linksOf(array).every(
    (link) =>
      link === waysOf(array)[outlet]?.link ||
      !has(spoiled, link.outlet) ||
      !has(reachOfWord(body, wordOfInlet(body, link.inlet)), outlet),
  );
}

/** The line from which these responses are all known. */
export function firstKnown(known: Vectors, bits: readonly number[] = range(known.width)): number {
  const unknownIn = (block: number): number =>
    bits.reduce((lanes, bit) => lanes | ~known.blocks[block][bit], 0) & lanesOf(known, block);
  const last = range(known.blocks.length).findLast(unknownIn);
  return last === undefined ? 0 : (last + 1) * LANES - Math.clz32(unknownIn(last));
}

export class Routes {
  private readonly knownFrom = memoized(({ bits }: Sink) => firstKnown(this.run.known, bits));
  private readonly modes: Mode[];
  private readonly tables = new Map<string, Uint8Array[]>();

  constructor(
    private readonly array: Netlist,
    lines: Vectors,
    private readonly run: Run,
  ) {
    const controls = sharedInputsOf(array).filter(({ isControl }) => isControl);
    this.modes = range(lines.count).map((line) =>
      modeOf(
        bodyOf(array)!,
        controls.map(({ net, source }) => ({ net, value: bitAt(lines, line, source - FIRST_INPUT) })),
      ),
    );
  }

  /** For each distance and each line, whether an error on `outlet` is seen, if the fault can reach no outlets but these. */
  tableOf(outlet: number, outlets: WordSet): Uint8Array[] {
    const way = waysOf(this.array)[outlet]!;
    const [spoiled, isExact] = [spoiledBy(this.array, outlets), isByParity(way)];
    const mayCancel =
      way.sinks.some(({ kind }) => kind === 'parity') && !staysInLine(this.array, outlet, outlets);
    return getOrAdd(this.tables, `${outlet} ${spoiled} ${mayCancel}`, () => {
      const table = [mayCancel ? new Uint8Array(this.modes.length) : this.endOf(way)];
      if (!way.link) return table;
      const inlet = wordOfInlet(bodyOf(this.array)!, way.link.inlet);
      const usable = memoized(({ transfers }: Mode) =>
        transfers.filter(
          (each) =>
            (each.from === inlet || has(reachOfWord(bodyOf(this.array)!, inlet), each.from)) &&
            (each.to === outlet || has(reachOfWord(bodyOf(this.array)!, each.to), outlet)) &&
            (each.isExact || (!isExact && (each.sides & spoiled) === 0n && each.holds())),
        ),
      );
      const moves = this.modes.map(usable);
      const far = way.distances.reduce((x, y) => Math.max(x, y));
      while (table.length <= far) table.push(this.oneBefore(table.at(-1)!, inlet, outlet, moves));
      return table;
    });
  }

  /** From the last line back: an error in a word is seen if some transfer takes it to one in which it is. */
  private oneBefore(
    after: Uint8Array,
    inlet: number,
    outlet: number,
    moves: readonly Mode['transfers'][],
  ): Uint8Array {
    const seen = new Uint8Array(after.length);
    let [now, later] = range(2).map(() => new Uint8Array(wordsOf(bodyOf(this.array)!).length));
    for (let line = after.length - 1; line >= 0; line--) {
      [now, later] = [later.fill(0), now];
      for (const { from, to } of moves[line]) now[from] |= to === outlet ? after[line] : later[to];
      seen[line] = now[inlet];
    }
    return seen;
  }

  /** The first clock, less each element's delay, from which every error arrives where the response is known. It takes a clock a link at least. */
  firstSeen({ ends, distances }: Way, delays: Int32Array): number {
    return ends.reduce(
      (most, sink, at) => Math.max(most, this.knownFrom(sink) - distances[at] - (delays[at] ?? 0)),
      0,
    );
  }

  /** A mismatch shows only while there should be none. */
  private endOf({ sinks }: Way): Uint8Array {
    const { responses } = this.run;
    const bits = sinks.flatMap((sink) => (sink.kind === 'mismatch' ? sink.bits : []));
    return Uint8Array.from(range(responses.count), (line) =>
      Number(bits.every((bit) => !bitAt(responses, line, bit))),
    );
  }
}
