/*
 * Dias's loop tests: each transition of a flow table, then an identifying sequence, then a way back, over and over
 * along the chain.
 */

import type { CellType } from '../../../ir/cell-type.js';
import { maxBy, memoized, range } from '../../../support/collections.js';
import type { Link } from './blocks.js';
import { LOOPS_COMPARED, MAX_LINK_BITS, MAX_ORDERS } from './budget.js';
import { formatValue, maskOf, passedOn, pinsOfLinks, valuesOn } from './rows.js';

/** A line of cells seen as a machine that steps from cell to cell. */
export interface FlowTable {
  readonly type: CellType;
  /** They carry the state. */
  readonly links: readonly Link[];
  /** The pins that are the same all along the line, and their value. */
  readonly heldPins: number;
  readonly held: number;
  /** The other pins are set cell by cell. The outputs in `seen` can be read at every cell. */
  readonly seen: number;
}

/** The rows that the cells of a line receive, over and over. */
export type Loop = readonly number[];

type Word = readonly number[];

/** Dias's procedure, as Schlag and Ferguson restate it: each transition, then each identifying sequence, in a loop. */
class LoopMaker {
  private readonly states: number[];
  private readonly next: number[];

  constructor(
    private readonly flow: FlowTable,
    private readonly symbols: readonly number[],
  ) {
    const { type, links } = flow;
    this.states = statesOf(flow);
    this.next = Array.from(type.table, (word) => passedOn(type, links, word));
  }

  /** Dias's conditions: the table is reduced, and every transition can be undone. */
  failedCondition(): string | undefined {
    const { type, links, heldPins, held } = this.flow;
    const name = (state: number): string => formatValue(type, maskOf(type, pinsOfLinks(links)), state);
    const subject = `the flow table of '${type.name}'${heldPins ? ` with ${formatValue(type, heldPins, held)}` : ''}`;
    for (const state of this.states) {
      const successors = new Set(this.symbols.map((symbol) => this.after(state, [symbol])));
      const lost = [...successors].find((other) => !this.path(other, state));
      if (lost !== undefined)
        return `${subject} is not strongly connected: no input leads from ${name(lost)} back to ${name(state)}`;
    }
    const alike = this.identify().alike;
    return (
      alike &&
      `${subject} is not reduced: no output of the later cells tells ${alike.map(name).join(' from ')}`
    );
  }

  loops(): Loop[] {
    const { sequences } = this.identify();
    const open = this.states.flatMap((state) =>
      this.symbols.flatMap((symbol) =>
        sequences.map((sequence) => {
          const word = [symbol, ...sequence];
          return { from: state, word, to: this.after(state, word) };
        }),
      ),
    );
    const loops: Loop[] = [];
    for (let probe = open.shift(); probe; probe = open.shift()) {
      const { from, word, to } = probe;
      // A probe that leads back is a way home that costs nothing.
      const partner = to === from ? -1 : open.findIndex((other) => other.from === to && other.to === from);
      const home = partner >= 0 ? open.splice(partner, 1)[0].word : this.path(to, from)!;
      loops.push(this.rowsAlong(from, [...word, ...home]));
    }
    const shifts = loops.map(shortestRepeat).flatMap((loop) => loop.map((_, by) => rotated(loop, by)));
    return [...new Map(shifts.map((loop) => [loop.join(), loop])).values()];
  }

  private rowsAlong(start: number, word: Word): number[] {
    let state = start;
    return word.map((symbol) => {
      const row = state | symbol | this.flow.held;
      state = this.next[row];
      return row;
    });
  }

  private after(start: number, word: Word): number {
    return word.reduce((state, symbol) => this.next[state | symbol | this.flow.held], start);
  }

  private response(start: number, word: Word): string {
    const { type, seen } = this.flow;
    return this.rowsAlong(start, word)
      .map((row) => type.table[row] & seen)
      .join();
  }

  /** Breadth first from some states, all given the same symbols. */
  private shortestWord(start: readonly number[], isGoal: (word: Word) => boolean): Word | undefined {
    const reached = new Map<string, Word>([[start.join(), []]]);
    for (const word of reached.values()) {
      for (const symbol of this.symbols) {
        const longer = [...word, symbol];
        if (isGoal(longer)) return longer;
        const key = start.map((state) => this.after(state, longer)).join();
        if (!reached.has(key)) reached.set(key, longer);
      }
    }
    return undefined;
  }

  private path(from: number, to: number): Word | undefined {
    return from === to ? [] : this.shortestWord([from], (word) => this.after(from, word) === to);
  }

  /** Sequences among which any two states differ in their response, or two states that never do. */
  private identify(): { sequences: Word[]; alike?: number[] } {
    let sequences: Word[] = [[]];
    for (const [at, first] of this.states.entries()) {
      for (const second of this.states.slice(at + 1)) {
        const separates = (word: Word): boolean => this.response(first, word) !== this.response(second, word);
        if (sequences.some(separates)) continue;
        const found = this.shortestWord([first, second], separates);
        if (!found) return { sequences, alike: [first, second] };
        sequences = [
          ...sequences.filter((word) => word.some((symbol, step) => symbol !== found[step])),
          found,
        ];
      }
    }
    return { sequences };
  }
}

function rotated<T>(items: readonly T[], by: number): T[] {
  return [...items.slice(by), ...items.slice(0, by)];
}

function shortestRepeat(loop: Loop): Loop {
  const period = range(loop.length).findIndex((at) => rotated(loop, at + 1).join() === loop.join()) + 1;
  return loop.slice(0, period);
}

export function statesOf({ type, links }: FlowTable): number[] {
  return valuesOn(maskOf(type, pinsOfLinks(links)));
}

export function symbolsOf({ type, links, heldPins }: FlowTable): number[] {
  return valuesOn((type.table.length - 1) & ~heldPins & ~maskOf(type, pinsOfLinks(links)));
}

export function failedDiasCondition(flow: FlowTable): string | undefined {
  if (flow.links.length > MAX_LINK_BITS)
    return `'${flow.type.name}' passes ${flow.links.length} bits to its neighbour, and loop tests are built for up to ${MAX_LINK_BITS}`;
  return new LoopMaker(flow, symbolsOf(flow)).failedCondition();
}

/** One loop a vector, for a table that meets Dias's conditions. The order of the symbols decides the sequences, so several are tried. */
export function loopTests(flow: FlowTable): Loop[] {
  const symbols = symbolsOf(flow);
  const first = new LoopMaker(flow, symbols).loops();
  const orders = Math.min(symbols.length, MAX_ORDERS, Math.ceil(LOOPS_COMPARED / first.length));
  const others = range(orders - 1).map((at) => new LoopMaker(flow, rotated(symbols, at + 1)).loops());
  return maxBy([first, ...others], (loops) => -loops.length)!;
}

/** A chain with no state, or with no inputs of each cell's own, is simply given every row. */
export function isExhaustible([flow]: readonly FlowTable[]): boolean {
  return statesOf(flow).length === 1 || symbolsOf(flow).length === 1;
}

export function failedChainCondition(flows: readonly FlowTable[]): string | undefined {
  return isExhaustible(flows) ? undefined : flows.map(failedDiasCondition).find(Boolean);
}

/** For a chain that meets its conditions. */
export const loopsOfChain = memoized((flows: readonly FlowTable[]): Loop[] =>
  flows.flatMap((flow) =>
    isExhaustible(flows)
      ? statesOf(flow).flatMap((state) => symbolsOf(flow).map((symbol) => [flow.held | state | symbol]))
      : loopTests(flow),
  ),
);
