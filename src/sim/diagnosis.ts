/*
 * Finds the cells that explain observed responses, from effect to cause: for each row that a cell receives, it keeps
 * the wrong outputs that fit every vector.
 */

import { LIMITS } from '../diagnostics/limits.js';
import type { CellFault, FaultModel } from '../faults/models.js';
import { faultSiteOutput, faultSiteType } from '../faults/sites.js';
import type { CellType } from '../ir/cell-type.js';
import { inputPorts, type Netlist, type Port } from '../ir/netlist.js';
import { lanesOf, type Vectors } from '../ir/vectors.js';
import { memoized, range } from '../support/collections.js';
import { lowestBit } from '../support/numbers.js';
import { ErrorTrace, unitRowLanes } from './error-trace.js';
import { FaultList } from './fault-list.js';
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
  readonly unit: number;
  /** The faults of the model that do so alone; there may be none. */
  readonly faults: readonly CellFault[];
  /** The rows in which the unit must be wrong. */
  readonly wrongRows: readonly number[];
}

/** The observations under one block of vectors, beside the good circuit's values. */
class Evidence {
  readonly good: Int32Array;
  readonly lanes: number;
  /** The lanes with a wrong response. */
  readonly failing: number = 0;
  /** The output nets seen wrong, and where. */
  private readonly wrong = new Map<number, number>();
  private readonly right = new Map<number, number>();
  private trace?: ErrorTrace;

  constructor(
    private readonly netlist: Netlist,
    { inputs, responses, compared }: Observations,
    block: number,
  ) {
    this.good = simulateBlock(netlist, inputs.blocks[block]);
    this.lanes = lanesOf(inputs, block);
    for (const [bit, net] of outputNets(netlist).entries()) {
      const seen = compared.blocks[block][bit] & this.lanes;
      const wrong = (responses.blocks[block][bit] ^ this.good[net]) & seen;
      if (wrong) this.wrong.set(net, wrong | (this.wrong.get(net) ?? 0));
      this.right.set(net, (seen & ~wrong) | (this.right.get(net) ?? 0));
      this.failing |= wrong;
    }
  }

  /** The lanes, of `lanes`, in which flipping the outputs `word` of a unit gives just what was observed. */
  fits(unit: number, word: number, lanes: number): number {
    if (word === 0) return lanes & ~this.failing;
    const errors = new Map<number, number>();
    this.trace ??= new ErrorTrace(this.netlist, this.good);
    this.trace.follow(faultSiteOutput(this.netlist, unit), word, lanes, (net, wrong) =>
      errors.set(net, wrong),
    );
    for (const [net, wrong] of errors) lanes &= ~(wrong & this.right.get(net)!);
    for (const [net, wrong] of this.wrong) lanes &= ~wrong | (errors.get(net) ?? 0);
    return lanes;
  }

  /** Clears most units cheaply: under one failing vector, the culprit's error shows, but at no output seen right. */
  screen(units: readonly number[]): number[] {
    const { netlist, good } = this;
    const lane = 1 << lowestBit(this.failing);
    const nets = outputNets(netlist).filter((net) => this.right.get(net)! & lane);
    const seenRight: Port = { name: '', direction: 'output', nets, scalar: false, test: false };
    const atRight = new Propagation({ ...netlist, ports: [...inputPorts(netlist), seenRight] }, good);
    const anywhere = new Propagation(netlist, good);
    const mayExplain = (unit: number): boolean => {
      const first = faultSiteOutput(netlist, unit);
      return wordsOf(faultSiteType(netlist, unit)).some(
        (word) => word && !atRight.shows(first, word, lane) && anywhere.shows(first, word, lane),
      );
    };
    return units.toReversed().filter(mayExplain).reverse();
  }
}

const wordsOf = memoized((type: CellType) => range(1 << type.outputs.length));

/** For each row that a unit has received, the words of flipped outputs that fit all evidence so far. */
type Possible = Map<number, number[]>;

/** Returns whether every row still has a word. */
function narrow(
  netlist: Netlist,
  unit: number,
  possible: Possible,
  evidence: Evidence,
  rows: Int32Array,
): boolean {
  const type = faultSiteType(netlist, unit);
  unitRowLanes(netlist, unit, evidence.good, evidence.lanes, rows);
  const received = range(type.table.length).filter((row) => rows[row]);
  const open = (row: number): number[] => possible.get(row) ?? wordsOf(type);
  const asked = wordsOf(type).map(() => 0);
  for (const row of received) for (const word of open(row)) asked[word] |= rows[row];
  const fitting = asked.map((lanes, word) => lanes && evidence.fits(unit, word, lanes));
  return received.every((row) => {
    const words = open(row).filter((word) => !(rows[row] & ~fitting[word]));
    possible.set(row, words);
    return words.length > 0;
  });
}

function suspectOf(unit: number, possible: Possible, faults: readonly CellFault[]): Suspect {
  const wrongRows = [...possible]
    .flatMap(([row, words]) => (words.includes(0) ? [] : row))
    .sort((x, y) => x - y);
  const explains = ({ effects }: CellFault): boolean =>
    wrongRows.every((wrong) => effects.some(({ row }) => row === wrong)) &&
    effects.every(({ row, flips }) => possible.get(row)?.includes(flips) ?? true);
  return { unit, faults: faults.filter(explains), wrongRows };
}

/** Every unit that explains the observations while all others are sound; none where nothing fails. */
export function findSuspects(netlist: Netlist, model: FaultModel, observations: Observations): Suspect[] {
  const evidenceOf = (block: number): Evidence => new Evidence(netlist, observations, block);
  const blocks = range(observations.inputs.blocks.length);
  const first = blocks.find((block) => evidenceOf(block).failing !== 0);
  if (first === undefined) return [];
  const all = new FaultList(netlist, model);
  const units = Array.from(all.undetected(), ([unit]) => unit);
  const open = new Map(
    evidenceOf(first)
      .screen(units)
      .map((unit): [number, Possible] => [unit, new Map<number, number[]>()]),
  );
  const rows = new Int32Array(1 << LIMITS.cellInputs);
  for (const block of [first, ...blocks.filter((each) => each !== first)]) {
    const evidence = evidenceOf(block);
    for (const [unit, possible] of open)
      if (!narrow(netlist, unit, possible, evidence, rows)) open.delete(unit);
  }
  return [...open].map(([unit, possible]) => suspectOf(unit, possible, all.undetectedIn(unit)));
}
