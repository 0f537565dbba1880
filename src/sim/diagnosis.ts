/*
 * Finds the cells that explain observed responses, from effect to cause: for each row that a cell receives, it keeps
 * the wrong outputs that fit every vector. Under a model of delay faults, it does so for each pair of rows.
 */

import { LIMITS } from '../diagnostics/limits.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { faultSiteOutput, faultSiteType } from '../faults/sites.js';
import type { CellType } from '../ir/cell-type.js';
import { inputPorts, type Netlist, type Port } from '../ir/netlist.js';
import { lanesOf, type Vectors } from '../ir/vectors.js';
import { memoized, range, sortedSet } from '../support/collections.js';
import { lowestBit } from '../support/numbers.js';
import { ErrorTrace, siteRowLanes } from './error-trace.js';
import { FaultList } from './fault-list.js';
import { type Launched, launchedIn } from './launch.js';
import { outputNets, simulateBlock } from './logic.js';
import { Propagation } from './propagation.js';

export interface Observations {
  readonly inputs: Vectors;
  readonly responses: Vectors;
  /** Marks the bits of `responses` that were observed. */
  readonly compared: Vectors;
}

/** A unit for which some wrong table gives exactly the observed responses. */
export interface Suspect {
  readonly site: number;
  /** The faults of the model that do so alone; there may be none. */
  readonly faults: readonly CellFault[];
  /** The rows in which the unit must be wrong. */
  readonly wrongRows: readonly number[];
}

/** A situation is the row before, times this, plus the row now. */
const UNKNOWN_ROW = 1 << LIMITS.cellInputs;

/** The observations under one block of vectors, beside the good circuit's values. */
class Evidence {
  readonly good: Int32Array;
  readonly lanes: number;
  /** The lanes with a wrong response. */
  readonly failing: number = 0;
  /** The output nets seen wrong, and where. */
  private readonly wrong = new Map<number, number>();
  private readonly right = new Map<number, number>();
  private readonly launched: Launched;
  private readonly rows = new Int32Array(1 << LIMITS.cellInputs);
  private trace?: ErrorTrace;

  constructor(
    private readonly netlist: Netlist,
    { inputs, responses, compared }: Observations,
    block: number,
  ) {
    this.good = simulateBlock(netlist, inputs.blocks[block]);
    this.lanes = lanesOf(inputs, block);
    this.launched = launchedIn(netlist, inputs, block);
    for (const [bit, net] of outputNets(netlist).entries()) {
      const seen = compared.blocks[block][bit] & this.lanes;
      const wrong = (responses.blocks[block][bit] ^ this.good[net]) & seen;
      if (wrong) this.wrong.set(net, wrong | (this.wrong.get(net) ?? 0));
      this.right.set(net, (seen & ~wrong) | (this.right.get(net) ?? 0));
      this.failing |= wrong;
    }
  }

  /** The lanes of each situation that a unit meets. */
  situations(site: number, byPairs: boolean): [situation: number, lanes: number][] {
    const all = range(faultSiteType(this.netlist, site).table.length);
    siteRowLanes(this.netlist, site, this.good, this.lanes, this.rows);
    const before = all.map((row) => (byPairs ? this.launched(site, { launch: [row] }) : 0));
    const earlier = [...before.entries(), [UNKNOWN_ROW, ~before.reduce((x, y) => x | y)]].filter(
      ([, lanes]) => lanes,
    );
    return all
      .flatMap((row) =>
        earlier.map(([last, lanes]): [number, number] => [last * UNKNOWN_ROW + row, lanes & this.rows[row]]),
      )
      .filter(([, lanes]) => lanes);
  }

  /** The lanes, of `lanes`, in which flipping the outputs `word` of a unit gives just what was observed. */
  fits(site: number, word: number, lanes: number): number {
    if (word === 0) return lanes & ~this.failing;
    const errors = new Map<number, number>();
    this.trace ??= new ErrorTrace(this.netlist, this.good);
    this.trace.follow(faultSiteOutput(this.netlist, site), word, lanes, (net, wrong) =>
      errors.set(net, wrong),
    );
    for (const [net, wrong] of errors) lanes &= ~(wrong & this.right.get(net)!);
    for (const [net, wrong] of this.wrong) lanes &= ~wrong | (errors.get(net) ?? 0);
    return lanes;
  }

