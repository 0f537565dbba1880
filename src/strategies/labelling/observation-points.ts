/*
 * Observes the cells whose errors a labelling loses, through a compactor. It works from the last cell back, so all that
 * an error meets further on is settled. The chains in which that error shows are then known exactly, and the cell gets the
 * fewest taps under which none of its faults cancels.
 */

import type { CellFault, FaultModel } from '../../faults/models.js';
import type { Edited } from '../../ir/apply-edits.js';
import type { Tap } from '../../ir/edits.js';
import { type Netlist, pinsOf, typeOfCell } from '../../ir/netlist.js';
import { COMPACTOR_XOR } from '../../ir/test-cells.js';
import { lanesOf, type Vectors } from '../../ir/vectors.js';
import { ErrorTrace } from '../../sim/error-trace.js';
import type { FaultList } from '../../sim/fault-list.js';
import { rowLanes, simulateBlock } from '../../sim/logic.js';
import { getOrAdd, range, sum } from '../../support/collections.js';
import { bitsOf } from '../../support/numbers.js';
import { subsetsOf } from '../../support/subsets.js';
import { MAX_TAP_CHOICES } from './budget.js';
import { CellRequirements, rowsOfPair } from './requirements.js';

/** A fault is lost if, for each pair, the cell's own taps on that word of outputs flip just those chains. */
type Cancellation = readonly (readonly [word: number, chains: number])[];

class TapChoice {
  /** The chains that take each net. */
  readonly chainsOf: Uint8Array;

  private readonly watched: Uint8Array;
  private readonly blocks: { good: Int32Array; lanes: number; trace: ErrorTrace }[];
  /** The waveform at the end of each chain so far. */
  private parities: (readonly number[])[];
  private readonly gate: CellRequirements;

  constructor(
    private readonly netlist: Netlist,
    model: FaultModel,
    vectors: Vectors,
    start: readonly number[],
    private readonly chains: number,
  ) {
    this.chainsOf = new Uint8Array(netlist.netCount);
    this.watched = new Uint8Array(netlist.netCount);
    this.blocks = vectors.blocks.map((inputs, at) => {
      const good = simulateBlock(netlist, inputs);
      return { good, lanes: lanesOf(vectors, at), trace: new ErrorTrace(netlist, good, this.watched) };
    });
    this.parities = range(chains).map(() => start);
    this.gate = new CellRequirements(COMPACTOR_XOR, 1, model);
  }

  /** Returns false where no taps detect all of these faults, which no port shows. */
  observe(cell: number, faults: readonly CellFault[]): boolean {
    const first = this.netlist.outputStart[cell];
    const cancellations = this.cancellationsOf(cell, faults);
    const outputs = bitsOf(cancellations.flat().reduce((all, [word]) => all | word, 0));
    const taps = outputs
      .toReversed()
      .flatMap((output) => range(this.chains).map((chain) => ({ output, chain })));
    let tried = 0;
    for (const chosen of subsetsOf(taps, taps.length)) {
      if (++tried > MAX_TAP_CHOICES) break;
      const flippedBy = (word: number): number =>
        chosen.reduce((chains, { output, chain }) => chains ^ (((word >> output) & 1) << chain), 0);
      if (cancellations.some((pairs) => pairs.every(([word, chains]) => flippedBy(word) === chains)))
        continue;
      const parities = [...this.parities];
      if (!chosen.every(({ output, chain }) => this.passes(first + output, chain, parities))) continue;
      this.parities = parities;
      for (const { output, chain } of chosen) this.chainsOf[first + output] |= 1 << chain;
      for (const { output } of chosen) this.watched[first + output] = 1;
      return true;
    }
    return false;
  }

  /** Adds a net to a chain, and says whether the gate that takes it receives its rows. */
  private passes(net: number, chain: number, parities: (readonly number[])[]): boolean {
    const before = parities[chain];
    parities[chain] = this.blocks.map(({ good }, at) => good[net] ^ before[at]);
    const rows = this.blocks.reduce(
      (all, { good, lanes }, at) => all | rowsOfPair(good[net], before[at], lanes),
      0,
    );
    return this.gate.unmetBy(rows) === 0;
  }

  private cancellationsOf(cell: number, faults: readonly CellFault[]): Cancellation[] {
    const { netlist, blocks } = this;
    const rows = blocks.map(({ good, lanes }) => {
      const applied = new Int32Array(typeOfCell(netlist, cell).table.length);
      rowLanes(netlist, cell, good, lanes, applied);
      return applied;
    });
    const wrong = new Map<number, number[][]>();
    const found = new Map<string, Cancellation>();
    for (const { effects } of faults) {
      const shown = new Map<number, Set<number>>();
      for (const { row, flips } of effects) {
        getOrAdd(wrong, flips, () => this.wrongChains(cell, flips)).forEach((byChain, block) => {
          for (const lane of bitsOf(rows[block][row]))
            getOrAdd(shown, flips, () => new Set<number>()).add(
              sum(byChain.map((lanes, chain) => ((lanes >>> lane) & 1) << chain)),
            );
        });
      }
      // One choice of taps cannot cancel two different patterns.
      if ([...shown.values()].some(({ size }) => size > 1)) continue;
      const pairs = Array.from(shown, ([word, [chains]]) => [word, chains] as const);
      found.set(pairs.join(), pairs);
    }
    return [...found.values()];
  }

  /** For each block and chain, the lanes in which the taps further on flip it. */
  private wrongChains(cell: number, word: number): number[][] {
    return this.blocks.map(({ trace, lanes }) => {
      const wrong = range(this.chains).map(() => 0);
      trace.follow(this.netlist.outputStart[cell], word, lanes, (net, flipped) => {
        for (const chain of bitsOf(this.chainsOf[net])) wrong[chain] ^= flipped;
      });
      return wrong;
    });
  }
}

/** The wire of the source that a net of the design stands for: a cell's output, or the first pin behind an added gate. */
function wiresOf(source: Netlist, { netlist, cellOf }: Edited): Map<number, Omit<Tap, 'chains'>> {
  const wires = new Map<number, Omit<Tap, 'chains'>>();
  cellOf.forEach((own, cell) => {
    pinsOf(netlist, own).forEach((net, pin) =>
      getOrAdd(wires, net, () => ({ on: 'pins', at: source.pinStart[cell] + pin })),
    );
    typeOfCell(source, cell).outputs.forEach((_, output) =>
      wires.set(netlist.outputStart[own] + output, { on: 'outputs', at: source.outputStart[cell] + output }),
    );
  });
  return wires;
}

/** Taps that detect the faults in `lost`, for chains that start from the waveform `start` at the last cell. */
export function chooseTaps(
  source: Netlist,
  edited: Edited,
  vectors: Vectors,
  lost: FaultList,
  start: readonly number[],
  chains: number,
): Tap[] | undefined {
  const choice = new TapChoice(edited.netlist, lost.model, vectors, start, chains);
  const cells = [...lost.undetected()].filter(([site]) => site >= 0).reverse();
  if (!cells.every(([cell, faults]) => choice.observe(cell, faults))) return undefined;
  return [...wiresOf(source, edited)].flatMap(([net, wire]) =>
    choice.chainsOf[net] ? { ...wire, chains: choice.chainsOf[net] } : [],
  );
}
