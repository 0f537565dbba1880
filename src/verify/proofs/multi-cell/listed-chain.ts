/*
 * Decides whether some patterns detect every chain of listed faults, by breadth-first search over the pairs of good
 * and faulty states. The problem is that of Ma, Huang, Metra and Lombardi.
 */

import type { CellType, FaultyTable } from '../../../ir/cell-type.js';
import { liveNets, markedOutputs } from '../../../ir/liveness.js';
import type { Netlist } from '../../../ir/netlist.js';
import { range } from '../../../support/collections.js';
import type { Block, Link } from './blocks.js';
import type { FlowTable, Loop } from './loop-tests.js';
import { maskOf, outputsOfLinks, passedOn, pinsOfLinks } from './rows.js';

/** The table of each cell of a chain, from the first: 0 for the good one, and the faults from 1. */
export type FaultyChain = readonly number[];

interface Visit {
  readonly at: number;
  readonly good: readonly number[];
  readonly faulty: readonly number[];
  readonly chain: FaultyChain;
}

/**
 * A chain of any length whose cells are good or have one of some faulty tables. A pattern gives the first
 * state in its first row, and the other inputs of the cells in turn, over and over. The last state is observed.
 */
export class ListedChain {
  /** Cells simulated so far, which is what bounds a search. */
  steps = 0;
  private readonly state: number;
  private readonly tables: readonly Uint8Array[];
  private readonly next: readonly number[][];

  constructor(
    type: CellType,
    links: readonly Link[],
    faults: readonly Uint8Array[],
    private readonly seen: number,
  ) {
    this.state = maskOf(type, pinsOfLinks(links));
    this.tables = [type.table, ...faults];
    this.next = this.tables.map((table) => Array.from(table, (word) => passedOn(type, links, word)));
  }

  detects(pattern: Loop, chain: FaultyChain): boolean {
    let visit: Visit | undefined = this.start([pattern]);
    for (const table of chain) visit &&= this.step([pattern], visit, table);
    return !visit || visit.good[0] !== visit.faulty[0];
  }

  /**
   * The shortest chain with a fault that passes every pattern, or undefined if there is none of any length. The
   * states of the good and the faulty chain under all patterns together are finitely many, so a search ends.
   */
  escape(patterns: readonly Loop[], mostSteps = Infinity): FaultyChain | undefined | 'undecided' {
    const period = [...new Set(patterns.map(({ length }) => length))].reduce((x, y) => x * y, 1);
    const visits = new Map([['', this.start(patterns)]]);
    for (const visit of visits.values()) {
      if (this.steps > mostSteps) return 'undecided';
      for (let table = 0; table < this.tables.length; table++) {
        const after = this.step(patterns, visit, table);
        if (!after) continue;
        const { at, good, faulty, chain } = after;
        if (faulty.every((state, pattern) => state === good[pattern]) && chain.some(Boolean)) return chain;
        const key = String.fromCharCode(at % period, ...good, ...faulty);
        if (!visits.has(key)) visits.set(key, after);
      }
    }
    return undefined;
  }

  private start(patterns: readonly Loop[]): Visit {
    const states = patterns.map(([first]) => first & this.state);
    return { at: 0, good: states, faulty: states, chain: [] };
  }

  /** One more cell; undefined if its observed outputs give the fault away. */
  private step(patterns: readonly Loop[], visit: Visit, table: number): Visit | undefined {
    this.steps++;
    const [good, faulty]: number[][] = [[], []];
    for (const [at, pattern] of patterns.entries()) {
      const inputs = pattern[visit.at % pattern.length] & ~this.state;
      const [goodRow, faultyRow] = [visit.good[at] | inputs, visit.faulty[at] | inputs];
      if ((this.tables[0][goodRow] ^ this.tables[table][faultyRow]) & this.seen) return undefined;
      good.push(this.next[0][goodRow]);
      faulty.push(this.next[table][faultyRow]);
    }
    return { at: visit.at + 1, good, faulty, chain: [...visit.chain, table] };
  }
}

/** The listed faults that change an output in use, in a row that the tied pins allow. */
export function faultsThatMatter(netlist: Netlist, block: Block, flows: readonly FlowTable[]): FaultyTable[] {
  const { type, cells, across } = block;
  const live = liveNets(netlist, false);
  const used = cells.reduce(
    (word, cell) => word | markedOutputs(netlist, cell, live),
    outputsOfLinks(across.links) | flows[0].seen,
  );
  const rows = range(type.table.length).filter((row) =>
    flows.some(({ heldPins, held }) => (row & heldPins) === held),
  );
  return type.listed!.filter(({ table }) => rows.some((row) => (table[row] ^ type.table[row]) & used));
}