  /** Clears most units cheaply: under one failing vector, the culprit's error shows, but at no output seen right. */
  screen(sites: readonly number[]): number[] {
    const { netlist, good } = this;
    const lane = 1 << lowestBit(this.failing);
    const nets = outputNets(netlist).filter((net) => this.right.get(net)! & lane);
    const seenRight: Port = { name: '', direction: 'output', nets, scalar: false, test: false };
    const atRight = new Propagation({ ...netlist, ports: [...inputPorts(netlist), seenRight] }, good);
    const anywhere = new Propagation(netlist, good);
    const mayExplain = (site: number): boolean => {
      const first = faultSiteOutput(netlist, site);
      return wordsOf(faultSiteType(netlist, site)).some(
        (word) => word && !atRight.shows(first, word, lane) && anywhere.shows(first, word, lane),
      );
    };
    return sites.toReversed().filter(mayExplain).reverse();
  }
}

const wordsOf = memoized((type: CellType) => range(1 << type.outputs.length));

/** For each situation that a unit has met, the words of flipped outputs that fit all evidence so far. */
type Possible = Map<number, number[]>;

/** Returns whether every situation still has a word. */
function narrow(
  netlist: Netlist,
  site: number,
  possible: Possible,
  evidence: Evidence,
  byPairs: boolean,
): boolean {
  const type = faultSiteType(netlist, site);
  const met = evidence.situations(site, byPairs);
  const open = (situation: number): number[] => possible.get(situation) ?? wordsOf(type);
  const asked = wordsOf(type).map(() => 0);
  for (const [situation, lanes] of met) for (const word of open(situation)) asked[word] |= lanes;
  const fitting = asked.map((lanes, word) => lanes && evidence.fits(site, word, lanes));
  return met.every(([situation, lanes]) => {
    const words = open(situation).filter((word) => !(lanes & ~fitting[word]));
    possible.set(situation, words);
    return words.length > 0;
  });
}

function suspectOf(site: number, possible: Possible, faults: readonly CellFault[]): Suspect {
  const seen = Array.from(possible, ([situation, words]) => ({
    before: Math.floor(situation / UNKNOWN_ROW),
    row: situation % UNKNOWN_ROW,
    words,
  }));
  const explains = ({ effects, launch }: CellFault): boolean =>
    seen.every(({ before, row, words }) => {
      const flips = effects.find((effect) => effect.row === row)?.flips ?? 0;
      if (!launch) return words.includes(flips);
      // The first vector may or may not have been launched.
      if (before === UNKNOWN_ROW) return words.includes(flips) || words.includes(0);
      return words.includes(launch.includes(before) ? flips : 0);
    });
  const wrongRows = sortedSet(seen.flatMap(({ row, words }) => (words.includes(0) ? [] : row)));
  return { site, faults: faults.filter(explains), wrongRows };
}

/** Every unit that explains the observations while all others are sound; none where nothing fails. */
export function findSuspects(netlist: Netlist, model: FaultModel, observations: Observations): Suspect[] {
  const evidenceOf = (block: number): Evidence => new Evidence(netlist, observations, block);
  const blocks = range(observations.inputs.blocks.length);
  const first = blocks.find((block) => evidenceOf(block).failing !== 0);
  if (first === undefined) return [];
  const all = new FaultList(netlist, model);
  const open = new Map(
    evidenceOf(first)
      .screen(all.sites())
      .map((site): [number, Possible] => [site, new Map<number, number[]>()]),
  );
  for (const block of [first, ...blocks.filter((each) => each !== first)]) {
    const evidence = evidenceOf(block);
    for (const [site, possible] of open)
      if (!narrow(netlist, site, possible, evidence, model.captures !== undefined)) open.delete(site);
  }
  return [...open].map(([site, possible]) => suspectOf(site, possible, all.undetectedIn(site)));
}
